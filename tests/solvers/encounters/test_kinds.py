"""What each kind of encounter demands and costs."""

import casadi
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench.solvers.encounters.kinds import (
    Departure,
    Flyby,
    GravityAssist,
    Intercept,
    Rendezvous,
    Stay,
)

# At a v-infinity of 1 the hyperbola's eccentricity is 2, so the largest turn is 60 degrees.
ASSIST = GravityAssist(gm=2.0, radius=1.5, lowest_periapsis=2.0)
AHEAD = np.array([1.0, 0.0, 0.0])


def turned(angle_deg, speed=1.0):
    return speed * np.array([np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg)), 0.0])


def allows(encounter, arriving, leaving):
    demands = encounter.constraints(arriving, leaving)
    return all(low - 1e-9 <= value <= high + 1e-9 for value, low, high in demands)


@pytest.mark.parametrize(
    ("encounter", "allowed", "forbidden"),
    [
        (ASSIST, turned(59.9), turned(60.1)),
        (ASSIST, turned(-10), turned(-10, 1.001)),
        (Flyby(), AHEAD, turned(0.1)),
        (Departure(), 0 * AHEAD, 1e-6 * AHEAD),
        (Departure(vinf_max=0.1), turned(130, 0.099), turned(130, 0.101)),
    ],
)
def test_what_may_leave(encounter, allowed, forbidden):
    assert allows(encounter, AHEAD, allowed) and not allows(encounter, AHEAD, forbidden)


@pytest.mark.parametrize("encounter", [ASSIST, Flyby(), Departure(), Departure(vinf_max=0.1)])
def test_the_demands_are_the_same_on_symbols(encounter):
    symbols = [casadi.SX.sym(name, 3) for name in ("arriving", "leaving")]
    values = casadi.vertcat(*(demand.value for demand in encounter.constraints(*symbols)))
    traced = casadi.Function("demands", symbols, [values])(AHEAD, turned(70, 1.2))
    plain = [demand.value for demand in encounter.constraints(AHEAD, turned(70, 1.2))]
    assert traced.full().ravel() == pytest.approx(plain)


@given(st.floats(-179, 179), st.floats(0.1, 3))
def test_an_assist_leaves_as_near_the_wanted_direction_as_it_may(angle_deg, speed):
    (leaving,) = ASSIST.nearest_leaving(AHEAD[None], turned(angle_deg, speed)[None])
    assert leaving == pytest.approx(turned(np.clip(angle_deg, -60, 60)), abs=1e-9)


def test_an_assist_reports_its_turn_and_altitude():
    assert ASSIST.turn(AHEAD, turned(60)) == pytest.approx((np.pi / 3, 0.5, True))
    gentle = ASSIST.turn(AHEAD, turned(30))
    assert gentle.altitude == pytest.approx(2 / np.sin(np.radians(15)) - 2 - 1.5)
    assert not gentle.altitude_binds


def test_the_burn_from_earth_orbit_to_mars_is_the_textbooks():
    """A Hohmann transfer's 2.943 km/s of v-infinity takes 3.590 km/s from a 300 km orbit."""
    parked = {"parking_speed": np.sqrt(398_600 / 6678)}
    assert Departure(**parked).delta_v(2.943) == pytest.approx(3.590, abs=5e-4)
    assert Rendezvous(**parked).delta_v(2.943) == Departure(**parked).delta_v(2.943)


def test_only_a_change_of_velocity_is_paid_for():
    kinds = [Departure(), Departure(vinf_max=2), Stay(), Rendezvous(), Flyby(), Intercept(), ASSIST]
    assert [encounter.delta_v(3.0) for encounter in kinds] == [3, 1, 3, 3, 0, 0, 0]
