import pytest

from tests.app.browsing import keeps_its_promises
from workbench.app.model import Model
from workbench.app.pages.deflect import PAGE

_COARSE = {
    "sweep.departure_step_days": 300,
    "sweep.arrival_step_days": 150,
    "impact.later_years": 0,
}


def test_the_best_impact_opens_first_and_a_tap_opens_its_cell():
    model = Model(PAGE)
    model.edit(_COARSE)
    model.start()
    model.wait()
    assert model.opened is model.result
    assert list(PAGE.overview(model.result, {})) == ["Dates", "Spread", "Approach"]
    assert list(PAGE.detail(model.opened)) == ["Trajectory", "b-plane", "Angles", "Thrust"]
    cell = {"launch": "2026-01-01", "impact": "2027-10-03"}
    model.select(cell)
    model.wait()
    mapped_km = float(model.result["map_deflection_km"].sel(cell))
    assert float(model.opened["deflection_km"]) == pytest.approx(mapped_km, rel=5e-3)
    assert PAGE.detail_facts(model.opened)["Arrival"] == "2027-10-03 TDB"


def test_a_date_with_no_approach_is_shown_beside_its_control():
    model = Model(PAGE)
    model.edit({"impact.approach": "2031-01-01"})
    model.start()
    model.wait()
    assert model.culprit().key == "impact.approach"


def test_another_target_has_its_own_approach_and_mass():
    mission = Model(PAGE, "Bennu").mapping()
    assert mission["impact"] == {"approach": "2060-09-23"}
    assert mission["departure"]["date"][0].startswith("2057")


def test_in_a_browser(visit, tmp_path):
    tab = visit("deflect")
    tab.wait_until_done()
    before = tab.wait_for_plot("detail")
    tab.tap(0.25, 0.3)
    before = tab.wait_for_plot("detail", unlike=before)
    tab.open_tab("b-plane")
    tab.wait_for_plot("detail", unlike=before)
    slow = {"sweep.departure_step_days": 5}
    keeps_its_promises(tab, tmp_path, bad=("impact.asteroid_mass_kg", -1), slow=slow)
