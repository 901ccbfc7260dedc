"""Bodies that follow a table of states."""

import json
from dataclasses import replace

import numpy as np
import pytest

import workbench as wb
from tests.sky.samples import EPOCH, STATE, horizons, row, table
from workbench.kernels.forces.nbody import NonGravitational
from workbench.kernels.units import AU_KM
from workbench.sky.catalogue import find_orbit
from workbench.sky.directory import Sky
from workbench.sky.frames import STATE_KM
from workbench.sky.planets import BARYCENTRE, PLANETS
from workbench.sky.small_bodies.motion import KeplerBody, NBody
from workbench.sky.small_bodies.orbit import Orbit, at_nearest_row
from workbench.sky.small_bodies.state_table import StateTable
from workbench.sky.small_bodies.tabulated import TabulatedBody
from workbench.sky.time import time_from_jd
from workbench.studies.running import summary

# A push that the tables do not mention takes this body 15,000 km from its first row's path.
PUSHED = NBody(Orbit("pushed", EPOCH, tuple(STATE), "test", NonGravitational(0, 1e-6)))
JD = EPOCH + np.arange(0, 1001, 10.0)


def states_of(body, jd):
    return body.states(time_from_jd(np.asarray(jd)))


def miss_km(one, other):
    return np.linalg.norm((one - other)[:, :3], axis=1).max() * AU_KM


def horizons_table(body=PUSHED, jd=JD, name="(2099 AB1)"):
    parts = [horizons(state, jd=date) for date, state in zip(jd, states_of(body, jd), strict=True)]
    header, rows = parts[0].split("$$SOE\n")[0], (part.split("$$")[1][4:] for part in parts)
    return header.replace("(2099 AB1)", name) + "$$SOE\n" + "".join(rows) + "$$EOE\n"


def csv_table(name="2099 AB1", jd=JD):
    rows = (row(name, *cells) for cells in np.column_stack([jd, states_of(PUSHED, jd) * STATE_KM]))
    return "\n".join(["# ecliptic", "name,jd,x,y,z,vx,vy,vz", *rows]) + "\n"


@pytest.mark.parametrize("nbody", [True, False])
@pytest.mark.parametrize(
    "text",
    [
        horizons_table(),
        horizons_table(jd=JD[50:]) + horizons_table(jd=JD[:51]),
        csv_table(),
        csv_table(jd=JD[::-1]),
    ],
    ids=["horizons", "two tables", "csv", "backwards"],
)
def test_every_row_is_used_and_so_are_the_dates_between(text, nbody):
    (orbit,) = (read := table(text)).orbits(range(len(read)))
    body, between = Sky(nbody).moving(orbit), np.linspace(JD[0], JD[-1], 777)
    assert miss_km(states_of(body, JD), states_of(PUSHED, JD)) < 1e-4
    assert miss_km(states_of(body, between), states_of(PUSHED, between)) < 0.01
    first_row_alone = NBody(at_nearest_row(orbit, EPOCH))
    assert miss_km(states_of(first_row_alone, JD), states_of(PUSHED, JD)) > 10_000


@pytest.mark.parametrize(("nbody", "free"), [(True, NBody), (False, KeplerBody)])
def test_beyond_its_ends_it_moves_freely_and_its_track_has_no_jump(nbody, free):
    (orbit,) = table(horizons_table()).orbits([0])
    body = TabulatedBody(orbit, nbody)
    for end, jd in ((JD[0], JD[0] - np.arange(1, 200.0)), (JD[-1], JD[-1] + np.arange(1, 200.0))):
        assert np.array_equal(states_of(body, jd), states_of(free(at_nearest_row(orbit, end)), jd))
    for first, last in [(-90.3, 1100.7), (-90.3, -20.1), (-5, 0), (1000, 1003), (1020.2, 1020.2)]:
        times = time_from_jd(EPOCH + np.linspace(first, last, 3000))
        track = body.track(times[0], times[-1])
        assert (np.diff(track.knots) > 0).all()
        assert miss_km(track(times), body.states(times)) < 0.1
        jumps = track.coefficients[:-1].sum(axis=1) - track.coefficients[1:, 0]
        assert abs(jumps).max(initial=0) * AU_KM < (1e-3 if nbody else 0.1)  # a Keplerian cubic


def test_a_table_of_a_planet_is_not_pulled_by_that_planet():
    mars, jd = PLANETS["mars"], JD[:30]
    (orbit,) = table(horizons_table(mars, jd, "Mars Barycenter (4)")).orbits([0])
    between = jd[:-1] + 3
    assert miss_km(states_of(TabulatedBody(orbit), between), states_of(mars, between)) < 1


def test_rows_of_several_bodies_are_sorted_out_and_a_cut_table_loses_only_its_last_row():
    read = table(csv_table("one") + csv_table("two", JD[:3]).split("vz\n")[1])
    assert [len(orbit.table.jd_tdb) for orbit in read.orbits([0, 1])] == [len(JD), 3]
    read = table(horizons_table()[:-12])
    assert len(read.orbits([0])[0].table.jd_tdb) == len(JD) - 1
    assert "cut short" in read.problems[0]


def test_rows_about_another_centre_than_is_assumed_give_themselves_away():
    def warnings(states):
        rows = (row("x", *cells) for cells in np.column_stack([JD, states * STATE_KM]))
        text = "\n".join(["# ecliptic", "name,jd,x,y,z,vx,vy,vz", *rows])
        return table(text).orbits([0])[0].warnings

    assert not warnings(states_of(PUSHED, JD))
    one_slip = states_of(PUSHED, JD)
    one_slip[37, 0] += 1e-4
    assert "its row of 2026-1" in warnings(one_slip)[0]
    assert "check their centre" in warnings(states_of(PUSHED, JD) - states_of(BARYCENTRE, JD))[0]


def test_a_result_and_a_catalogue_keep_the_whole_table(tmp_path, monkeypatch):
    monkeypatch.setenv("WORKBENCH_HOME", str(tmp_path))
    (path := tmp_path / "table.txt").write_text(horizons_table())
    mission = {"study": "ephemeris", "body": "2099 AB1", "dates": ["2028-06-05"]}
    wb.save(result := wb.run(mission | {"catalogue": path}), tmp_path / "result.nc")
    wb.update_catalogue(path)
    path.unlink()
    truth_km = states_of(PUSHED, result["jd_tdb"].values)[:, :3] * AU_KM
    for each in result, wb.run(wb.load(tmp_path / "result.nc")), wb.run(mission):
        assert each["position_km"].values == pytest.approx(truth_km, abs=0.01)
    assert summary(result).facts["Motion"] == "table.txt, tabulated from 2025-11-21 to 2028-08-17"


@pytest.mark.parametrize(("longest_days", "is_beyond"), [(200, False), (300, True)])
def test_a_map_whose_arrivals_pass_the_table_says_so(tmp_path, longest_days, is_beyond):
    (path := tmp_path / "table.txt").write_text(horizons_table())
    mission = {
        "study": "porkchop",
        "catalogue": path,
        "departure": {"date": ["2027-12-01", "2028-01-01"]},
        "arrival": {"body": "2099 AB1", "duration_days": [150, longest_days]},
    }
    assert ("dates outside that span" in wb.run(mission).attrs["warnings"]) == is_beyond


@pytest.mark.parametrize("method", ["indirect", "direct"])
def test_a_rendezvous_with_a_tabulated_body_is_that_with_its_orbit(tmp_path, method):
    mission = {
        "method": method,
        "spacecraft": "cubesat",
        "departure": {"date": "2027-12-27"},
        "arrival": {"body": "2000 SG344", "duration_days": [590, 610]},
    }
    jd = np.arange(2461700.5, 2462600, 20)
    text = horizons_table(NBody(find_orbit("2000 SG344")), jd, "(2000 SG344)")
    (path := tmp_path / "target.txt").write_text(text)
    result, plain = wb.run(mission | {"catalogue": path}), wb.run(mission)
    assert float(result["final_mass_kg"]) == pytest.approx(float(plain["final_mass_kg"]), abs=1e-6)
    assert summary(result).facts["Orbit of 2000 SG344"].startswith("target.txt, tabulated")
    assert "Minor Planet Center" in summary(plain).facts["Orbit of 2000 SG344"]


def test_forces_that_only_the_table_has_do_not_count_as_deflection(tmp_path):
    mission = wb.read_mission(wb.files.bundled("examples") / "deflect-apophis.toml").to_mapping()
    orbit, approach_jd = find_orbit("Apophis"), 2462240.4
    before = NBody(orbit).state(time_from_jd(approach_jd - 30))
    pushed = replace(
        orbit,
        epoch_jd_tdb=approach_jd - 30,
        state=tuple(before),
        non_gravitational=NonGravitational(0, 1e-8),
    )
    jd = np.arange(2460000.4, approach_jd + 50, 10)
    (path := tmp_path / "a.txt").write_text(horizons_table(NBody(pushed), jd, "99942 Apophis"))
    mission["impact"].setdefault("asteroid_mass_kg", 6.1e10)
    result, plain = wb.run(mission | {"catalogue": path}), wb.run(mission)
    assert float(result["deflection_km"]) == pytest.approx(float(plain["deflection_km"]), rel=1e-3)
    assert "table" not in json.loads(result.attrs["orbits"])[mission["arrival"]["body"]]


@pytest.mark.parametrize(
    ("file", "name", "within_km"),
    [
        ("more_formats/horizons/2022CJ5_twenty_years.csv", "2022 CJ5", 5),
        ("truth/horizons_apophis.txt", "Apophis", 20),
        ("truth/horizons_didymos.txt", "Didymos", 0.001),
    ],
)
def test_half_of_horizons_rows_predict_the_other_half(outside, file, name, within_km):
    orbit = find_orbit(name, outside / "data" / file)
    jd, states = orbit.table.jd_tdb, orbit.table.states
    body = TabulatedBody(replace(orbit, table=StateTable.of(jd[::2], states[::2])))
    errors = states_of(body, jd[1:-1:2]) - states[1:-1:2]
    misses_km = np.linalg.norm(errors[:, :3], axis=1) * AU_KM
    assert misses_km.max() < within_km
