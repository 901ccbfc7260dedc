"""The switching structure: the sequence of burns and coasts on a leg.

It is first read from free throttles. Pontryagin's principle then asks for the mode with the best
Hamiltonian among those that can be lit, which shows any missing arc.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from workbench.kernels.jit import Array, Indices
from workbench.kernels.propulsion.engine import OFF, ON
from workbench.solvers.lowthrust.bang_bang import full_burns
from workbench.solvers.lowthrust.direct.constraints.distance import SURPLUS_MARGIN
from workbench.solvers.lowthrust.direct.equinoctial import states_of
from workbench.solvers.lowthrust.direct.force_model import ForceModel
from workbench.solvers.lowthrust.direct.mesh import Mesh, Span, merged, span_of
from workbench.solvers.lowthrust.direct.path import Path
from workbench.solvers.trajectory import Leg

_THROTTLE_TOLERANCE = 2e-3  # a throttle this close to a limit is at it
_WRONG_SIGN = 1e-3  # of the switching function: any less is not worth a new arc
_NEW_ARC = 0.02  # about a day: a new arc starts short, so that the flight is nearly unchanged
_SURELY_LIT = 10 * SURPLUS_MARGIN  # nearer its limit, a mode may be the one that has just gone out
_CHECKS = 200  # of the power along a burn


def burns_and_coasts(path: Path, edges: Array) -> list[Span]:
    """Burns and coasts with the same time in each mode as the throttles, averaged over segments."""
    modes = 1 if path.shares is None else path.shares.shape[1]
    throttles = np.diff(path.burn_times(edges, modes), axis=0) / np.diff(edges)[:, None]
    burns, least = [], _THROTTLE_TOLERANCE * max(throttles.sum(axis=1).max(), 0.01)
    for thruster in range(modes):  # it runs in its own mode, and in all higher ones
        throttle = throttles[:, thruster:].sum(axis=1)
        throttle[throttle < least] = 0
        throttle[throttle > 1 - _THROTTLE_TOLERANCE] = 1
        burns += full_burns(edges, throttle)
    times = np.unique([edges[0], *np.ravel(burns), edges[-1]])
    return merged(
        [
            span_of(sum(on < (start + end) / 2 < off for on, off in burns), start, end)
            for start, end in pairwise(times.tolist())
        ]
    )


def within_power(forces: ForceModel, path: Path, spans: list[Span], shortfall: float) -> list[Span]:
    """Thrusters go out where they lack power, but for a passing lack of under a `shortfall`."""
    if forces.engine.is_ideal:
        return spans
    cut = []
    for span in spans:
        edges = np.linspace(span.start, span.end, _CHECKS + 1)
        times = (edges[:-1] + edges[1:]) / 2
        positions, running = states_of(path.elements_at(times))[:, :3], np.zeros(_CHECKS, int)
        for mode in range(ON, span.running + 1):
            running[_is_lit(forces.surplus(times, positions, mode), shortfall)] = mode
        cut += [
            span_of(n, *ends) for n, ends in zip(running.tolist(), pairwise(edges), strict=True)
        ]
    return merged(cut)


def _is_lit(surplus: Array, shortfall: float) -> NDArray[np.bool_]:
    lit = surplus >= 0
    for outage in np.split(np.arange(len(lit)), np.flatnonzero(np.diff(lit)) + 1)[1:-1]:
        lit[outage] = surplus[outage].min() >= -shortfall
    return lit


def running_of(mesh: Mesh, times: Array) -> Indices:
    """The mode at each sample of a leg, where a repeated time begins the next arc."""
    return np.array([arc.running for arc in mesh])[_arc_numbers(times)]


def _arc_numbers(times: Array) -> Indices:
    return np.r_[0, np.cumsum(np.diff(times) == 0)]


def gains(forces: ForceModel, mesh: Mesh, leg: Leg, coasts: tuple[float, float]) -> Array:
    """What each mode, from OFF up, would gain in the Hamiltonian over the one flown at each sample.

    The unit is one thruster's flow, as in the switching function. A barred mode has -inf.
    """
    samples, modes = np.arange(len(leg.times)), forces.engine.modes
    place, values = (leg.times, leg.states[:, :3]), [0 * leg.switching, leg.switching]
    if len(modes) > 1 and leg.costates is not None:
        primer = np.linalg.norm(leg.costates[:, 3:6], axis=1) / leg.states[:, 6]
        one = forces.performance(*place, modes[0])
        for mode in modes[1:]:
            full = forces.performance(*place, mode)
            switching = leg.switching + (full.exhaust_speed - one.exhaust_speed) * primer
            values.append(switching * full.flow / one.flow)
    gained = np.array(values) - np.array(values)[running_of(mesh, leg.times), samples]
    for mode in modes:
        gained[mode, forces.surplus(*place, mode) < _SURELY_LIT] = -np.inf
    first, last = coasts
    is_forced = (leg.times < leg.times[0] + first + 1e-6) & bool(first)
    is_forced |= (leg.times > leg.times[-1] - last - 1e-6) & bool(last)
    gained[ON:, is_forced] = -np.inf
    return gained


def with_best_switching(mesh: Mesh, leg: Leg, gained: Array) -> Leg:
    """The switching function of the mode that burns, or the best that may; at most 0 if none."""
    best = gained[ON:].max(axis=0)
    coasting = np.where(np.isfinite(best), best, leg.switching.clip(max=0.0))
    return replace(leg, switching=np.where(running_of(mesh, leg.times), -gained[OFF], coasting))


def with_missing_arcs(
    mesh: Mesh, leg: Leg, gained: Array, coasts: tuple[float, float]
) -> list[Span]:
    """Insert a short arc of another mode wherever in an arc that mode would gain most."""
    numbers, spans = _arc_numbers(leg.times), []
    for number, arc in enumerate(mesh):
        start, end, inside = arc.edges[0], arc.edges[-1], numbers == number
        wrong = gained[:, inside]
        if wrong.max() < _WRONG_SIGN:
            spans.append(span_of(arc.running, start, end))
            continue
        better, sample = np.unravel_index(wrong.argmax(), wrong.shape)
        worst, half = leg.times[inside][sample], min(_NEW_ARC, (end - start) / 4) / 2
        first = max(worst - half, start, leg.times[0] + coasts[0])
        last = min(worst + half, end, leg.times[-1] - coasts[1])
        modes, times = (arc.running, int(better), arc.running), pairwise((start, first, last, end))
        spans += [span_of(mode, *ends) for mode, ends in zip(modes, times, strict=True)]
    return merged(spans)
