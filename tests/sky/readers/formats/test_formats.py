"""What each format's own specification allows, beyond the one orbit that all are tried with."""

import io
import json
import math
import re
import sys

import numpy as np
import pyarrow
import pytest
from pyarrow import parquet

from tests.sky.samples import (
    ADAM,
    DES,
    ELEMENTS,
    EPOCH,
    JPL_TABLE,
    MPC_ORB,
    ORB,
    PERIHELION_MJD,
    STATE,
    STATE_AU_DAY,
    Q,
    assert_is_the_sample,
    opm,
    row,
    table,
)
from workbench import InputError
from workbench.kernels.units import AU_KM, SUN_GM_KM3_S2, TIME_DAYS
from workbench.sky.frames import equatorial_from_ecliptic
from workbench.sky.planets import BARYCENTRE, EARTH
from workbench.sky.readers import parse_table
from workbench.sky.small_bodies.motion import KeplerBody
from workbench.sky.time import time_from_jd

A, E, INCLINATION, NODE, PERI, MEAN = ELEMENTS
# Invented comets, which pass perihelion at 2030-03-04.5: an ellipse, a parabola and a hyperbola.
COMETS = {"999P/Sample": 0.5, "C/2030 A1 (Sample)": 1.0, "9I/Visitor": 3.25}
PASSAGE_JD = 2462565.0
MPC_COMETS = "".join(
    f"{packed:12}  2030 03  4.5000  0.750000  {e:.6f}   40.0000  200.0000  120.0000  {epoch:8}  "
    f"10.0  4.0  {name:56} MPEC 2030-A00\n"
    for (name, e), packed, epoch in zip(
        COMETS.items(),
        ["0999P", "    CK30A010", "0009I"],
        ["20300110", "", "20300110"],
        strict=True,
    )
)
JPL_COMETS = (
    "Num  Name      Epoch      q           e        i         w        Node          Tp       Ref\n"
    "------------ ------- ----------- ---------- --------- --------- --------- -------------- ---\n"
) + "".join(
    f"{name:20} 62511  0.75000000 {e:.8f} 120.00000  40.00000 200.00000 20300304.50000 JPL 1\n"
    for name, e in COMETS.items()
)
_DATES = {"Year_of_perihelion": 2030, "Month_of_perihelion": 3, "Day_of_perihelion": 4.5}
_DATES |= {"Epoch_year": 2030, "Epoch_month": 1, "Epoch_day": 10}
_SHARED = {"Perihelion_dist": 0.75, "Peri": 40.0, "Node": 200.0, "i": 120.0, "Orbit_type": "C"}
MPC_COMETS_JSON = json.dumps(
    [{"Designation_and_name": name, "e": e, **_SHARED, **_DATES} for name, e in COMETS.items()]
)
SBDB_COMETS = "pdes,name,prefix,epoch,q,e,i,om,w,tp\n" + "\n".join(
    row(*names, 2462511.5, 0.75, e, 120, 200, 40, PASSAGE_JD)
    for names, e in zip(
        [("999P", "Sample", "P"), ("2030 A1", "Sample", "C"), ("9I", "Visitor", "")],
        COMETS.values(),
        strict=True,
    )
)


@pytest.mark.parametrize("text", [MPC_COMETS, JPL_COMETS, MPC_COMETS_JSON, SBDB_COMETS], ids=len)
def test_comets_on_every_conic_pass_perihelion_when_and_where_they_should(text):
    read = table(text)
    assert (read.labels(), read.problems, read.notes) == (list(COMETS), (), ())
    node, peri, tilt = np.radians([200, 40, 120])
    line_of_nodes = np.array([np.cos(node), np.sin(node), 0])
    across = np.array([-np.sin(node) * np.cos(tilt), np.cos(node) * np.cos(tilt), np.sin(tilt)])
    for orbit, e in zip(read.orbits(range(3)), COMETS.values(), strict=True):
        state = KeplerBody(orbit).state(time_from_jd(PASSAGE_JD))
        apse = np.cos(peri) * line_of_nodes + np.sin(peri) * across
        assert state[:3] == pytest.approx(0.75 * apse, abs=3e-9)  # TT is within 2 ms of TDB
        assert state[3:] @ state[3:] == pytest.approx((1 + e) / 0.75)


def test_a_comet_with_no_epoch_says_so_and_a_cut_line_is_reported():
    read = table(MPC_COMETS + MPC_COMETS[:74])
    assert ["no epoch" in text for text in read["caution"]] == [False, True, False]
    assert read.problems == ("line 4: it is cut short, or is not a comet's line",)


def test_jpls_numbered_table_has_numbers_old_epochs_and_unknown_magnitudes():
    text = JPL_TABLE.replace("Designation", " Num   Name")
    line = text.splitlines()[2].replace("2099 AB1   ", "{:18}")
    text = text.replace("2099 AB1   ", "900001 van Sample") + line.format("900002 2099 AB2")
    read = table(text.replace("61000", "40000", 1) + "\n" + line.format("900003 Cut")[:60])
    assert read.labels() == ["(900001) van Sample", "(900002) 2099 AB2"]
    assert list(read["epoch_jd_tdb"]) == [2440000.5, EPOCH] and np.isnan(read["h_mag"]).all()
    assert read.problems[0].startswith("line 5: it is cut short")


def _barycentric_elements():
    """The sample's elements about the barycentre, for the GM that Horizons states there."""
    gm = 1.3289051882019876e11 / SUN_GM_KM3_S2
    position, velocity = (STATE - BARYCENTRE.state(time_from_jd(EPOCH))).reshape(2, 3)
    momentum, distance = np.cross(position, velocity), np.linalg.norm(position)
    a = 1 / (2 / distance - velocity @ velocity / gm)
    apse = np.cross(velocity, momentum) / gm - position / distance
    pole, e = momentum / np.linalg.norm(momentum), np.linalg.norm(apse)
    nodes = np.cross([0, 0, 1], pole)
    eccentric = math.atan2(position @ velocity / math.sqrt(gm * a), 1 - distance / a)
    mean = eccentric - e * math.sin(eccentric)
    peri = math.atan2(np.cross(nodes, apse) @ pole, nodes @ apse)
    angles = np.degrees([math.acos(pole[2]), math.atan2(nodes[1], nodes[0]), peri])
    passage = 61000 - mean * math.sqrt(a**3 / gm) * TIME_DAYS
    return (a, e, *angles, math.degrees(mean)), (a * (1 - e), e, *angles, passage)


def test_sorchas_six_formats_and_openorbs_give_one_orbit():
    keplerian, cometary = _barycentric_elements()
    barycentric = (STATE - BARYCENTRE.state(time_from_jd(EPOCH))) / np.repeat([1, TIME_DAYS], 3)
    cartesian, by_a, by_q = (
        "x y z xdot ydot zdot",
        "a e inc node argPeri ma",
        "q e inc node argPeri",
    )
    for format, headings, cells in [
        ("KEP", by_a, ELEMENTS),
        ("BKEP", by_a, keplerian),
        ("COM", f"{by_q} t_p_MJD_TDB", (Q, E, INCLINATION, NODE, PERI, PERIHELION_MJD)),
        ("BCOM", f"{by_q} t_p_MJD_TDB", cometary),
        ("BCART", cartesian, barycentric),
        ("CAR", "x y z dx/dt dy/dt dz/dt", STATE_AU_DAY),
        ("CAREQ", cartesian, equatorial_from_ecliptic(np.array(STATE_AU_DAY))),
    ]:
        cells = " ".join(map(str, cells))
        text = f"ObjID FORMAT {headings} epochMJD_TDB\n2099_AB1 {format} {cells} 61000"
        # Horizons' total GM also holds the asteroids', 1.4e-9 of it.
        assert assert_is_the_sample(table(text), within=3e-9) == "", format


def test_openorb_counts_every_date_as_an_mjd_and_may_give_a_calendar_epoch():
    assert table(DES.replace("61000.0", "45000.0"))["epoch_jd_tdb"][0] == 2445000.5
    assert_is_the_sample(table(ORB.replace("0074", "0008").replace("61000.0", "2025 11 21.00000")))
    assert "FORMAT 'COM'" in table(DES + DES.splitlines()[1].replace("KEP", "COM")).problems[0]


def test_adam_cores_days_and_nanoseconds_are_one_date_in_its_scale():
    read = table(ADAM.replace("61000,0,tdb", f"60999,{round((86400 - 69.1828) * 1e9)},utc"))
    assert assert_is_the_sample(read) == ""


def test_adam_cores_parquet_file_has_its_frame_and_scale_in_its_metadata():
    time = {"days": 60999, "nanos": round((86400 - 69.18283) * 1e9)}
    cells = Q, E, INCLINATION, NODE, PERI, PERIHELION_MJD, time, {"code": "SUN"}
    names = ["q", "e", "i", "raan", "ap", "tp", "time", "origin"]
    orbit = {"orbit_id": "2099 AB1", "coordinates": dict(zip(names, cells, strict=True))}
    labels = {"coordinates.frame": "equatorial", "coordinates.time.scale": "utc"}
    parquet.write_table(pyarrow.Table.from_pylist([orbit], metadata=labels), file := io.BytesIO())
    (orbit,) = parse_table(file.getvalue(), "orbits.parquet").orbits([0])
    assert (orbit.name, orbit.warnings) == ("2099 AB1", ())
    assert equatorial_from_ecliptic(np.array(orbit.state)) == pytest.approx(STATE, abs=1e-10)


def test_parquet_without_pyarrow_names_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match="pip install pyarrow"):
        table("PAR1")


def test_mpc_orb_gives_forces_in_its_own_units_and_any_set_of_elements():
    (orbit,) = table(json.dumps(MPC_ORB)).orbits([0])
    assert orbit.non_gravitational.transverse / TIME_DAYS**2 / -2.5e-14 == pytest.approx(1)
    assert assert_is_the_sample(table(json.dumps(MPC_ORB | {"CAR": None})), within=1e-10) == ""
    equatorial = MPC_ORB | {"system_data": {"refplane": "Equatorial", "refframe": "ICRF"}}
    turned = table(json.dumps(equatorial)).states()[0]
    assert equatorial_from_ecliptic(turned) == pytest.approx(STATE)
    names = {"permid": "999P", "iau_name": "Sample"}
    assert table(json.dumps(MPC_ORB | {"designation_data": names})).labels() == ["999P/Sample"]


def test_an_opm_may_be_about_a_planet_in_utc_and_without_units():
    text = opm(STATE - EARTH.state(time_from_jd(EPOCH)), "EARTH", "GCRF")
    text = text.replace("= TDB", "= UTC").replace(
        "2025-325T00:00:00.000", "2025-11-20T23:58:50.8172Z"
    )
    bare = re.sub(r" \[.*\]", "", text)
    assert assert_is_the_sample(table(bare), within=1e-10) == ""  # the date is good to 0.1 ms


def test_an_opms_other_blocks_are_checked_used_or_reported():
    size = (
        f"SEMI_MAJOR_AXIS = {A * AU_KM} [km]\nECCENTRICITY = {E}\nGM = {SUN_GM_KM3_S2} [km**3/s**2]"
    )
    assert assert_is_the_sample(table(opm(more=size))) == ""
    burn = "MAN_EPOCH_IGNITION = 2026-01-01T00:00:00\nMAN_DV_1 = 0.1 [km/s]"
    assert "manoeuvres are not applied" in assert_is_the_sample(table(opm(more=burn)))
    sail = "MASS = 100 [kg]\nSOLAR_RAD_AREA = 20 [m**2]\nSOLAR_RAD_COEFF = 1.5"
    (orbit,) = table(opm(more=sail)).orbits([0])
    m_s2 = orbit.non_gravitational.radial * 1e3 * SUN_GM_KM3_S2 / AU_KM**2
    assert m_s2 == pytest.approx(4.54e-6 * 1.5 * 20 / 100, rel=1e-3)  # sunlight's pressure at 1 au


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (opm(frame="TOD"), "frame 'TOD'"),
        (opm(frame="ITRF2000"), "frame 'ITRF2000'"),
        (opm(centre="IO"), "centre 'IO'"),
        (opm().replace("= TDB", "= MET"), "time scale 'MET'"),
        (opm().replace("[km/s]", "[ft/s]"), "unit of ._DOT"),
        (opm().replace("Z_DOT", "COMMENT"), "lacks Z_DOT"),
        (opm(more="ECCENTRICITY = 0.5"), "disagree"),
        ('<!DOCTYPE a><opm id="CCSDS_OPM_VERS"/>', "DOCTYPE"),
        (json.dumps(MPC_ORB).replace("Ecliptic", "Galactic"), "frame 'Galactic'"),
        ("PAR1\0\0", "Parquet file cut short"),
    ],
    ids=lambda text: text[-20:],
)
def test_what_a_format_allows_and_we_cannot_use_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        table(text)
