"""Sampling a solved leg, and measuring its error by integrating its thrust again.

The replay shares nothing with the transcription: it is Cartesian, adaptive, and reads the thrust
from a cubic spline of the samples, as a user of the result would.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from workbench.kernels.forces.thrust_history import fly_pieces
from workbench.kernels.jit import Array
from workbench.kernels.numerics.track import Track, hermite, hermite_error, joined
from workbench.kernels.propulsion.engine import ON, Engine
from workbench.solvers.lowthrust.direct.equinoctial import axes_of, states_of
from workbench.solvers.lowthrust.direct.force_model import ForceModel
from workbench.solvers.lowthrust.direct.parallel_shooting import SolvedLeg
from workbench.solvers.lowthrust.direct.runge_kutta import SAMPLES
from workbench.solvers.lowthrust.direct.switches import running_of
from workbench.solvers.trajectory import Leg


class Misses(NamedTuple):
    """Errors in position, velocity and relative mass."""

    leg: Array  # the largest along the leg, flown from its start
    segments: Array  # a row for each segment, flown from its own start
    steps: Array  # for each segment, the largest position error between consecutive samples


def leg_of(forces: ForceModel, solved_leg: SolvedLeg, running_cost: bool) -> Leg:
    """Arcs keep both their ends, so a switch is two samples at one time.

    With a `running_cost`, propellant is counted as it burns, so that the mass costate ends at 0.
    """
    kept = np.ones(solved_leg.times.shape, dtype=bool)
    kept[:, -1] = False
    kept[np.cumsum([len(arc.edges) - 1 for arc in solved_leg.mesh]) - 1, -1] = True
    elements, costates = solved_leg.elements[kept], solved_leg.costates[kept]
    times, states = solved_leg.times[kept], states_of(elements)
    running = running_of(solved_leg.mesh, times)
    full = forces.performance(times, states[:, :3], np.maximum(running, ON))
    steering = np.einsum("ni,nij->nj", solved_leg.controls[kept][:, :3], axes_of(elements))
    place = (states[:, :3] ** 2).sum(axis=1), times - forces.launch_time
    primer = np.linalg.norm(costates[:, 3:6], axis=1)
    switching = forces.engine.at(*place).exhaust_speed * primer / states[:, 6] + costates[:, 6]
    costates[:, 6] += running_cost
    leg = Leg(times, states, full.thrust[:, None] * steering, switching, costates)
    if forces.engine.is_ideal:
        return leg
    # Rounding gives up a little power, which on a falling curve would add thrust.
    unrounded = forces.engine.at(*place, running).thrust
    thrust = np.where(unrounded, np.minimum(full.thrust, unrounded), full.thrust)
    speed = np.where(running, full.exhaust_speed, np.nan)
    return replace(leg, thrust=thrust[:, None] * steering, running=running, exhaust_speed=speed)


def misses(forces: ForceModel, leg: Leg) -> Misses:
    arcs = np.split(np.arange(len(leg.times)), np.flatnonzero(np.diff(leg.times) == 0) + 1)
    history = leg.thrust
    if leg.exhaust_speed is not None:
        history = np.column_stack([history, np.nan_to_num(leg.exhaust_speed, nan=1.0)])
    thrust = joined([_spline(leg.times[arc], history[arc]) for arc in arcs])
    starts = leg.states[np.concatenate([arc[:-1] for arc in arcs])]
    ends = leg.states[np.concatenate([arc[1:] for arc in arcs])]

    def flown(origins: Array) -> Array:
        model = thrust, forces.engine, forces.launch_time, forces.pulling, forces.muted
        errors = fly_pieces(*model, np.ascontiguousarray(origins)) - ends
        sizes = np.linalg.norm(errors[:, :6].reshape(-1, 2, 3), axis=2)
        return np.nan_to_num(np.column_stack([sizes, np.abs(errors[:, 6]) / ends[:, 6]]), nan=1.0)

    spans = np.concatenate([np.diff(leg.times[arc]) for arc in arcs])
    position, velocity, _ = flown(starts).T
    return Misses(
        flown(starts[:1]).max(axis=0),
        flown(starts[::SAMPLES])[SAMPLES - 1 :: SAMPLES],
        hermite_error(position, velocity, spans).reshape(-1, SAMPLES).max(axis=1),
    )


def _spline(times: Array, values: Array) -> Track:
    return hermite(times, values, CubicSpline(times, values)(times, 1))


def optimality(engine: Engine, legs: list[Leg], gains: list[Array]) -> dict[str, float]:
    """How well the multipliers meet Pontryagin's conditions, which the program never states."""
    if not engine.thrust:
        return {}
    thrust, costates = (
        np.concatenate([getattr(leg, name) for leg in legs]) for name in ("thrust", "costates")
    )
    primer, on = -costates[:, 3:6], thrust.any(axis=1)
    scale = max(np.linalg.norm(primer, axis=1).max(), 1e-9)
    across = np.cross(primer[on], thrust[on] / np.linalg.norm(thrust[on], axis=1)[:, None])
    return {
        "thrust along the primer": np.linalg.norm(across, axis=1).max(initial=0.0) / scale,
        "sign of the switching function": max(gained.max(initial=0.0) for gained in gains),
    }
