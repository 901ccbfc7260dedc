"""De Santi's flights from L4 and L5, and the solar-electric routes of Santos and Prado."""

from pathlib import Path

import workbench as wb
from benchmarks.cases import case, cases, expected
from benchmarks.validation.row import Row

_LAUNCHED = {
    "2002-tc70-direct": "direct",
    "2002-tc70-earth-assist": "by the Earth",
    "2002-tc70-earth-mars-assist": "by the Earth and Mars",
}


def rows() -> list[Row]:
    return [*map(_lagrange, cases("lagrange")), *map(_launched, _LAUNCHED)]


def _lagrange(path: Path) -> Row:
    flight = wb.run(path)
    published = "{published_mass_ratio:.4f}, {published_vinf_km_s:.2f}".format(**expected(path))
    origin, _, target = flight["event_body"].values
    ratio = float(flight["final_mass_kg"] / flight["mass_kg"][0])
    computed = f"{ratio:.4f}, {float(flight['event_vinf_km_s'][1]):.2f}"
    quantity = f"{origin} to {target}: mass ratio, v-infinity in km/s"
    return Row(quantity, "De Santi", published, computed)


def _launched(name: str) -> Row:
    path = case("routes", name)
    masses_kg = expected(path)["reference_kg"], float(wb.run(path)["final_mass_kg"])
    quantity = f"To 2002 TC70 {_LAUNCHED[name]}, final kg"
    return Row(quantity, "a separate program", *(f"{kg:.1f}" for kg in masses_kg))
