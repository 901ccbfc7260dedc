"""A teaching problem: the most orbital energy that a steady acceleration gives in a set time."""

import math
from numbers import Real
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp

from workbench.errors import InputError, NoSolution
from workbench.kernels.jit import Array
from workbench.kernels.propulsion.engine import Engine
from workbench.kernels.propulsion.power import CONSTANT
from workbench.mission.parts.quantities import is_bare
from workbench.sky.planets import perturbers
from workbench.solvers.lowthrust.direct.force_model import ForceModel
from workbench.solvers.lowthrust.direct.mesh import Mesh, Span, bang_bang_mesh, refined
from workbench.solvers.lowthrust.direct.mesh_refinement import (
    BANG_BANG_OPTIONS,
    MISS_GOAL,
    splits_for,
)
from workbench.solvers.lowthrust.direct.nlp.program import IPOPT_LOCK, Program, Term
from workbench.solvers.lowthrust.direct.parallel_shooting import ParallelShooting, SolvedLeg
from workbench.solvers.lowthrust.direct.path import Path, path_of, unit
from workbench.solvers.lowthrust.direct.replay import leg_of, misses
from workbench.solvers.lowthrust.direct.runge_kutta import ArcKind
from workbench.solvers.trajectory import Leg

_MOST_REVOLUTIONS, _MESHES = 30, 5
_ENERGY = Term(lambda x, _: (x[1] ** 2 + x[2] ** 2 - 1) / (2 * x[0]) - x[3], 4)


class Spiral(NamedTuple):
    """The flight that `most_energy` finds, in any units in which the central body's GM is 1.

    Attributes
    ----------
    energy : float
        The orbital energy of a unit mass at the end.
    times : numpy.ndarray, shape (n,)
        The times of the samples, from 0.
    positions, velocities : numpy.ndarray, shape (n, 2)
        Their x and y.
    steering_deg : numpy.ndarray, shape (n,)
        The direction of thrust, deg outwards from the local horizontal.

    Examples
    --------
    >>> import workbench as wb
    >>> spiral = wb.most_energy(radius=1, acceleration=0.01, duration=10)
    >>> start = spiral.positions[0].round(6) + 0.0  # which turns -0.0 into 0.0
    >>> start.tolist(), round(spiral.times[-1])
    ([1.0, 0.0], 10)
    """

    energy: float
    times: Array
    positions: Array
    velocities: Array
    steering_deg: Array


def most_energy(radius: float, acceleration: float, duration: float) -> Spiral:
    """Steer a steady acceleration from a circular orbit to the highest orbital energy.

    Use any units of length and time in which the central body's GM is 1.

    Parameters
    ----------
    radius : float
        The radius of the first orbit, in the unit of length.
    acceleration : float
        The size of the acceleration, in length over time squared.
    duration : float
        How long it lasts, in the unit of time; at most 30 periods of the first orbit.

    Returns
    -------
    Spiral
        The final `energy`, and `times`, `positions`, `velocities` and `steering_deg` on the way.

    Raises
    ------
    NoSolution
        If the direct method does not converge.

    Examples
    --------
    >>> import workbench as wb
    >>> round(wb.most_energy(radius=1, acceleration=0.01, duration=10).energy, 3)
    -0.405
    """
    for name, value in {
        "radius": radius,
        "acceleration": acceleration,
        "duration": duration,
    }.items():
        if not is_bare(value, Real) or not 1e-9 <= float(value) <= 1e9:
            raise InputError(
                f"{name}: {value!r:.40} is out of range; give from 1e-9 to 1e9, with no unit."
            )
    period = radius**1.5  # over 2 pi: the problem is solved for a radius of 1
    if duration > 2 * math.pi * period * _MOST_REVOLUTIONS:
        raise InputError(
            f"duration: it is over {_MOST_REVOLUTIONS} of the first orbit; shorten it."
        )
    engine = Engine(acceleration * radius**2, math.inf, CONSTANT)
    forces = ForceModel(engine, perturbers([], 0.0, 0.0), np.empty(0))
    path = _along_the_velocity(engine, duration / period)
    mesh = bang_bang_mesh(forces, path, [Span(ArcKind.BURN, 0.0, duration / period)])
    for _ in range(_MESHES):
        solved_leg = _steered(forces, mesh, path)
        leg = leg_of(forces, solved_leg, running_cost=False)
        if ((missed := misses(forces, leg)).leg <= MISS_GOAL).all():
            return _scaled(leg.times * period, leg.states, leg.thrust, radius)
        mesh, path = refined(solved_leg.mesh, splits_for(missed)), solved_leg.path
    raise NoSolution("No mesh made the spiral accurate; shorten it or lower the acceleration.")


def _along_the_velocity(engine: Engine, duration: float) -> Path:
    """The steering that gains energy fastest at each moment, which is not the best overall."""

    def rates(_: float, state: Array) -> Array:
        position, velocity = state[:3], state[3:]
        push = engine.thrust * velocity / math.hypot(*velocity)
        return np.r_[velocity, push - position / math.hypot(*position) ** 3]

    flown = solve_ivp(rates, (0, duration), np.eye(6)[0] + np.eye(6)[4], rtol=1e-8, atol=1e-8)
    states = np.column_stack([flown.y.T, np.ones_like(flown.t)])
    thrust = engine.thrust * unit(states[:, 3:6])
    return path_of(engine, Leg(flown.t, states, thrust, np.full_like(flown.t, np.nan)), 0.0)


def _steered(forces: ForceModel, mesh: Mesh, guess: Path) -> SolvedLeg:
    with IPOPT_LOCK:
        program, ends = Program(), guess.times[[0, -1]]
        leg = ParallelShooting(program, forces, mesh, guess, *program.unknowns(ends, ends, ends))
        circle = guess.elements[0]
        program.bound_difference(program.unknowns(circle, circle, circle), leg.states[0], 0.0, 0.0)
        energy = program.unknowns(0.0)
        program.require(_ENERGY, np.r_[leg.states[-1, :3], energy])
        program.add_cost(energy, -1 / forces.engine.thrust)
        optimum = program.solve(BANG_BANG_OPTIONS | {"max_iter": 200})
        if not optimum.converged:
            raise NoSolution("The spiral did not converge; shorten it or lower the acceleration.")
        return leg.solved_leg(optimum, 1 / forces.engine.thrust)


def _scaled(times: Array, states: Array, thrust: Array, radius: float) -> Spiral:
    positions, velocities = states[:, :2] * radius, states[:, 3:5] / math.sqrt(radius)
    energy = velocities[-1] @ velocities[-1] / 2 - 1 / math.hypot(*positions[-1])
    (x, y), (push_x, push_y) = positions.T, thrust.T[:2]
    steering = np.arctan2(x * push_x + y * push_y, x * push_y - y * push_x)
    return Spiral(float(energy), times, positions, velocities, np.degrees(steering))
