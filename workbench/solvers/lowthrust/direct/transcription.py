"""Direct transcription of a route: its legs, boundary conditions and objective as one NLP.

Each leg brings its defects (`parallel_shooting`). Both of its ends meet a body:

    r = r_body(t),    v = v_body(t) + vinf

Each encounter constrains its v-infinities, and may change the mass between two legs. With the
final mass m, the rated thrust T and the exhaust speed c, the cost is proportional to

    final mass    -m                            momentum    -m |vinf|
    time          t_f - t_0 - 0.001 m c / T     payoff      -m vinf . payoff(t_f)

The payoff is a vector that a study supplies, such as the deflection for each unit of momentum.

Conway and Paris (2010), "Spacecraft trajectory optimization using direct transcription and
nonlinear programming", in Conway (editor), Spacecraft Trajectory Optimization, Cambridge
University Press.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from workbench.kernels.jit import Indices
from workbench.solvers.encounters.kinds import Encounter, Intercept, Window, speed_of
from workbench.solvers.lowthrust.direct.constraints.corners import cut_at_corners
from workbench.solvers.lowthrust.direct.constraints.launch import require_launch_mass
from workbench.solvers.lowthrust.direct.equinoctial import LONGITUDE, MASS, cartesian, states_of
from workbench.solvers.lowthrust.direct.force_model import ForceModel
from workbench.solvers.lowthrust.direct.mesh import Mesh, with_forced_coasts
from workbench.solvers.lowthrust.direct.nlp.program import (
    IPOPT_LOCK,
    Optimum,
    Program,
    Symbol,
    Term,
)
from workbench.solvers.lowthrust.direct.nlp.tables import Table, piece_at
from workbench.solvers.lowthrust.direct.parallel_shooting import ParallelShooting, SolvedLeg
from workbench.solvers.lowthrust.direct.path import Path
from workbench.solvers.lowthrust.direct.runge_kutta import ArcKind
from workbench.solvers.problem import Objective, Route, Stop

_SHORTEST_LEG = 0.01  # about half a day
_SHORTEST_COAST = 2e-4  # a forced coast of less, 17 minutes, would pass for a vanished arc
_NEARLY_FEASIBLE = 1e-2
_SWEEP_MARGIN_RAD = 0.01  # where the plane turns, the longitude gains less than the angle swept
_PROPELLANT_WEIGHT = 1e-3  # breaks ties between equally fast flights, for a unique optimum


class Solution(NamedTuple):
    optimum: Optimum
    solved_legs: list[SolvedLeg]  # empty if IPOPT stopped far from feasibility

    @property
    def converged(self) -> bool:
        return self.optimum.converged

    @property
    def paths(self) -> list[Path]:
        return [solved_leg.path for solved_leg in self.solved_legs]


class _End(NamedTuple):
    """The unknowns at one end of a leg."""

    time: Any
    state: Indices
    vinf: Indices  # the velocity relative to the stop's body


class Transcription:
    """Turns meshes and guesses for one route into solutions."""

    def __init__(self, route: Route, check_stop: Callable[[], None]) -> None:
        self.check_stop = check_stop
        self.route, self.forces = route, ForceModel(route.engine, route.perturbers, route.muted)
        self._bodies = [Table(stop.track) for stop in route.stops]
        # IPOPT does best when a unit of time at full thrust changes the cost by about 1.
        thrust = route.engine.thrust or 1.0
        scales = {Objective.FINAL_MASS: route.engine.exhaust_speed / thrust, Objective.TIME: 1.0}
        self._cost_scale = scales.get(route.objective, 1 / max(thrust, 0.01))

    def solve(
        self,
        meshes: Sequence[Mesh],
        guesses: Sequence[Path],
        ipopt: dict,
        fade: float = 0.0,
        damping: float = 0.0,
    ) -> Solution:
        """Free throttles need a width over which the modes `fade`; see `smooth_engine`."""
        with IPOPT_LOCK:
            self.check_stop()
            forces = self.forces.fading(fade) if fade else self.forces
            forces = forces.launched_at(guesses[0].times[0])
            meshes = [
                cut_at_corners(
                    forces, with_forced_coasts(mesh, *forced_coasts(self.route, n)), path
                )
                for n, (mesh, path) in enumerate(zip(meshes, guesses, strict=True))
            ]
            program, legs = self._program(forces, meshes, guesses)
            optimum = program.solve(ipopt, self.check_stop, damping)
            solved = legs if optimum.violation < _NEARLY_FEASIBLE else []
            return Solution(optimum, [leg.solved_leg(optimum, self._cost_scale) for leg in solved])

    def _program(
        self, forces: ForceModel, meshes: Sequence[Mesh], guesses: Sequence[Path]
    ) -> tuple[Program, list[ParallelShooting]]:
        program, route = Program(), self.route
        launch = int(program.unknowns(guesses[0].times[0])) if forces.form.engine.ages else None
        legs, ends = [], list[_End]()
        for n, (mesh, guess) in enumerate(zip(meshes, guesses, strict=True)):
            start = _leaving_time(program, route.stops[n], guess.times[0], ends)
            end = program.unknowns(guess.times[-1], *_bounds(route.stops[n + 1].window))
            legs.append(
                ParallelShooting(
                    program, forces, mesh, guess, start, int(end), launch, route.min_sun_distance
                )
            )
            legs[-1].force_coasts(*forced_coasts(route, n))
            ends.append(self._add_boundary(program, n, start, legs[-1].states[0]))
            ends.append(self._add_boundary(program, n + 1, end, legs[-1].states[-1]))
            _limit_leg(program, route, n, *ends[-2:])
        if launch is not None:
            program.bound_difference(ends[0].time, launch, 0.0, 0.0)
        is_rough = any(arc.kind is ArcKind.THROTTLED for arc in meshes[0])
        _require_stops(program, route, ends, is_rough)
        program.bound_difference(ends[0].time, ends[-1].time, *_bounds(route.duration))
        self._add_objective(program, ends[0], ends[-1])
        return program, legs

    def _add_boundary(self, program: Program, at: int, time: Any, state: Indices) -> _End:
        stop, table = self.route.stops[at], self._bodies[at]
        velocity = states_of(program.guess(state)[None])[0, 3:6]
        guess = velocity - stop.track(float(program.guess(time)))[3:]
        most = self.route.departure.vinf_max if at == 0 else np.inf
        if stop.encounter.matches_velocity or most == 0:
            vinf = program.unknowns(np.zeros(3), 0.0, 0.0)
        else:
            vinf = program.unknowns(guess * min(1, most / (math.hypot(*guess) + 1e-30)))
        program.require(_boundary_term(table.size), np.r_[time, state[:6], vinf], _pieces(table))
        return _End(time, state, vinf)

    def _add_objective(self, program: Program, first: _End, last: _End) -> None:
        route, mass = self.route, last.state[MASS]
        if route.propellant_limit is not None and route.tank_binds and route.engine.thrust:
            most_lost = route.propellant_limit - route.mass_change
            program.bound_difference(mass, first.state[MASS], -np.inf, most_lost)
        if route.objective is Objective.FINAL_MASS:
            program.add_cost(mass, -self._cost_scale)
        elif route.objective is Objective.TIME:
            program.add_cost(last.time, 1.0)
            program.add_cost(first.time, -1.0)
            program.add_cost(
                mass, -_PROPELLANT_WEIGHT * route.engine.exhaust_speed / route.engine.thrust
            )
        else:
            program.add_cost(_impact(program, route, last), -self._cost_scale)


def forced_coasts(route: Route, leg: int) -> tuple[float, float]:
    """How long the engine must be off at the start and at the end of a leg."""
    first, last = (stop.encounter.coast for stop in route.stops[leg : leg + 2])
    return first and max(first, _SHORTEST_COAST), last and max(last, _SHORTEST_COAST)


def shortest_leg(route: Route, leg: int) -> float:
    return max(_SHORTEST_LEG, sum(forced_coasts(route, leg)))


def _bounds(window: Window) -> Window:
    """Collapse a window whose width is only rounding error to a fixed value."""
    return window if window[1] - window[0] > 1e-7 else (window[0], window[0])


def _pieces(table: Table) -> Callable[[Symbol], Symbol]:
    """The parameters of a term whose first unknown is a table's argument."""
    return lambda inputs: table.pieces(inputs[0, :])


def _leaving_time(program: Program, stop: Stop, guess: float, before: list[_End]) -> int:
    if not before:
        return int(program.unknowns(guess, *_bounds(stop.window)))
    if not stop.encounter.matches_velocity:
        return int(before[-1].time)
    time = program.unknowns(guess, *_bounds(tuple(np.add(stop.window, stop.stay))))
    program.bound_difference(before[-1].time, time, *_bounds(stop.stay))
    return int(time)


@cache
def _boundary_term(piece_size: int) -> Term:
    def miss(x: Symbol, piece: Symbol) -> Symbol:
        return cartesian(x[1:8])[:6] - piece_at(piece, x[0], 6) - ca.vertcat(0, 0, 0, x[7:])

    return Term(miss, 10, piece_size)


def _limit_leg(program: Program, route: Route, leg: int, start: _End, end: _End) -> None:
    program.bound_difference(start.time, end.time, shortest_leg(route, leg))
    if route.max_revolutions is not None:
        most = route.most_swept - _SWEEP_MARGIN_RAD * route.has_free_dates
        program.bound_difference(start.state[LONGITUDE], end.state[LONGITUDE], -np.inf, most)


def _require_stops(program: Program, route: Route, ends: list[_End], is_rough: bool) -> None:
    first, last, none = ends[0], ends[-1], ends[0].vinf[:0]
    if route.departure.vinf_max:  # otherwise its bounds hold the v-infinity at zero
        _require_encounter(program, route.departure, none, first.vinf)
    require_launch_mass(program, route.departure, first.vinf, first.state[MASS], is_rough)
    for stop, arriving, leaving in zip(route.stops[1:], ends[1::2], ends[2::2], strict=False):
        change = stop.encounter.mass_change
        program.bound_difference(arriving.state[MASS], leaving.state[MASS], change, change)
        _require_encounter(program, stop.encounter, arriving.vinf, leaving.vinf)
    if isinstance(arrival := route.stops[-1].encounter, Intercept):
        _require_encounter(program, arrival, last.vinf, none)


def _require_encounter(
    program: Program, encounter: Encounter, arriving: Indices, leaving: Indices
) -> None:
    """`arriving` and `leaving` are the unknown v-infinities. A departure has none arriving."""

    def values(x: Symbol, _: Symbol) -> Symbol:
        constraints = encounter.constraints(x[: len(arriving)], x[len(arriving) :])
        return ca.vertcat(*(constraint.value for constraint in constraints))

    if guessed := encounter.constraints(program.guess(arriving), program.guess(leaving)):
        _, low, high = zip(*guessed, strict=True)
        unknowns = np.r_[arriving, leaving]
        program.require(Term(values, len(unknowns)), unknowns, low=low, high=high)


def _impact(program: Program, route: Route, last: _End) -> Indices:
    """Add an unknown that is constrained to equal the arrival's momentum or payoff."""
    time, mass, vinf = (program.guess(i) for i in (last.time, last.state[MASS], last.vinf))
    if route.objective is Objective.MOMENTUM or route.payoff is None:
        value = program.unknowns(mass * math.hypot(*vinf))
        momentum = Term(lambda x, _: x[0] * speed_of(x[1:4]) - x[4], 5)
        program.require(momentum, np.r_[last.state[MASS], last.vinf, value])
        return value
    value, table = (program.unknowns(mass * vinf @ route.payoff(float(time))), Table(route.payoff))
    payoff = Term(lambda x, p: x[1] * ca.dot(x[2:5], piece_at(p, x[0], 3)) - x[5], 6, table.size)
    program.require(payoff, np.r_[last.time, last.state[MASS], last.vinf, value], _pieces(table))
    return value
