"""The asteroid picker, and its completions against the catalogue's own lookup."""

import ipywidgets
import pytest

import workbench as wb
from workbench.sky.catalogue import find_orbit
from workbench.sky.catalogue.store import open_table
from workbench.sky.small_bodies.orbit_table import OrbitTable
from workbench.widgets import AsteroidPicker, MissionForm


@pytest.fixture
def picker():
    yield (picker := AsteroidPicker("Bennu"))
    picker.close()


def enter(picker, text):
    picker._handle_custom_msg({"kind": "edit", "text": text}, [])


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("eros", "Eros"),
        ("433", "Eros"),
        ("(433) Er", "Eros"),
        ("2000sg344", "2000 SG344"),
        ("SG344", "2000 SG344"),
        ("2004 MN4", "Apophis"),
        ("K04M04N", "Apophis"),
        ("asteroid Apop", "Apophis"),
        ("Apofis", "Apophis"),
        ("Mar", "mars"),
    ],
)
def test_the_best_match_comes_first(picker, text, first):
    assert picker.suggestions(text)[0] == first


def test_any_part_of_a_name_suggests_its_body_first(picker):
    table = open_table()
    for row in range(0, len(table), 397):
        known = table.identity(row)
        for spelling in known.spellings():
            assert find_orbit(picker.suggestions(spelling)[0]).name == str(known)


def test_nothing_is_suggested_for_nothing_and_no_orbit_is_computed(picker, monkeypatch):
    monkeypatch.setattr(OrbitTable, "states", None)
    assert picker.suggestions(" ") == picker.suggestions("zzzzzz") == []
    assert len(set(picker.suggestions("2"))) == 8
    picker.value = "2004 mn4"
    assert (picker.value, picker.error) == ("2004 mn4", "")


def test_only_a_known_name_that_is_entered_becomes_the_value(picker, monkeypatch):
    values, replies = [], []
    picker.observe(lambda change: values.append(change.new), "value")
    monkeypatch.setattr(picker, "send", replies.append)
    picker._handle_custom_msg({"kind": "complete", "text": "Eros", "ask": 7}, [])
    _, label, facts = replies[0]["items"][0]
    assert (replies[0]["ask"], label) == (7, "(433) Eros") and "Amor, H 10" in facts
    enter(picker, "Apoph")
    assert picker.error.endswith("did you mean Apophis?") and values == []
    enter(picker, "Apophis ")
    assert values == ["Apophis"] and not picker.error


def test_the_users_catalogue_comes_first():
    picker = AsteroidPicker("Erosion", catalog=wb.asteroids(limit=1).assign(name="Erosion"))
    assert not picker.error and picker.suggestions("ero")[:2] == ["Erosion", "Eros"]
    assert picker.suggestions("eros")[:2] == ["Eros", "Erosion"]
    picker.close()
    with pytest.raises(wb.InputError, match=r"catalogue: .*no such file"):
        AsteroidPicker(catalogue="missing.csv")


def test_it_links_with_a_form(picker):
    form = MissionForm({"study": "ephemeris", "dates": "2030-01-01"})
    ipywidgets.link((picker, "value"), (form.controls["body"], "value"))
    enter(picker, "Eros")
    assert form.mission.body == "Eros"
    form.update({"body": None})
    assert picker.value == picker.error == ""
    form.close()
