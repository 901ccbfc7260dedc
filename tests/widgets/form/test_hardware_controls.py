"""Choosing a thruster or a launcher in a form brings its keys, and loses no others."""

import pytest

import workbench as wb
from tests.widgets.form.test_mission_form import browse, errors, rows
from workbench.widgets import MissionForm

THRUSTER, LAUNCHER = "spacecraft.thruster", "departure.launcher"
IDEAL = {
    "spacecraft": "explorer",
    "departure": {"date": "2028-04-01"},
    "arrival": {"body": "Apophis", "duration_days": 700},
}
POINTS = {"power_kw": [2, 4], "thrust_mn": [110, 200], "isp_s": [1600, 2000]}


@pytest.fixture
def form(closed_after):
    return closed_after(MissionForm(IDEAL))


def text(form, key):
    return form._state["rows"][key]["texts"][0]


def test_a_thruster_takes_the_place_of_the_ideal_engine_and_gives_it_back(form):
    ideal = form.mission
    assert "spacecraft.array_kw" not in rows(form, "shown") + rows(form, "folded")
    browse(form, THRUSTER, "NEXT-C")
    assert errors(form).keys() == {"spacecraft.array_kw"} <= set(rows(form, "shown"))
    assert "spacecraft.thrust_n" not in rows(form, "shown") + rows(form, "folded")
    browse(form, "spacecraft.array_kw", "12")
    real = form.mission
    assert real.spacecraft.power == text(form, "spacecraft.power") == "inverse_square"
    assert text(form, "spacecraft.preset") == "explorer"
    browse(form, THRUSTER, "")
    assert form.mission == ideal
    form.controls[THRUSTER].value = "next c"
    assert form.mission == real and form.controls[THRUSTER].value == "NEXT-C"
    browse(form, "spacecraft.preset", "smallsat")
    assert (form.mission.spacecraft.mass_kg, form.mission.spacecraft.thruster) == (600, "NEXT-C")


def test_an_own_table_is_typed_in_and_kept_while_a_name_is_tried(form):
    form.update({THRUSTER: "own table", "spacecraft.array_kw": 5})
    for key, values in POINTS.items():
        assert f"{THRUSTER}.{key}" in errors(form)
        browse(form, f"{THRUSTER}.{key}", ", ".join(map(str, values)))
    own = form.mission
    assert own.spacecraft.thruster.thrust_mn == (110, 200)
    browse(form, THRUSTER, "AEPS")
    assert form.mission.spacecraft.thruster == "AEPS"
    browse(form, THRUSTER, "own table")
    assert form.mission == own


def test_the_keys_of_a_stage_make_a_launcher_and_unmake_it(form):
    stage = {"parking_altitude_km": 200, "isp_s": 320, "stage_fraction": 0.06}
    form.controls[LAUNCHER].value = "vulcan vc2"
    assert form.mission.departure.launcher.name == "Vulcan VC2"
    form.update({f"{LAUNCHER}.{key}": value for key, value in stage.items()})
    assert form.mission.to_mapping()["departure"]["launcher"] == stage
    form.update({f"{LAUNCHER}.{key}": None for key in stage})
    assert form.mission == wb.read_mission(IDEAL)


@pytest.mark.parametrize("thruster", ["BIT-3", POINTS])
def test_a_mission_survives_the_form_a_link_and_another_study(form, closed_after, thruster):
    form.mission = mission = wb.read_mission(
        {
            "spacecraft": {"preset": "cubesat", "thruster": thruster, "array_kw": 3},
            "departure": {"date": "2028-04-01", "launcher": "Vulcan VC4", "coast_days": 9},
            "via": [{"body": "Bennu", "stay_days": 30, "mass_change_kg": 1, "coast_days": 5}],
            "arrival": {"body": "earth", "duration_days": 900, "entry_speed_max_km_s": 12},
            "model": {"min_sun_distance_au": 0.7},
        }
    )
    assert form.mission == mission and text(form, "arrival.match") == "intercept"
    other = closed_after(MissionForm(IDEAL))
    other.entries = form.entries
    assert other.mission == mission
    form.update({"study": "porkchop"})
    assert form.mission.study == "porkchop"
    form.update({"study": "transfer"})
    assert form.mission.to_mapping() == mission.to_mapping()


def test_a_contradiction_or_a_wrong_name_is_shown_and_not_dropped(form):
    craft = {"mass_kg": 500, "thruster": "NSTAR", "array_kw": 3, "thrust_n": 0.1}
    form.mission = IDEAL | {"spacecraft": craft}
    form.update({"spacecraft.mass_kg": 400, LAUNCHER: "Vulcan"})
    assert errors(form).keys() == {"spacecraft.thrust_n", LAUNCHER} <= set(rows(form, "shown"))
    assert "Vulcan VC2 or Vulcan VC4" in form.controls[LAUNCHER].error


def test_chemical_propulsion_brings_its_own_keys_and_gives_the_others_back(form):
    form.update({THRUSTER: "NEXT-C", "spacecraft.array_kw": 12, "method": "direct"})
    electric, burns = form.mission, "model.max_burns_per_leg"
    assert burns not in rows(form, "shown") + rows(form, "folded")
    browse(form, "spacecraft.propulsion", "chemical")
    offered = rows(form, "shown") + rows(form, "folded")
    assert burns in offered and not {THRUSTER, "spacecraft.thrust_n", "method"} & set(offered)
    browse(form, burns, "2")
    chemical = form.mission
    assert (chemical.spacecraft.isp_s, chemical.spacecraft.mass_kg) == (320, 1500)
    browse(form, "spacecraft.propulsion", "electric")
    assert form.mission.to_mapping()["spacecraft"] == electric.to_mapping()["spacecraft"] | {
        "propulsion": "electric"
    }
    assert form.mission.method == "direct"
    browse(form, "spacecraft.propulsion", "chemical")
    assert form.mission == chemical
