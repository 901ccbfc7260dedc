import gzip
import json

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree

from workbench import InputError
from workbench.kernels.twobody.kepler import kepler_states
from workbench.kernels.twobody.moid import moids
from workbench.mission.parts.catalogue_filter import asteroids
from workbench.sky.catalogue import find_orbit
from workbench.sky.catalogue.frame import COLUMNS, orbits_of, states_of
from workbench.sky.catalogue.properties import quick_delta_v_km_s
from workbench.sky.planets import EARTH
from workbench.sky.small_bodies.motion import KeplerBody
from workbench.sky.small_bodies.orbit import state_from_elements
from workbench.sky.time import time_from_jd


def test_filters_combine_sort_and_limit():
    everything = asteroids()
    chosen = asteroids(
        orbit_class=["ATEN", "Apollo"], i_deg=0.1 * u.rad, h_mag=[20, np.inf], hazardous=True,
        sort_by="moid_au", descending=True, limit=5,
    )  # fmt: skip
    passing = everything.query(
        "perihelion_au <= 1.017 & i_deg <= 5.72958 & h_mag >= 20 & hazardous"
    )
    assert list(everything) == list(COLUMNS)
    assert list(chosen["name"]) == list(passing.nlargest(5, "moid_au")["name"])


def test_either_node_may_pass_and_names_match_as_plain_text():
    nodes = asteroids(node_au=[0.99, 1.01])[["ascending_node_au", "descending_node_au"]]
    inside = (nodes - 1).abs() <= 0.01
    assert inside.any(axis=1).all() and not inside.all().any()
    assert list(asteroids(name_contains="2004mn4")["name"]) == ["(99942) Apophis"]
    assert asteroids(name_contains=".*").empty


def test_apophis_has_the_node_distances_that_esa_gives():
    row = asteroids(name_contains="Apophis").iloc[0]
    assert row["ascending_node_au"] == pytest.approx(1.0017, abs=2e-3)
    assert row["descending_node_au"] == pytest.approx(0.7976, abs=2e-3)
    assert (row["orbit_class"], row["hazardous"]) == ("Aten", True)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"i": 5}, "did you mean i_deg"),
        ({"e": [0.5, 0.1]}, "least first"),
        ({"e": np.nan}, "e: nothing lies"),
        ({"orbit_class": "Apolo"}, "did you mean apollo"),
    ],
)
def test_a_bad_filter_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        asteroids(**keys)


def test_rows_give_their_orbits_and_states():
    rows = asteroids(sort_by="delta_v_km_s", limit=3)
    orbits = [find_orbit(name) for name in rows["name"]]
    later = [KeplerBody(orbit).state(time_from_jd(2_462_000.5)) for orbit in orbits]
    assert orbits_of(rows) == orbits
    assert states_of(rows, 2_462_000.5) == pytest.approx(np.array(later))
    with pytest.raises(InputError, match="no longer match"):
        orbits_of(rows.reset_index())


def test_the_quick_delta_v_of_a_circle_at_mars_is_hohmanns():
    circles = np.array([1.0, 1.524])
    escape, mars = quick_delta_v_km_s(circles, circles, np.zeros(2))
    assert (escape, mars) == pytest.approx((3.224, 3.611 + 2.650), abs=0.003)


def test_moids_are_sbdbs_for_the_same_elements(outside):
    path = outside / "data/formats/sbdb_query_csv/neo_2020_all_columns.csv"
    misses = asteroids(path)["moid_au"] - pd.read_csv(path, low_memory=False)["moid"]
    assert misses.count() > 4000 and misses.abs().max() < 1e-4


def test_hazard_flags_are_the_minor_planet_centers_but_at_the_margin(outside):
    with gzip.open(outside / "data/mpc_nea_extended.json.gz") as file:
        flagged = np.array(["PHA_flag" in record for record in json.load(file)])
    assert (asteroids()["hazardous"] == flagged).mean() > 0.995


@settings(max_examples=15)
@given(
    st.floats(0.1, 1.3),
    st.floats(0, 0.95) | st.floats(1.1, 2),
    st.floats(0, 180),
    st.floats(0, 360),
)
def test_the_moid_is_the_least_distance_between_dense_samples(q_au, e, i_deg, peri_deg):
    state, earth = state_from_elements(q_au, e, i_deg, 30, peri_deg, 0), EARTH.state(170)
    half_period = np.pi * (q_au / (1 - e)) ** 1.5 if e < 1 else np.inf
    times = np.sinh(np.linspace(-1, 1, 6001) * np.arcsinh(2 * min(half_period, 15))) / 2
    path = kepler_states(state, times)[:, :3]
    circle = kepler_states(earth, np.linspace(0, 6.3, 3000))[:, :3]
    sampled = KDTree(circle).query(path, distance_upper_bound=1)[0].min()
    assert -1e-9 < sampled - moids(state[None], earth[None])[0] < 3e-3
