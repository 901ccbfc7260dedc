import gzip
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.sky.samples import (
    CSV,
    ELEMENTS,
    EPOCH,
    FORMATS,
    HEADINGS,
    MPC,
    OEF,
    ROW,
    STATE,
    assert_is_the_sample,
    horizons,
    row,
    table,
)
from workbench import InputError
from workbench.kernels.twobody.elements import elements_from_states
from workbench.kernels.units import AU_KM, TIME_DAYS
from workbench.sky.decoding import decoded
from workbench.sky.frames import STATE_KM, ecliptic_from_equatorial, equatorial_from_ecliptic
from workbench.sky.planets import BARYCENTRE, EARTH
from workbench.sky.readers import parse_table
from workbench.sky.time import time_from_jd

A, E, *ANGLES = ELEMENTS
SAVED = {
    "plain": str.encode,
    "gzip": lambda text: gzip.compress(text.encode()),
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("kind", FORMATS)
def test_every_format_gives_the_same_orbit_however_it_is_saved(kind, saved):
    assert assert_is_the_sample(parse_table(SAVED[saved](FORMATS[kind]), "sample")) == ""


@pytest.mark.parametrize(
    "text",
    [
        CSV.replace(",", ";").replace(".", ","),
        CSV.replace(",", ";").replace(".", ",").replace("2461000", "2.461.000"),
        CSV.replace(",", "\t").upper(),
        CSV.replace(",", " "),
        CSV.replace(",", "\t\t").replace("AB1\t", "AB1") + "\n",
        FORMATS["sorcha"].upper(),
        FORMATS["adam_core"].upper(),
        CSV.replace(",", " | "),
        f"My targets,,\n\n{HEADINGS},,\n,,,\n{ROW},,\n# the end\n",
        CSV.replace("0.2123456", ".2123456").replace("2461000.5", '"2025-11-21"'),
        CSV.replace("2461000.5", "21 Nov 2025"),
        CSV.replace("2461000.5", "2025-11-20T23:58:50.8172Z"),
        CSV.replace("2461000.5", "61000"),
        CSV.replace("2461000.5", "K25BL"),
        CSV.replace("epoch", "epoch (UTC)").replace("2461000.5", str(EPOCH - 69.1828 / 86400)),
        CSV.replace("node,peri", "Omega,omega"),
        f'{HEADINGS},note\n{ROW},"two\nlines"\n',
        f"{HEADINGS}\n,JD,km,,deg,deg,deg,deg\n" + row("2099AB1", EPOCH, A * AU_KM, E, *ANGLES),
        "Object,JD,Semi-major axis [au],Eccentricity,i_rad,RAAN (rad),w (rad),ma_rad\n"
        + row("K99A01B", EPOCH, A, E, *map(math.radians, ANGLES)),
        "name,epoch,q,e,i,om,w,nu\n"
        + row("2099 ab1", EPOCH, A * (1 - E), E, *ANGLES[:3], 0)[:-1]
        + str(math.degrees(elements_from_states(STATE[None])[0, 5])),
        "# equatorial\nname,jd,x,y,z,vx,vy,vz\n"
        + row("2099 AB1", EPOCH, *equatorial_from_ecliptic(STATE) * STATE_KM),
        horizons(frame="Ecliptic of J2000.0"),
        horizons(STATE - EARTH.state(time_from_jd(EPOCH)), "Earth (399)"),
        horizons(STATE - BARYCENTRE.state(time_from_jd(EPOCH)), "Solar System Barycenter (0)"),
        horizons(label="JDUT", jd=EPOCH - 69.1828 / 86400),
        "A header of any length\n" + "-" * 160 + "\n" + MPC,
    ],
    ids=lambda text: "",
)
def test_layouts_units_frames_centres_and_time_scales_are_honoured(text):
    assert_is_the_sample(table(text))


def test_equatorial_elements_are_turned_to_the_ecliptic():
    assert table(OEF.replace("ECLM", "EQUM")).states()[0] == pytest.approx(
        ecliptic_from_equatorial(STATE)
    )


def test_physical_data_and_forces_are_taken():
    (esa,), (jpl,) = (table(FORMATS[kind]).orbits([0]) for kind in ("oef", "sbdb lookup"))
    assert (esa.h_mag, jpl.diameter_km) == (21.5, 0.25)
    for orbit in esa, jpl:
        assert orbit.non_gravitational.transverse / TIME_DAYS**2 / -2.5e-14 == pytest.approx(1)


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (ROW.replace("0.2123456", "oops"), "e is missing"),
        (ROW.replace("0.2123456", "1.5"), "a does not fit e"),
        (ROW.replace("5.12345", "190"), "inclination"),
        (ROW.replace("2461000.5", "01/02/2025"), "'01/02/2025' is ambiguous"),
        (ROW.replace("2461000.5", "1000-01-01"), "1550 to 2649"),
        (ROW.rpartition(",")[0], "7 cells under 8"),
        ('"' + ROW, "1 cells"),
    ],
)
def test_a_bad_row_is_reported_by_line_and_spoils_no_other(bad, reason):
    read = table("\n".join([HEADINGS, ROW, "", bad, ROW]))
    (problem,) = read.problems
    assert len(read) == 2
    assert problem.startswith("line 4: ") and reason in problem


def test_a_cut_or_shifted_fixed_width_line_is_reported():
    read = table(MPC + MPC[:99] + "\n" + MPC.replace(" 200", "200") + MPC)
    assert len(read) == 2
    assert [problem[:6] for problem in read.problems] == ["line 2", "line 3"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("Dear diary", "not in a known format"),
        ("PK\x03\x04", "workbook"),
        (CSV.replace("epoch", "when"), "lacks the epoch"),
        (CSV.replace("node,peri", "f,g"), "ascending node and the argument of perihelion"),
        (CSV.replace(",a,", ",a (ly),"), "unit of 'a .ly.'"),
        (CSV.replace("node,peri", "OMEGA,OMEGA"), "two columns"),
        (HEADINGS + "\nx,61000,1.1,0.1,0.1,1,2,3" * 3, "radians"),
        (FORMATS["mpc json"][:-20], "cut short"),
        (horizons(frame="FK4/B1950.0"), "frame"),
        (horizons(centre="Io (501)"), "centre"),
        (horizons().replace("GEOMETRIC", "LT CORRECTED"), "geometric"),
        (OEF.replace("TDT", "GPS"), "time scale"),
    ],
    ids=lambda text: text[:20],
)
def test_a_file_that_cannot_be_used_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        table(text)


def test_a_file_that_unzips_past_the_limit_is_refused():
    with pytest.raises(InputError, match="over 1 MB"):
        decoded(gzip.compress(b" " * 3_000_000), "sample", 1_000_000)


def test_the_warning_on_rounded_elements_bounds_their_error():
    rounded = table(f"{HEADINGS}\nx,{EPOCH},1.235,0.2123,5.12,123.46,45.68,200.12")
    (warning,) = rounded.orbits([0])[0].warnings
    stated_km = float(warning.split("can be ")[1].split()[0].replace(",", ""))
    assert stated_km / 10 < np.linalg.norm(rounded.states()[0, :3] - STATE[:3]) * AU_KM < stated_km
    assert not table(CSV).orbits([0])[0].warnings


_JUNK = ["", ",", '"', "\n", "nan", "-", "1e999", "9" * 30, "null", "[]", "{}", "=", "\ud800", "٣"]
_EDITS = st.tuples(
    st.floats(0, 1), st.integers(0, 12), st.sampled_from(_JUNK) | st.text(max_size=3)
)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("kind", FORMATS)
@settings(max_examples=120)
@given(st.lists(_EDITS, min_size=1, max_size=3))
def test_a_damaged_file_gives_sound_orbits_or_one_line_of_complaint(kind, edits):
    text = FORMATS[kind]
    for share, length, junk in edits:
        place = int(share * len(text))
        text = text[:place] + junk + text[place + length :]
    try:
        read = parse_table(text.encode(errors="surrogatepass"), "sample")
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert all(np.isfinite(orbit.state).all() for orbit in read.orbits(range(len(read))))
