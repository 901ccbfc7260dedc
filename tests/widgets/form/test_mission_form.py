"""The mission form, worked from Python and by the messages that its script sends."""

import math
import random
import shutil
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Annotated

import astropy.units as u
import ipywidgets
import numpy as np
import pytest
from ipywidgets.widgets.widget import _instances
from pydantic import Field

import workbench as wb
from workbench.mission.drafts.outline import all_keys
from workbench.mission.keys import described_keys
from workbench.mission.reading import STUDIES, mission_class
from workbench.mission.schemas.transfer import TransferMission
from workbench.widgets import MissionForm

EXAMPLES = sorted((Path(__file__).parents[3] / "examples").glob("*.toml"))
TRANSFER = {
    "spacecraft": "smallsat",
    "departure": {"date": ["2028-04-01", "2028-06-01"]},
    "arrival": {"body": "Apophis", "duration_days": 700},
}
ROCK = {"epoch_jd_tdb": 2461000.5, "a_au": 1.1, "e": 0.1, "i_deg": 2, "node_deg": 3}
ROCK |= {"peri_deg": 4, "mean_anomaly_deg": 5}


@pytest.fixture
def make():
    """Makes forms, and closes them afterwards."""
    forms = []
    yield lambda *given, **options: forms.append(MissionForm(*given, **options)) or forms[-1]
    for form in forms:
        form.close()


@pytest.fixture
def form(make):
    return make(TRANSFER)


def browse(form, key, text="", box=0, kind="edit"):
    form._handle_custom_msg({"kind": kind, "key": key, "box": box, "text": text}, [])


def errors(form):
    return {key: control.error for key, control in form.controls.items() if control.error}


def rows(form, part):
    return [row for section in form._state["sections"] for row in section[part]]


def heard(widget, name):
    changes = []
    widget.observe(lambda change: changes.append(change.new), name)
    return changes


def assert_survives_retyping(form, mission):
    assert form.mission == mission and form.mission.to_mapping() == mission.to_mapping()
    for key, state in form._state["rows"].items():
        if state.get("given") and key != "spacecraft.preset":
            for box, text in enumerate(state["texts"]):
                browse(form, key, text, box)
    assert form.mission == mission, form.error


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_comes_out_equal_also_from_the_text_of_its_boxes(make, path):
    assert_survives_retyping(make(path), wb.read_mission(path))


def test_the_outside_cases_come_out_equal_or_with_the_same_error(form, outside):
    paths = sorted((outside / "cases").rglob("*.toml"))
    assert paths
    for path in paths:
        try:
            mission = wb.read_mission(path)
        except wb.InputError as refusal:
            try:
                form.mission = path
            except wb.InputError as error:
                assert str(error) == str(refusal)
            else:
                assert form.mission is None and form.error and str(refusal).startswith(form.error)
        else:
            form.mission = path
            assert form.mission == mission, (path, form.error)


def test_any_spelling_and_form_of_value_loses_no_digit(make):
    keys = {
        "Study": "Survey",
        "SPACECRAFT": {"Preset": "CubeSat", "thrust_n": (1 / 3) * u.mN},
        "departure": {"body": "L4", "date": ["JD 2461771.123456", "2029-01-01T06:00:30Z"]},
        "via": ["earth", {"body": "Rock, mine", "stay_days": timedelta(hours=7)}],
        "arrival": {"duration_days": np.array([600.1, 900])},
        "filter": {"i_deg": 3, "a_au": [1, math.inf], "uncertainty": [-math.inf, math.inf]},
        "bodies": {"Rock, mine": ROCK | {"a_au": 1.6e8 * u.km}},
    }
    assert_survives_retyping(make(keys), wb.read_mission(keys))
    for keys in ({"filter": {}}, {"asteroids": ["Rock, mine", 433]}):
        keys |= {
            "study": "survey",
            "bodies": {"Rock, mine": ROCK},
            "arrival": {"date": "2030-01-01"},
        }
        assert_survives_retyping(make(TRANSFER | keys), wb.read_mission(TRANSFER | keys))


def test_a_catalogue_may_be_a_table_or_beside_the_file(make, tmp_path):
    table = wb.asteroids(name_contains="Bennu").assign(name="Pebble")
    keys = {"study": "ephemeris", "body": "Pebble", "dates": "2030-01-01"}
    form = make(keys | {"Catalog": table})
    assert form.mission == wb.read_mission(keys | {"Catalog": table})
    shutil.copy(form.mission.catalogue, tmp_path / "own.npz")
    path = tmp_path / "mission.toml"
    path.write_text('study="ephemeris"\nbody="Pebble"\ndates=2030-01-01\ncatalogue="own.npz"')
    assert make(path).mission == wb.read_mission(path)
    form.update({"catalog": "missing.csv"})
    assert list(errors(form)) == ["catalogue"]
    form.update({"catalog": None})
    assert list(errors(form)) == ["body"]


def test_a_result_gives_its_mission(form):
    result = wb.run({"study": "ephemeris", "body": "mars", "dates": "2030-01-01"}, progress=False)
    form.mission = result
    assert form.mission == wb.read_mission(result) and "spacecraft.mass_kg" not in form.controls


@pytest.mark.parametrize("study", STUDIES)
def test_every_key_has_a_control_that_can_be_reached(make, study):
    form = make({"study": study}, sections={})
    infos = [info for info in described_keys(mission_class(study)) if info.kind != "table"]
    assert {info.key for info in infos} <= form.controls.keys() == form.entries.keys()
    if "via" in form.controls:
        browse(form, "via", kind="add")
    wanted = {info.key for info in infos if not all_keys(mission_class(study))[info.key].refused}
    reached = set(rows(form, "folded"))
    for choice in {"spacecraft.thruster", "departure.launcher"} & form.controls.keys():
        browse(form, choice, "own table")
    if "spacecraft.propulsion" in form.controls:
        reached |= set(rows(form, "folded"))
        form.update({"spacecraft.propulsion": "chemical"})
    assert wanted <= reached | set(rows(form, "folded"))


def test_a_new_key_needs_no_widget_code(make):
    class Powered(TransferMission):
        array_kw: Annotated[float, Field(gt=0)] = 2.5

    form = make(Powered.model_validate(TRANSFER))
    look = form._looks["array_kw"]
    assert (look["label"], look["hints"]) == ("Array (kW)", ["2.5"]) and "array" in look["help"]
    browse(form, "array_kw", "-4")
    assert errors(form) == {"array_kw": "-4 is out of range; give a value above 0."}
    form.controls["array_kw"].value = 4000 * u.W
    assert form.mission.array_kw == 4


@pytest.mark.parametrize(
    ("key", "given", "held"),
    [
        ("spacecraft.thrust_n", " 0.2 ", 0.2),
        ("spacecraft.mass_kg", np.int64(700), 700.0),
        ("model.max_revolutions", "2", 2),
        ("departure.date", "1 May 2028 06:00", datetime(2028, 5, 1, 6)),
        (
            "departure.date",
            [np.datetime64("2028-05-01"), 61893],
            (date(2028, 5, 1), date(2028, 5, 2)),
        ),
        ("arrival.duration_days", ("600", 700), (600.0, 700.0)),
        ("arrival.match", "Intercept", "intercept"),
        ("sweep.thrust_n", "0.1, 0.2", [0.1, 0.2]),
        ("arrival.body", 433, "433"),
        ("spacecraft.duty_cycle", "", None),
    ],
)
def test_a_control_holds_the_natural_value(form, key, given, held):
    missions = heard(form, "mission")
    form.controls[key].value = given
    assert form.controls[key].value == form.entries[key] == held
    assert type(form.controls[key].value) is type(held)
    assert missions == [form.mission] and form.mission is not None


def test_all_wrong_values_show_at_once_and_lose_nothing(form):
    before, entries = form.mission, form.entries
    wrong = {
        "spacecraft.thrust_n": "fast",
        "departure.date": "31/31/2028",
        "arrival.body": "Apofis",
    }
    edits, missions = heard(form, "entries"), heard(form, "mission")
    for key, value in wrong.items():
        form.controls[key].value = value
    assert errors(form).keys() == wrong.keys() and form.entries == entries | wrong
    assert errors(form)["arrival.body"].endswith("did you mean Apophis?")
    assert form.error == "spacecraft.thrust_n: 'fast' is not a number; give a number."
    form.update({key: entries[key] for key in wrong})
    assert missions == [None, before] and len(edits) == 4 and not form.error and not errors(form)


def test_unknown_keys_show_until_they_are_emptied(make):
    form = make(TRANSFER | {"study": "transfre", "a.b[1]": 1, "model": {"orbit": 1, "orbits": 2}})
    assert errors(form).keys() == {"study", "a.b[1]", "model.orbit", "model.orbits"}
    assert errors(form)["model.orbit"] == "unknown key; did you mean orbits?"
    browse(form, "a.b[1]")
    form.update({"study": "transfer", "model.orbit": None, "model.orbits": None})
    assert form.mission == wb.read_mission(TRANSFER)


def test_what_is_no_mission_or_no_key_is_refused_and_changes_nothing(form):
    before = form.mission
    with pytest.raises(wb.InputError, match=r"did you mean spacecraft\.thrust_n"):
        form.update({"study": "survey", "arrival.body": "Eros", "spacecraft.thrust": 1})
    with pytest.raises(wb.InputError, match="is not a mission"):
        form.mission = 42
    form.mission = None
    form.update({})
    assert form.mission is before


def test_no_value_raises_and_the_form_always_recovers(make):
    rng, odd = (
        random.Random(1),
        [object(), np.ones((2, 2)), 3 * u.K, math.nan, {"x": [1]}, "\ud800"],
    )
    odd += [
        True,
        -1,
        10**400,
        "",
        "x",
        [],
        [None, 2],
        [1, 2, 3],
        date(1, 1, 1),
        {},
        "[[",
        b"x",
        [[]],
    ]
    for path in EXAMPLES:
        form = make(path)
        mission, entries = form.mission, form.entries
        for key in rng.sample(sorted(entries), 10):
            if key not in ("study", "spacecraft.preset"):
                form.controls[key].value = value = rng.choice(odd)
                shown = errors(form) or form._state["error"]
                assert (form.mission is None) == bool(form.error) == bool(shown), (key, value)
        form.entries = entries
        assert form.mission == mission, form.error


def test_a_preset_fills_values_that_can_be_changed_or_cleared(form):
    form.update({"spacecraft.mass_kg": 30, "spacecraft.preset": "cubesat"})
    craft = form.mission.spacecraft
    assert (craft.mass_kg, craft.isp_s, craft.propellant_kg) == (30, 2100, 3)
    form.update({"spacecraft.propellant_kg": None, "spacecraft.duty_cycle": None})
    craft = wb.read_mission(form.mission.to_mapping()).spacecraft
    assert (craft.propellant_kg, craft.duty_cycle) == (None, 1)
    form.controls["spacecraft.isp_s"].value = None
    assert list(errors(form)) == ["spacecraft.isp_s"]
    form.controls["spacecraft.preset"].value = "cubesat"
    assert form.mission.spacecraft.mass_kg == 21


def test_stops_are_added_and_removed_and_errors_follow_them(form):
    browse(form, "via", kind="add")
    assert "via[1].body" in rows(form, "shown") and form.mission.via == ()
    form.update({"via[3].body": "mars", "via[3].min_altitude_km": -1})
    assert list(errors(form)) == ["via[3].min_altitude_km"]
    form.update({"via[2].body": "earth", "via[3].min_altitude_km": 900})
    assert form.show_error("via[2].body: it is too far; drop it.")
    assert list(errors(form)) == ["via[3].body"]
    browse(form, "via[2]", kind="remove")
    assert form.controls["via[2].min_altitude_km"].value == 900 and not errors(form)
    form.controls["via"].value = ["venus"]
    assert form.mission.to_mapping()["via"] == ({"body": "venus"},)
    assert "via[2].body" not in rows(form, "shown")


def test_own_bodies_are_edited_as_text_or_by_key(form):
    form.update({"arrival.body": "rock", "bodies": "[bodies.Rock\ne = 1"})
    assert list(errors(form)) == ["bodies"] and "line 1" in form.error
    form.update({"bodies": "[Rock]\n" + "\n".join(f"{k} = {v}" for k, v in ROCK.items())})
    assert form.mission.bodies["Rock"].a_au == 1.1
    form.update({"bodies.Rock.e": -1})
    assert errors(form)["bodies"].startswith("bodies.Rock.e: -1 is out of range")


def test_a_system_may_have_any_names_once_its_numbers_are_given(make):
    form = make({"study": "periodic_orbit", "system": {"primary": "Sun", "secondary": "Mine"}})
    assert list(errors(form)) == ["system.secondary"]
    form.update({"system.mass_ratio": 1e-6, "system.distance_km": 1e8})
    assert form.mission.system.secondary == "Mine"


def test_a_switch_gives_an_empty_table_and_keeps_its_keys_while_off(form):
    switch, step = form.controls["sweep"], form.controls["sweep.duration_step_days"]
    assert switch.value is False
    switch.value = True
    assert form.mission.to_mapping()["sweep"] == {}
    step.value, switch.value = 5, False
    assert form.mission.sweep is None and step.value == 5
    step.value = 6
    assert switch.value is True and form.mission.sweep.duration_step_days == 6


def test_another_study_keeps_shared_keys_and_remembers_the_rest(form):
    form.update({"method": "direct", "departure.body": "L4", "sweep": True})
    before, target = form.mission, form.controls["arrival.body"]
    form.update({"study": "porkchop"})
    assert form.mission.departure.body == "L4" and form.controls["arrival.body"] is target
    form.update({"study": "survey"})
    assert form.mission.departure.body == ("L4",)
    form.update({"study": "periodic_orbit", "system.secondary": "Bennu"})
    form.update({"method": "swarm"})
    assert form.mission.method == "swarm"
    form.update({"study": "transfer"})
    assert form.mission == before


def test_hidden_keys_are_left_out_and_kept(form):
    missions = heard(form, "mission")
    form.update(
        {"via": "earth", "departure.body": "L4", "objective": "?"}, hidden={"via", "objective"}
    )
    assert len(missions) == 1 and form.mission.via == () and form.mission.departure.body == "L4"
    assert not [row for row in rows(form, "shown") + rows(form, "folded") if row.startswith("via")]
    browse(form, "via[1].body", "mars")
    form.mission = TRANSFER
    form.hidden = {"objective", "study"}
    assert form.mission.via[0].body == "earth"
    form.hidden = {"objective", "via", "spacecraft"}
    assert form._state["error"] == form.error == "spacecraft.mass_kg: a value is missing; add it."
    form.mission = TRANSFER | {"spacecraft": {"mass_kg": 9, "thrust_n": 1, "isp_s": 900}}
    form.hidden = {"objective"}
    assert form.mission.spacecraft.propellant_kg is None


def test_a_disabled_control_ignores_the_browser(form):
    form.controls["catalogue"].disabled = True
    browse(form, "catalogue", "orbits.csv")
    assert form.entries["catalogue"] is None and form._state["rows"]["catalogue"]["disabled"]


def test_an_error_of_a_run_stays_until_the_next_edit(form):
    assert not form.show_error("No flight was found: widen the window.") and not form.error
    assert form.show_error("departure: it is too late; leave earlier.") and form.mission
    assert errors(form) == {"departure.date": "departure: it is too late; leave earlier."}
    form.controls["spacecraft.mass_kg"].value = 610
    assert not errors(form) and not form.error


def test_sections_come_first_and_a_table_error_goes_to_a_row_in_view(make):
    wanted = {"Map": ["sweep.departure_step_days"], "None": ["impact"], "Craft": ["spacecraft"]}
    form = make(TRANSFER, sections=wanted | {"Power": ["spacecraft.thrust_n"]})
    assert [each["heading"] for each in form._state["sections"]] == ["Map", "Craft", "Power", ""]
    assert rows(form, "shown").count("spacecraft.thrust_n") == 1
    form.update({"sweep.departure_step_days": 0.001, "arrival.duration_days": (500, 900)})
    assert errors(form)["sweep.departure_step_days"].startswith("sweep: the grid has")


def test_links_work_both_ways(make, form):
    other, slider = make(), ipywidgets.FloatSlider(0.1, max=1)
    ipywidgets.link((form, "mission"), (other, "mission"))
    ipywidgets.link((slider, "value"), (form.controls["spacecraft.thrust_n"], "value"))
    assert other.mission.spacecraft.thrust_n == 0.1
    other.controls["spacecraft.thrust_n"].value = "0.3"
    assert slider.value == 0.3 and form.mission == other.mission
    other.controls["spacecraft.isp_s"].value = "?"
    assert other.mission is None and form.mission.spacecraft.isp_s == 3100


def test_an_observer_may_edit_and_the_mission_is_announced_once(form):
    def hide(change):
        form.hidden = {"via"} if change.new["departure.body"] == "L4" else set()

    form.observe(hide, "entries")
    missions = heard(form, "mission")
    form.update({"via": ["earth"], "departure.body": "L4"})
    assert [mission.via for mission in missions] == [()]


def test_a_form_is_one_model_and_leaves_none():
    before = set(_instances)
    form = MissionForm(TRANSFER)
    assert set(_instances) - before == {form.model_id, form.layout.model_id}
    assert form.controls["arrival.body"].model_id in _instances
    form.close()
    assert set(_instances) == before
