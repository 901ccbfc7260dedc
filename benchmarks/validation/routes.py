"""De Santi's flights from L4 and L5, and the solar-electric routes of Santos and Prado."""

import workbench as wb
from benchmarks.cases import case
from benchmarks.validation.row import Row

_LAGRANGE = {  # mass ratio, and v-infinity in km/s
    "2004-fn8-l4": "0.9290, 3.48",
    "2004-fn8-l5": "0.9166, 3.55",
    "2008-ts10-l4": "0.9339, 3.10",
    "2008-ts10-l5": "0.9237, 3.20",
    "2012-ue34-l4": "0.8960, 4.62",
    "2012-ue34-l5": "0.8841, 4.38",
    "2014-fz-l4": "0.9209, 4.09",
    "2014-fz-l5": "0.9106, 4.09",
    "2015-xa379-l4": "0.9234, 3.43",
    "2015-xa379-l5": "0.9119, 3.45",
    "2016-ye-l4": "0.9204, 4.52",
    "2016-ye-l5": "0.9005, 4.50",
    "2017-bn93-l4": "0.9456, 1.87",
    "2017-bn93-l5": "0.9256, 1.87",
}
_LAUNCHED = {
    "2002-tc70-direct": ("direct", "554.0"),
    "2002-tc70-earth-assist": ("by the Earth", "601.9"),
    "2002-tc70-earth-mars-assist": ("by the Earth and Mars", "572.8"),
}


def rows() -> list[Row]:
    return [*map(_lagrange, _LAGRANGE), *map(_launched, _LAUNCHED)]


def _lagrange(name: str) -> Row:
    flight = wb.run(case("lagrange", name))
    origin, _, target = flight["event_body"].values
    ratio = float(flight["final_mass_kg"] / flight["mass_kg"][0])
    computed = f"{ratio:.4f}, {float(flight['event_vinf_km_s'][1]):.2f}"
    quantity = f"{origin} to {target}: mass ratio, v-infinity in km/s"
    return Row(quantity, "De Santi", _LAGRANGE[name], computed)


def _launched(name: str) -> Row:
    (words, reference), flight = _LAUNCHED[name], wb.run(case("routes", name))
    computed = f"{float(flight['final_mass_kg']):.1f}"
    return Row(f"To 2002 TC70 {words}, final kg", "a separate program", reference, computed)
