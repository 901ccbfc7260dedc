"""Ballistic flights: Lambert arcs from body to body, checked by numerical integration."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.errors import NoSolution
from workbench.kernels.jit import Array
from workbench.kernels.lambert.grid import ARC, CostModel
from workbench.kernels.lambert.izzo import lambert_arcs
from workbench.kernels.twobody.coast import trace_coast
from workbench.kernels.twobody.kepler import kepler_states
from workbench.sky.body import Body
from workbench.solvers.encounters.kinds import Departure, Encounter
from workbench.solvers.impulsive.arc_grid import TIME_MS, ArcGrid
from workbench.solvers.trajectory import Event, Flight, Leg, Verification

_TOLERANCE = 1e-14
_LEAST_SAMPLES, _SAMPLES_A_STEP = 200, 3


class ArcRules(NamedTuple):
    """The encounters at the two ends of an arc, and which arcs may be flown."""

    leaving: Encounter
    arriving: Encounter
    max_revolutions: int
    retrograde_too: bool

    @property
    def cost_model(self) -> CostModel:
        """As the compiled grid takes them."""
        speeds = self.leaving.parking_speed, self.arriving.parking_speed
        pays = float(self.arriving.matches_velocity)
        return CostModel(*speeds, pays, self.max_revolutions, self.retrograde_too)


class Hop(NamedTuple):
    """One cell of an `ArcGrid`."""

    origin: Body
    target: Body
    departure_ms: int
    duration_ms: int
    rules: ArcRules


def ballistic_flight(hops: Sequence[Hop]) -> Flight:
    """The cheapest arc of each hop. Between two hops the spacecraft stays with the body."""
    legs, events, misses = [], [], []
    for hop in hops:
        start, duration = hop.departure_ms / TIME_MS, hop.duration_ms / TIME_MS
        origin, target = hop.origin.state(start), hop.target.state(start + duration)
        leaving, arriving = _cheapest_arc(hop, origin, target)
        leg, flown = coast_leg(np.r_[origin[:3], leaving], start, duration)
        legs.append(leg)
        misses.append((math.dist(flown[:3], target[:3]), math.dist(flown[3:], arriving)))
        kind = hop.rules.arriving.kind
        vinf = math.dist(leaving, origin[3:]), math.dist(arriving, target[3:])
        events.append(Event(Departure.kind, hop.origin.name, start, vinf[0], math.nan))
        events.append(Event(kind, hop.target.name, start + duration, vinf[1], math.nan))
    return Flight("lambert", legs, events, Verification(*np.max(misses, axis=0)))


def _cheapest_arc(hop: Hop, origin: Array, target: Array) -> tuple[Array, Array]:
    grid = ArcGrid(np.array([hop.departure_ms]), np.array([hop.duration_ms]), hop.rules.cost_model)
    arc = grid.solve(origin[None].copy(), target[None].copy())[ARC].item()
    if math.isinf(arc):
        raise NoSolution(
            f"No arc joins {hop.origin.name} and {hop.target.name} on these dates; choose others."
        )
    revolutions, branch = divmod(int(arc if arc >= 0 else -1 - arc), 2)
    ends, time = (origin[None, :3].copy(), target[None, :3].copy()), grid.durations_ms / TIME_MS
    _, leaving, arriving = lambert_arcs(*ends, time, revolutions, arc >= 0, branch)
    return leaving[0], arriving[0]


def coast_leg(
    state: Array, start: float, duration: float, least_samples: int = _LEAST_SAMPLES
) -> tuple[Leg, Array]:
    """Samples of the conic, closest where it bends most, and its end as integrated."""
    path = trace_coast(state, duration, _TOLERANCE)
    steps = len(path.coefficients)
    step_numbers = np.linspace(0, steps, max(least_samples, _SAMPLES_A_STEP * steps))
    elapsed = np.interp(step_numbers, np.arange(steps + 1), path.knots)
    blank = np.full(len(elapsed), np.nan)
    states = np.c_[kepler_states(state, elapsed), blank]
    flown = path(duration) if path.knots[-1] == duration else np.full(6, np.inf)
    return Leg(start + elapsed, states, np.zeros((len(elapsed), 3)), blank), flown
