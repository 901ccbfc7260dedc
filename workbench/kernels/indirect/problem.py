"""The multi-point boundary-value problem of a route: its data, unknowns and homotopy parameters.

The unknowns `z` are a table with one row for each leg. The residuals form a table of the same
shape, each in the place of the unknown that it determines, so fixing an unknown drops its equation.

A table with more than COLUMNS columns has a burn schedule: the further columns are the times at
which each burn starts and ends, and their conditions are that the switching function is at its
threshold there.
"""

from typing import NamedTuple

import numpy as np

from workbench.kernels.forces.perturbers import Perturbers
from workbench.kernels.indirect.limits.launch import LaunchLimits
from workbench.kernels.jit import Array, Indices, routine
from workbench.kernels.numerics.track import Track, component, locate
from workbench.kernels.numerics.vectors import Vector
from workbench.kernels.propulsion.engine import Engine

# The columns. The first twelve are the leg's initial conditions.
COSTATES = 0  # seven; the conditions are the six elements at the end, and the mass costate
LONGITUDE, END_MASS_COSTATE = 5, 6  # two of those conditions
START_MASS = 7
LEAVING = 8  # three: velocity relative to the body left
START = 11
ARRIVING = 12  # three: velocity relative to the body reached
END = 15
GAP_MULTIPLIER = 16  # of the limits on the stay before the leg; in row 0, on the whole duration
SPEED_MULTIPLIER = 17  # of the equal v-infinities of the assist before the leg
TURN_MULTIPLIER = 18  # of its lowest altitude
# Pairs of the time and multiplier of a touch of the least distance from the Sun; zeros if unused.
TOUCHES, MOST_TOUCHES = 19, 4
COLUMNS = TOUCHES + 2 * MOST_TOUCHES
# In a schedule, NEVER pads a row, and ends a burn that lasts to the end of the leg. A burn that
# starts with the leg starts at -NEVER.
NEVER = 1e9

# A leg's row of `ends` holds its final state, and then these. The column of a touch's time holds
# r . v there, that of its multiplier r^2, and that of a scheduled time S less its threshold.
FIRST_EDGE, LAST_EDGE = 16, 17  # the engine's part of the Hamiltonian beside each forced coast
AGEING = 18  # the derivative of the leg's cost by the launch time, through the array's age

LAUNCH, ASSIST, FLYBY, STAY = range(4)  # the encounter at the start of a leg
FINAL_MASS, TIME, MOMENTUM, PAYOFF = range(4)  # the objectives
NO_CURVE = -1

LEG = np.dtype(
    [
        ("encounter", np.int64),
        ("origin", np.int64),  # this and the next are indices of curves
        ("target", np.int64),
        ("start_early", float),
        ("start_late", float),
        ("end_early", float),
        ("end_late", float),
        ("gap_least", float),  # this and the next bound the time of GAP_MULTIPLIER
        ("gap_most", float),
        ("gm_over_periapsis", float),  # GM over the lowest periapsis of the assist
        ("first_coast", float),  # this and the next are forced, at the leg's start and end
        ("last_coast", float),
        ("mass_change", float),  # at the encounter
        ("vinf_max", float),  # of the fly-by
    ]
)


class Curves(NamedTuple):
    """Several tracks in one, since kernels take no lists. Curve n has knots from `firsts[n]`."""

    track: Track
    firsts: Indices


class Problem(NamedTuple):
    engine: Engine
    perturbers: Perturbers
    muted: Array
    curves: Curves
    legs: np.ndarray  # of LEG
    launch_mass: int  # a curve, or NO_CURVE
    payoff: int  # likewise: an impact's value per unit of momentum, a vector by date
    objective: int
    matches_velocity: bool  # at the arrival
    sense: float  # -1 if the flight is retrograde
    most_swept: float  # the angle that free dates should keep each leg under, or infinity
    launch: LaunchLimits
    arrival_vinf_max: float
    min_sun_distance: float


class Settings(NamedTuple):
    """The homotopy parameters. The first three and the last define the `Throttle`."""

    cost_weight: float
    smoothing: float
    overthrottle: float
    objective_weight: float  # of any objective but the final mass
    perturber_share: float  # the share of the perturbers' gravity that acts
    vinf_max: float
    propellant_limit: float
    proximal_weight: float  # of the penalty on moving dates, v-infinities and burns
    thrust_reserve: float = 0.0  # the thrust available over the thrust needed, less 1
    sun_penalty: float = 0.0  # 1 while a penalty stands for the least distance from the Sun


@routine
def curve_at(curves: Curves, curve: int, at: float) -> tuple[Vector, Vector, Vector, Vector]:
    """A curve's two vectors, such as position and velocity, and then the rate of each."""
    track = curves.track
    piece = locate(track.knots, curves.firsts[curve], curves.firsts[curve + 1] - 1, at)
    x, y, z = (
        component(track, piece, 0, at),
        component(track, piece, 1, at),
        component(track, piece, 2, at),
    )
    u, v, w = (
        component(track, piece, 3, at),
        component(track, piece, 4, at),
        component(track, piece, 5, at),
    )
    return (x[0], y[0], z[0]), (u[0], v[0], w[0]), (x[1], y[1], z[1]), (u[1], v[1], w[1])


@routine
def launch_mass_at(curves: Curves, curve: int, vinf: float) -> tuple[float, float]:
    """What the launcher lifts, which may be over 1, and its derivative by the v-infinity."""
    if curve == NO_CURVE:
        return 1.0, 0.0
    mass, _, slope, _ = curve_at(curves, curve, vinf)
    return mass[0], slope[0]
