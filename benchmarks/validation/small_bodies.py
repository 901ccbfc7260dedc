"""The motion of small bodies, against JPL."""

import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import workbench
from benchmarks.harness import outside
from benchmarks.validation.row import Row
from tests.sky.truth import horizons_states_km
from workbench.kernels.units import AU_KM, DAY_S, YEAR_DAYS
from workbench.mission.parts.catalogue_filter import asteroids
from workbench.sky.body import DAY
from workbench.sky.catalogue import find_orbit
from workbench.sky.planets import EARTH
from workbench.sky.small_bodies.close_approaches import CloseApproach, close_approaches
from workbench.sky.small_bodies.motion import KeplerBody, NBody
from workbench.sky.small_bodies.orbit import Orbit
from workbench.sky.time import jd_from_time, time_from_jd

_BEFORE_APOPHIS_PASSES_JD = 2_462_230.0


def rows() -> list[Row]:
    truth = outside() / "data/truth"
    names = "Apophis", "Bennu", "Didymos", "2011 AA37", "2024 YR4"
    positions = [_position(truth, name) for name in names]
    return [*positions, *_apophis(truth), _approaches(truth), _impact(truth), _moid()]


def _passes(orbit: Orbit, jd: float) -> list[CloseApproach]:
    time = time_from_jd(jd)
    return close_approaches(NBody(orbit), EARTH, time - 5 * DAY, time + 5 * DAY, 1.0)


def _position(truth: Path, name: str) -> Row:
    jd, states_km = horizons_states_km(truth / f"horizons_{name.lower().replace(' ', '_')}.txt")
    orbit, row = find_orbit(name), int(jd.searchsorted(_BEFORE_APOPHIS_PASSES_JD)) - 1
    nbody_km, kepler_km = (
        np.linalg.norm(kind(orbit).state(time_from_jd(jd[row]))[:3] * AU_KM - states_km[row, :3])
        for kind in (NBody, KeplerBody)
    )
    return Row(
        f"Miss of {name}, {(jd[row] - orbit.epoch_jd_tdb) / YEAR_DAYS:.1f} years on, km",
        "JPL Horizons",
        "0",
        f"{nbody_km:,.0f} (Kepler: {kepler_km:,.0f})",
        "The catalogue's orbit is another fit, rounded, with no non-gravitational force.",
    )


def _apophis(truth: Path) -> list[Row]:
    jpl = json.loads((truth / "apophis_2029.json").read_text())["close_approach_jpl_orbit_220"]
    (met,) = _passes(find_orbit("Apophis", truth / "horizons_apophis.txt"), jpl["jd_tdb"])
    work, source = "Apophis in 2029, from Horizons' state of 2026", "JPL orbit 220"
    distances_km = (f"{au * AU_KM:,.1f}" for au in (jpl["dist_au"], met.distance))
    late_s = (jd_from_time(met.time) - jpl["jd_tdb"]) * DAY_S
    return [
        Row(f"{work}: distance, km", source, *distances_km),
        Row(f"{work}: lateness, s", source, "0", f"{late_s:.2f}"),
    ]


def _approaches(truth: Path) -> Row:
    listed = json.loads((truth / "jpl_close_approaches_2026-07.json").read_text())["approaches"]
    tried, missed = 0, []
    for jpl in listed:
        try:
            orbit = find_orbit(jpl["des"])
        except workbench.InputError:
            continue
        if orbit.uncertainty in (0, 1, 2):
            tried += 1
            missed += [] if _is_found(orbit, jpl["jd"], jpl["dist"]) else [jpl["des"]]
    return Row(
        "Approaches of bundled asteroids with U of 2 or less, found within an hour and 1%",
        "JPL close-approach list, 2026-07",
        str(tried),
        f"{tried - len(missed)} (not {', '.join(missed)})",
        "The catalogue's orbits of 2011 LJ19, 2016 JD18 and 2020 GY1 rest on one opposition, and "
        "their results warn of it; from JPL's orbit of 2020, 2020 GY1 is found. 2008 DB is on time "
        "but 2.2% too near, as it is from JPL's orbit of 2020; the list presumably uses a "
        "later one.",
    )


def _is_found(orbit: Orbit, jd: float, distance_au: float) -> bool:
    return any(
        abs(jd_from_time(met.time) - jd) < 1 / 24 and abs(met.distance / distance_au - 1) < 0.01
        for met in _passes(orbit, jd)
    )


def _impact(truth: Path) -> Row:
    jpl = json.loads((truth / "pdc_impacts.json").read_text())["2017 PDC"]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "pdc.csv"
        path.write_text("# equatorial\n" + (truth / "pdc2017_states.csv").read_text())
        (hit,) = _passes(find_orbit("pdc", path), jpl["jd_tdb"])
    return Row(
        "Impact of the hypothetical 2017 PDC, from its state of 2017: lateness, s",
        "JPL",
        "0",
        f"{(jd_from_time(hit.time) - jpl['jd_tdb']) * DAY_S:.1f}",
        "JPL's time is at 100 km altitude, which is at least 5.8 s before the surface.",
    )


def _moid() -> Row:
    path = outside() / "data/formats/sbdb_query_csv/neo_2020_all_columns.csv"
    misses = asteroids(path)["moid_au"] - pd.read_csv(path, usecols=["moid"])["moid"]
    work = f"Largest difference in Earth MOID among {misses.count():,} asteroids, au"
    return Row(work, "JPL SBDB", "0", f"{misses.abs().max():.1e}")
