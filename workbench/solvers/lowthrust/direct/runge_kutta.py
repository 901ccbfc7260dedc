"""The defect of one mesh segment, by the classical fourth-order Runge-Kutta method.

The elements follow Gauss's equations. For the engine's full thrust T and flow q, a direction e in
the local frame, a throttle u and perturbers at r_p:

    a = u T e / m + sum over p of GM_p ((r_p - r) / |r_p - r|^3 - r_p / |r_p|^3),    m' = -u q

A control is e followed by u. Three steps cross a burn or a coast, and a burn has a direction at the
ends and middle of each step. One step with one control crosses a segment whose throttle is free. A
segment lies at fixed fractions of its arc, whose two ends are unknown times.

Enright and Conway (1992), "Discrete approximations to optimal trajectories using direct
transcription and nonlinear programming", Journal of Guidance, Control, and Dynamics 15, 994-1002.
"""

from collections.abc import Callable
from copy import copy
from enum import Enum
from functools import cache
from typing import NamedTuple, Self

import casadi as ca
import numpy as np

from workbench.kernels.forces.perturbers import Perturbers, fade_in
from workbench.kernels.jit import Array
from workbench.kernels.numerics.track import hermite
from workbench.kernels.propulsion.engine import Engine, Output
from workbench.solvers.lowthrust.direct.equinoctial import MASS, element_rates, local_axes, radius
from workbench.solvers.lowthrust.direct.nlp.program import Symbol, Term
from workbench.solvers.lowthrust.direct.nlp.tables import Table, piece_at

STEPS = 3
NODES = 2 * STEPS + 1  # the ends and middle of each step
_ROUNDING = 1e-3  # smooths a power law's corner, in r^2, since IPOPT needs smooth derivatives


class ArcKind(Enum):
    THROTTLED = "one control of any size, held over the segment"
    BURN = "full thrust, steered at every node"
    COAST = "no thrust"


class Form(NamedTuple):
    """The structure of the equations. All else is a parameter, so that terms can be cached."""

    power_law: int
    perturbers: int

    @property
    def constant_count(self) -> int:
        return 3 + 2 * self.perturbers


class ForceModel:
    """The engine and the perturbers, as the terms take them."""

    def __init__(self, engine: Engine, pulling: Perturbers, muted: Array) -> None:
        self.engine, self.pulling, self.muted = engine, pulling, muted
        self.form = Form(engine.power_law, len(muted))
        self.launch_time = 0.0
        self._planets = self._table = None
        if len(muted):
            knots = pulling.start + pulling.step * np.arange(len(pulling.states))
            halves = np.split(pulling.states, 2, axis=2)
            self._planets = hermite(knots, *(half.reshape(len(knots), -1) for half in halves))
            self._table = Table(self._planets)

    def launched_at(self, time: float) -> Self:
        """A copy with a fixed launch time, that of the guess, from which the engine ages."""
        launched = copy(self)
        launched.launch_time = time
        return launched

    @property
    def constants(self) -> Array:
        rated = self.engine.thrust, self.engine.exhaust_speed
        return np.r_[rated, self.launch_time, self.pulling.gm, self.muted]

    def performance(self, times: Array, positions: Array) -> Output:
        """The engine's performance at some samples, smoothed as in `rates`."""
        squares = (positions**2).sum(axis=1)
        return self.engine.at(squares, times - self.launch_time, rounding=_ROUNDING)

    def planet_positions(self, times: Array) -> Array:
        return self._planets(times) if self._planets else np.empty((*times.shape, 0))

    def parameters(
        self, kind: ArcKind, fractions: Array, bases: Array
    ) -> Callable[[Symbol], Symbol]:
        """The parameters of `defect`. `fractions` has a row for each segment: where it lies."""
        fixed = ca.DM(
            np.vstack([fractions.T, np.tile(self.constants[:, None], len(bases)), bases.T])
        )

        def parameters(inputs: Symbol) -> Symbol:
            if self._table is None:
                return fixed
            times = _node_times(kind, inputs[0, :], inputs[1, :], fixed[0, :], fixed[1, :])
            return ca.vertcat(fixed, *map(self._table.pieces, times))

        return parameters


def rates(
    form: Form, constants: Symbol, time: Symbol, x: Symbol, control: Symbol, planets: Symbol
) -> Symbol:
    engine = Engine(constants[0], constants[1], form.power_law)
    full = engine.at(radius(x) ** 2, time - constants[2], rounding=_ROUNDING)
    acceleration = full.thrust * control[3] / x[MASS] * control[:3]
    if form.perturbers:
        axes = local_axes(x)
        gm, muted = ca.vertsplit(constants[3:], form.perturbers)
        numbered = enumerate(ca.vertsplit(planets, 3))
        perturbations = [
            gm[n] * _third_body(planet, radius(x) * axes[:, 0], muted[n]) for n, planet in numbered
        ]
        acceleration += axes.T @ sum(perturbations)
    return ca.vertcat(element_rates(x, acceleration), -full.flow * control[3])


def _third_body(planet: Symbol, position: Symbol, muted: Symbol) -> Symbol:
    offset = planet - position
    square = ca.fmax(ca.sumsqr(offset), 1e-12)
    fade = 1 - muted * (1 - fade_in(square)[0])
    return fade * offset / (square * ca.sqrt(square)) - planet / ca.norm_2(planet) ** 3


def runge_kutta(
    rate: Callable[[Symbol, int], Symbol], x: Symbol, step: Symbol, node: int
) -> Symbol:
    """One RK4 step from `node` to `node + 2`, with the node between as its midpoint."""
    k1 = rate(x, node)
    k2 = rate(x + step / 2 * k1, node + 1)
    k3 = rate(x + step / 2 * k2, node + 1)
    k4 = rate(x + step * k3, node + 2)
    return x + step / 6 * (k1 + 2 * (k2 + k3) + k4)


def stereographic_direction(base: Symbol, offset: Symbol) -> Symbol:
    """A unit vector from its two stereographic coordinates about the first of three axes."""
    square = offset[0] ** 2 + offset[1] ** 2
    return ((1 - square) * base[0] + 2 * (offset[0] * base[1] + offset[1] * base[2])) / (1 + square)


@cache
def defect(kind: ArcKind, form: Form) -> Term:
    """The state at the end of a segment's steps, less the next segment's first state.

    The unknowns are the arc's two times, the two states and the controls. The parameters are the
    segment's fractions, the constants, a burn's axes at each node, and the planets' pieces.
    """
    nodes = 2 * _steps(kind) + 1
    controls, bases = {ArcKind.THROTTLED: (4, 0), ArcKind.BURN: (2 * nodes, 9 * nodes)}.get(
        kind, (0, 0)
    )
    pieces = nodes * (2 + 12 * form.perturbers) if form.perturbers else 0
    splits = np.cumsum([0, 2, form.constant_count, bases, pieces]).tolist()

    def function(unknowns: Symbol, parameters: Symbol) -> Symbol:
        fractions, constants, axes, tabulated = ca.vertsplit(parameters, splits)
        times = _node_times(kind, unknowns[0], unknowns[1], fractions[0], fractions[1])
        control, planets = _controls(kind, unknowns[16:], axes), _planets(form, tabulated, times)
        x, step = unknowns[2:9], times[2] - times[0]
        for node in range(0, nodes - 1, 2):
            x = runge_kutta(
                lambda y, n: rates(form, constants, times[n], y, control[n], planets[n]),
                x,
                step,
                node,
            )
        return x - unknowns[9:16]

    return Term(function, 16 + controls, splits[-1])


def _steps(kind: ArcKind) -> int:
    return 1 if kind is ArcKind.THROTTLED else STEPS


def _node_times(kind: ArcKind, start: Symbol, end: Symbol, first: Symbol, last: Symbol) -> list:
    fractions = np.linspace(0, 1, 2 * _steps(kind) + 1).tolist()
    return [start + (end - start) * (first + fraction * (last - first)) for fraction in fractions]


def _controls(kind: ArcKind, unknowns: Symbol, axes: Symbol) -> list[Symbol]:
    if kind is not ArcKind.BURN:
        return [unknowns if kind is ArcKind.THROTTLED else ca.SX.zeros(4)] * NODES
    nodes = zip(ca.vertsplit(axes, 9), ca.vertsplit(unknowns, 2), strict=True)
    return [
        ca.vertcat(stereographic_direction(ca.vertsplit(base, 3), offset), 1)
        for base, offset in nodes
    ]


def _planets(form: Form, tabulated: Symbol, times: list[Symbol]) -> list[Symbol]:
    if not form.perturbers:
        return [None] * len(times)
    pieces = zip(ca.vertsplit_n(tabulated, len(times)), times, strict=True)
    return [piece_at(piece, time, 3 * form.perturbers) for piece, time in pieces]
