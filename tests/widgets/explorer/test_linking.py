"""An explorer that is linked to a form or to a view."""

import ipywidgets
import pytest

import workbench as wb
from tests.widgets.conftest import SAMPLES
from workbench import widgets

MISSION = {
    "spacecraft": {"mass_kg": 600, "thrust_n": 0.15, "isp_s": 3100},
    "departure": {"date": "2027-04-10"},
    "arrival": {"body": "Apophis", "duration_days": 700},
}
SLIDERS = {"spacecraft.thrust_n": (0.05, 0.4), "departure.date": ("2027-01-01", "2028-06-01")}


@pytest.fixture
def linked(closed_after):
    form = closed_after(widgets.MissionForm(MISSION))
    explorer = closed_after(widgets.Explorer(MISSION, SLIDERS))
    ipywidgets.link((form, "mission"), (explorer, "mission"))
    return form, explorer


def test_a_slider_costs_a_wrong_form_none_of_its_edits(linked):
    form, explorer = linked
    form.controls["spacecraft.isp_s"].value = -3
    form.controls["spacecraft.mass_kg"].value = 500
    explorer.controls["spacecraft.thrust_n"].value = 0.2
    assert explorer.wait(60) is None and form.controls["spacecraft.mass_kg"].value == 500
    form.controls["spacecraft.isp_s"].value = 3000
    assert wb.read_mission(explorer.wait(60)) == form.mission


def test_it_says_when_a_slider_fixes_the_forms_window(linked):
    form, explorer = linked
    assert "sliders" not in explorer.status
    form.controls["departure.date"].value = "2027-02-01", "2027-12-01"
    explorer.wait(60)
    assert "not the mission given, set departure.date." in explorer.status
    explorer.controls["departure.date"].value = "2027-05-01"
    assert "mission given" not in explorer.status and form.mission == explorer.mission


def test_a_result_that_is_given_to_it_is_explored(closed_after):
    view, explorer = (
        closed_after(widgets.ResultView()),
        closed_after(widgets.Explorer(MISSION, SLIDERS)),
    )
    ipywidgets.link((view, "result"), (explorer, "result"))
    view.result = SAMPLES / "format-2" / "transfer.nc"
    assert explorer.mission.arrival.body == "2000 SG344"
    assert wb.read_mission(explorer.wait(60, confirmed=True)) == explorer.mission
    assert view.result is explorer.result
