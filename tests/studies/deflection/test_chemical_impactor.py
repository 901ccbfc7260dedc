"""An impactor that can burn on its way."""

import numpy as np
import pytest

import workbench as wb

COASTING = {
    "study": "deflection",
    "spacecraft": {"mass_kg": 2000, "thrust_n": 0, "isp_s": 320},
    "departure": {"date": ["2026-01-01", "2026-03-01"], "vinf_max_km_s": 5},
    "arrival": {"body": "Apophis", "date": ["2027-04-01", "2027-08-01"]},
    "impact": {"approach": "2029-04-13", "asteroid_mass_kg": 2.1e10, "later_years": 0},
    "sweep": {"departure_step_days": 30, "arrival_step_days": 61},
}
CHEMICAL = {"propulsion": "chemical", "mass_kg": 2000, "isp_s": 320}


def test_with_an_empty_tank_it_is_the_coasting_impactor_and_with_a_full_one_no_worse():
    coast_km = float(wb.run(COASTING)["deflection_km"])
    empty, full = (
        wb.run(COASTING | {"spacecraft": CHEMICAL | {"propellant_kg": kg}}) for kg in (0, 900)
    )
    assert float(empty["deflection_km"]) == pytest.approx(coast_km, rel=2e-3)
    assert (
        float(full["deflection_km"])
        >= max(coast_km, float(full["map_deflection_km"].max())) * 0.999
    )
    assert (
        np.isfinite(full["map_deflection_km"]).sum() > np.isfinite(empty["map_deflection_km"]).sum()
    )
    cell = full.isel(launch=1, impact=1)
    opened = wb.trajectory(full, launch=cell["launch"].values, impact=cell["impact"].values)
    assert float(opened["deflection_km"]) == pytest.approx(
        float(cell["map_deflection_km"]), rel=0.02
    )
    assert "Burns" in wb.plot(opened)
