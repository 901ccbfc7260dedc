"""Frames and centres, wherever a table states them; and elements checked against states."""

import json

import numpy as np
import pytest

from tests.sky.samples import (
    CSV,
    ELEMENTS,
    EPOCH,
    HEADINGS,
    STATE,
    assert_is_the_sample,
    row,
    table,
)
from workbench import InputError
from workbench.sky.frames import STATE_KM, equatorial_from_ecliptic
from workbench.sky.planets import BARYCENTRE, PLANETS
from workbench.sky.time import time_from_jd

AXES = ["x", "y", "z", "vx", "vy", "vz"]
GIVEN = dict(zip(HEADINGS.split(",")[2:], ELEMENTS, strict=True))


def state_table(equatorial=False, centre=None, above="", below="", suffix="", **more):
    origin = {"ssb": BARYCENTRE, **PLANETS}[centre].state(time_from_jd(EPOCH)) if centre else 0
    state = equatorial_from_ecliptic(STATE - origin) if equatorial else STATE - origin
    headings = row("name", "epoch", *(axis + suffix for axis in AXES), *more)
    cells = row("2099 AB1", EPOCH, *state * STATE_KM, *more.values())
    return "\n".join([above, headings, below, cells])


@pytest.mark.parametrize("heading", ["frame", "REF_FRAME", "coordinate system", "whatever"])
@pytest.mark.parametrize(
    ("label", "equatorial", "centre"),
    [
        *[(label, True, None) for label in ("MJ2000Eq", "EME2000", "ICRF", "Equatorial J2000")],
        *[(label, False, None) for label in ("MJ2000Ec", "ECLIPJ2000", "ICRF/ecliptic")],
        ("EarthMJ2000Eq", True, "earth"),
        ("GCRF", True, "earth"),
        ("barycentric ecliptic", False, "ssb"),
        ("HeliocentricMeanEcliptic", False, None),
    ],
)
def test_a_label_in_a_column_is_honoured(heading, label, equatorial, centre):
    assert assert_is_the_sample(table(state_table(equatorial, centre, **{heading: label}))) == ""


@pytest.mark.parametrize("heading", ["center", "origin", "central_body"])
@pytest.mark.parametrize(
    ("label", "centre"),
    [
        *[(label, None) for label in ("Sun", "10", "500@10", "@sun", "Sun (10)")],
        *[(label, "ssb") for label in ("SSB", "0", "@0", "SOLAR_SYSTEM_BARYCENTER")],
        *[(label, "earth") for label in ("Earth", "399", "geocentric")],
        *[(label, "earth-moon") for label in ("EMB", "Earth-Moon barycentre")],
        ("Jupiter barycenter", "jupiter"),
    ],
)
def test_a_centre_in_a_column_is_honoured(heading, label, centre):
    text = state_table(False, centre, frame="ecliptic", **{heading: label})
    assert assert_is_the_sample(table(text)) == ""


@pytest.mark.parametrize("place", ["above", "below"])
@pytest.mark.parametrize(
    ("comment", "equatorial", "centre"),
    [
        ("frame: MJ2000Eq", True, None),
        ("Frame = EQ", True, None),
        ("Heliocentric states; Earth mean equator and equinox of J2000", True, None),
        ("ICRF/J2000.0, ecliptic", False, None),
        ("Frame: ICRF/J2000.0\n# Coordinate system: Ecliptic of Reference Epoch", False, None),
        ("ecliptic, origin: SSB", False, "ssb"),
        ("ecliptic BCRS", False, "ssb"),
        ("refplane='earth', location='500@0'", True, "ssb"),
        ("Center: Earth; EME2000", True, "earth"),
        ("Earth-centred, equatorial", True, "earth"),
        *[(label, True, None) for label in ("sun_equatorial", "EME J2000", "REF_PLANE=FRAME")],
        *[
            (f"Ecliptic. {other_sense}", False, None)
            for other_sense in [
                "Equatorial radius 0.3 km",
                "Dates in Barycentric Dynamical Time",
                "Minor Planet Center: data about Earth-crossers; MOID wrt Earth",
                "A geocentric flyby of the Didymos system barycenter",
                "Date generated: UTC 2026-01-01; time frame: 2025-2030; n in rad/day",
                "From JPL/HORIZONS",
            ]
        ],
    ],
)
def test_a_comment_that_declares_or_changes_nothing_is_silent(place, comment, equatorial, centre):
    text = state_table(equatorial, centre, **{place: f"# {comment}"})
    assert assert_is_the_sample(table(text)) == ""


@pytest.mark.parametrize(
    ("comment", "equatorial", "centre", "words"),
    [
        ("ICRF, relative to the solar system barycenter", True, "ssb", "barycentric equatorial"),
        ("ecliptic states about the Earth-Moon barycentre", False, "earth-moon", "Earth-Moon"),
        ("Ecliptic states relative to Mars", False, "mars", "Mars-centred ecliptic"),
        ("ecliptic, from the centre of mass of the solar system", False, None, "ambiguous"),
        ("Zustand im \N{LATIN CAPITAL LETTER A WITH DIAERESIS}quatorialsystem", True, None, "equa"),
        ("exported in EME2000 by my script", True, None, "a comment seems to say so"),
        ("ecliptic\n# perturbers: Earth-Moon barycenter", False, None, "not taken as its centre"),
        ("Source: JPL, ICRF", True, None, "a comment seems to say so"),
        ("States in J2000, from SPICE", True, None, "as in SPICE"),
        ("frame: J2000", True, None, "as in SPICE"),
    ],
)
def test_what_prose_suggests_is_reported(comment, equatorial, centre, words):
    assert words in assert_is_the_sample(table(state_table(equatorial, centre, f"# {comment}")))


@pytest.mark.parametrize(
    ("comment", "equatorial", "centre"),
    [
        ("turned from equatorial to ecliptic J2000", False, None),
        ("turned from ecliptic to equatorial J2000", True, None),
        ("ecliptic -> ICRF", True, None),
        ("ICRF -> ecliptic", False, None),
        ("equatorial, not ecliptic", True, None),
        ("frame: ecliptic\n# The fit was equatorial", False, None),
        ("ecliptic; converted from heliocentric to barycentric", False, "ssb"),
        ("ecliptic and heliocentric (not barycentric)", False, None),
    ],
)
def test_a_comment_that_names_two_is_read_by_its_sense_with_a_warning(comment, equatorial, centre):
    text = state_table(equatorial, centre, f"# {comment}")
    assert "ambiguous" in assert_is_the_sample(table(text))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (state_table(above="# ecliptic or equatorial?"), "ambiguous"),
        (state_table(above="# states in ICRF; see the ecliptic plot"), "ambiguous"),
        (state_table(above="# heliocentric and barycentric"), "ambiguous"),
        (state_table(above="# ecliptic of date"), "not J2000"),
        (state_table(above="# frame: HCI"), "frame 'hci' is not known"),
        (state_table(above="# center: Io"), "centre 'io' is not known"),
        (state_table(frame="TOD"), "frame 'TOD' is not known"),
        (state_table(frame="ECLIPB1950"), "frame 'ECLIPB1950' is not known"),
        (state_table(center="Jupiter"), "centre 'Jupiter' is not known"),
        (state_table(time_scale="GPS"), "time scale"),
        (state_table(FORMAT="KEP"), "FORMAT"),
        ("# geocentric\n" + CSV, "not about the Sun"),
    ],
    ids=lambda text: text[:30],
)
def test_a_frame_that_is_unclear_or_not_supported_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        table(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (state_table(frame="ICRF", plane="ecliptic"), ""),
        (state_table(above="# ecliptic", frame="ICRF"), ""),
        (state_table(above="# these are in the ecliptic", frame="ICRF"), "seems to say so"),
        (state_table(suffix="_eq", frame="ecliptic"), "states two frames"),
        (state_table(True, "ssb", ref="ICRF", vector_origin="SSB"), ""),
        (state_table(frame="ecliptic", kind="Earth"), "not used: 'kind'"),
        (state_table(True) + " # equatorial", ""),
        (f"# A mission about Mars crossers\n# Origin: Mars (ejecta)\n{CSV}", ""),
        (CSV.replace(",M", ",M,frame").replace("200.12345", "200.12345,J2000"), "ambiguous"),
    ],
    ids=lambda text: text[-20:],
)
def test_labels_in_several_places_are_weighed(text, words):
    said = assert_is_the_sample(table(text))
    assert words in said and bool(words) == bool(said)


def test_a_comment_among_the_rows_is_reported_as_applying_to_all():
    read = table(f"{CSV}# equatorial\n{CSV.splitlines()[1].replace('AB1', 'AB2')}")
    assert "applied to all of them" in read.notes[0]


def test_labels_in_json_are_honoured_or_reported():
    names = ["name", "epoch", *AXES]
    cells = ["2099 AB1", EPOCH, *(equatorial_from_ecliptic(STATE) * STATE_KM).tolist()]
    record = dict(zip(names, cells, strict=True))
    for reply in [
        {"frame": "equatorial", "fields": names, "data": [cells]},
        {"frame": "ICRF", "orbits": [record]},
        [record | {"source": "EME2000"}],
    ]:
        assert assert_is_the_sample(table(json.dumps(reply))) == ""
    lines = "\n".join(json.dumps(record | {"name": name, "equatorial": True}) for name in "ab")
    assert "not used: 'equatorial'" in table(lines).notes[1]


def test_a_column_settles_what_a_comment_leaves_unclear():
    text = state_table(True, above="# ecliptic or equatorial?", frame="ICRF")
    assert assert_is_the_sample(table(text)) == ""


def test_headings_and_file_names_may_state_the_frame():
    assert assert_is_the_sample(table(state_table(True, suffix="_icrf"))) == ""
    assert assert_is_the_sample(table(state_table(False, "ssb", suffix=" (bary ecl)"))) == ""
    assert "its name" in assert_is_the_sample(table(state_table(True, "ssb"), "a_ssb_eq.csv"))
    stated = state_table(frame="ecliptic", center="sun")
    assert assert_is_the_sample(table(stated, "a_ssb_eq.csv")) == ""


def test_j2000_alone_is_spices_frame_for_a_state_with_a_warning():
    assert "ambiguous" in assert_is_the_sample(table(state_table(True, frame="J2000")))


def test_rows_may_have_different_frames():
    first = state_table(True, "earth", frame="ICRF", center="Earth")
    second = state_table(False, frame="ecliptic", center="Sun").rpartition("\n")[2]
    read = table(f"{first}\n{second.replace('AB1', 'AB2')}")
    assert read.states() == pytest.approx(np.array([STATE, STATE]), abs=1e-11)


def test_a_row_that_lacks_the_label_of_the_others_is_pointed_out():
    headings, cells = CSV.splitlines()
    read = table(f"{headings},frame\n{cells},equatorial\n{cells.replace('AB1', 'AB2')},")
    assert ["states none" in text for text in read["caution"]] == [False, True]


@pytest.mark.parametrize("names", [["e"], ["a", "e"], ["a", "e", "i"], list(GIVEN)])
def test_elements_beside_a_state_do_not_hide_that_its_frame_is_assumed(names):
    text = state_table(**{name: GIVEN[name] for name in names})
    assert "ecliptic J2000 is assumed" in assert_is_the_sample(table(text))


@pytest.mark.parametrize(
    ("equatorial", "centre", "names", "frame"),
    [
        (True, None, ["i"], "heliocentric equatorial"),
        (True, None, list(GIVEN), "heliocentric equatorial"),
        (False, "ssb", list(GIVEN), "barycentric ecliptic"),
        (True, "ssb", list(GIVEN), "barycentric equatorial"),
    ],
)
def test_elements_tell_the_frame_of_their_state(equatorial, centre, names, frame):
    text = state_table(equatorial, centre, **{name: GIVEN[name] for name in names})
    assert f"read as {frame}" in assert_is_the_sample(table(text))


def test_a_labelled_state_may_stand_beside_ecliptic_elements():
    assert assert_is_the_sample(table(state_table(True, "ssb", frame="BCRF", **GIVEN))) == ""


@pytest.mark.parametrize("name", GIVEN)
def test_each_element_is_checked_against_the_state(name):
    def read(share):
        error = share * (1 if name in "ae" else 57.3)
        return table(state_table(frame="ecliptic", **GIVEN | {name: GIVEN[name] + error}))

    assert assert_is_the_sample(read(1e-7)) == ""
    assert "differ by" in assert_is_the_sample(read(1e-3))
    with pytest.raises(InputError, match="its elements and its state disagree"):
        read(0.1)


def test_a_row_without_its_state_is_read_from_its_elements():
    headings = row(HEADINGS, *AXES)
    assert assert_is_the_sample(table(f"{headings}\n{CSV.split(chr(10))[1]},,,,,,")) == ""
