"""The defect of one mesh segment, by the classical fourth-order Runge-Kutta method.

Three steps cross a burn or a coast. A burn has one mode, and a direction at the ends and middle of
each step. One step with one control crosses a segment whose throttles are free. A segment lies at
fixed fractions of its arc, whose two ends are unknown times.

Enright and Conway (1992), "Discrete approximations to optimal trajectories using direct
transcription and nonlinear programming", Journal of Guidance, Control, and Dynamics 15, 994-1002.
"""

from collections.abc import Callable
from enum import Enum
from functools import lru_cache

import casadi as ca
import numpy as np

from workbench.kernels.jit import Array
from workbench.solvers.lowthrust.direct.equinoctial import for_rows
from workbench.solvers.lowthrust.direct.force_model import ForceModel, Form, rates
from workbench.solvers.lowthrust.direct.nlp.program import Symbol, Term
from workbench.solvers.lowthrust.direct.nlp.tables import piece_at

STEPS = 3
NODES = 2 * STEPS + 1  # the ends and middle of each step
SAMPLES = 4 * STEPS  # intervals in a segment


class ArcKind(Enum):
    THROTTLED = "one control of any size, held over the segment"
    BURN = "full thrust, steered at every node"
    COAST = "no thrust"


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


@lru_cache(64)
def defect(kind: ArcKind, form: Form) -> Term:
    """The state at the end of a segment's steps, less the next segment's first state.

    The unknowns are the arc's two times, the two states, the launch time if the array ages, and the
    controls. The parameters are the segment's fractions, the constants, a burn's throttles and its
    axes at each node, and the planets' pieces.
    """
    nodes, modes, first_control = (
        2 * _steps(kind) + 1,
        form.engine.mode_count,
        16 + form.engine.ages,
    )
    sizes = {ArcKind.THROTTLED: (3 + modes, 0), ArcKind.BURN: (2 * nodes, modes + 9 * nodes)}
    controls, settings = sizes.get(kind, (0, 0))
    pieces = nodes * (2 + 12 * form.perturbers) if form.perturbers else 0
    splits = np.cumsum([0, 2, form.constant_count, settings, pieces]).tolist()

    def function(unknowns: Symbol, parameters: Symbol) -> Symbol:
        fractions, constants, setting, tabulated = ca.vertsplit(parameters, splits)
        times = _node_times(kind, unknowns[0], unknowns[1], fractions[0], fractions[1])
        control = _controls(kind, modes, unknowns[first_control:], setting)
        planets = _planets(form, tabulated, times)
        launch = unknowns[16] if form.engine.ages else 0.0
        x, step = unknowns[2:9], times[2] - times[0]
        for node in range(0, nodes - 1, 2):
            x = runge_kutta(
                lambda y, n: rates(form, constants, times[n] - launch, y, control[n], planets[n]),
                x,
                step,
                node,
            )
        return x - unknowns[9:16]

    return Term(function, first_control + controls, splits[-1])


def defect_parameters(
    forces: ForceModel, kind: ArcKind, fractions: Array, settings: Array
) -> Callable[[Symbol], Symbol]:
    """`fractions` has a row for each segment: where it lies. `settings` are those of a burn."""
    constants = np.tile(forces.constants, (len(fractions), 1))
    fixed, table = ca.DM(np.hstack([fractions, constants, settings]).T), forces.planet_table

    def parameters(inputs: Symbol) -> Symbol:
        if table is None:
            return fixed
        times = _node_times(kind, inputs[0, :], inputs[1, :], fixed[0, :], fixed[1, :])
        return ca.vertcat(fixed, *map(table.pieces, times))

    return parameters


def _steps(kind: ArcKind) -> int:
    return 1 if kind is ArcKind.THROTTLED else STEPS


def _node_times(kind: ArcKind, start: Symbol, end: Symbol, first: Symbol, last: Symbol) -> list:
    fractions = np.linspace(0, 1, 2 * _steps(kind) + 1).tolist()
    return [start + (end - start) * (first + fraction * (last - first)) for fraction in fractions]


def _controls(kind: ArcKind, modes: int, unknowns: Symbol, setting: Symbol) -> list[Symbol]:
    if kind is not ArcKind.BURN:
        return [unknowns if kind is ArcKind.THROTTLED else ca.SX.zeros(3 + modes)] * NODES
    throttles = setting[:modes] if modes > 1 else 1
    nodes = zip(ca.vertsplit(setting[modes:], 9), ca.vertsplit(unknowns, 2), strict=True)
    return [
        ca.vertcat(stereographic_direction(ca.vertsplit(base, 3), offset), throttles)
        for base, offset in nodes
    ]


def _planets(form: Form, tabulated: Symbol, times: list[Symbol]) -> list[Symbol]:
    if not form.perturbers:
        return [None] * len(times)
    pieces = zip(ca.vertsplit_n(tabulated, len(times)), times, strict=True)
    return [piece_at(piece, time, 3 * form.perturbers) for piece, time in pieces]


@lru_cache(32)
def sampler(form: Form) -> Callable[..., list[Array]]:
    """A segment's elements from its start, and its costates back from its end, by finer steps."""
    constants, step = ca.SX.sym("constants", form.constant_count), ca.SX.sym("step")
    controls = ca.SX.sym("controls", 3 + form.engine.mode_count, 2 * SAMPLES + 1)
    planets = ca.SX.sym("planets", 3 * form.perturbers, 2 * SAMPLES + 1)
    start, multipliers = ca.SX.sym("start", 7), ca.SX.sym("multipliers", 7)
    time = ca.SX.sym("since_launch")
    given = [constants, time, step, start, controls, planets, multipliers]

    def rate(x: ca.SX, node: int) -> ca.SX:
        now = time + node * step / 2
        return rates(form, constants, now, x, controls[:, node], planets[:, node])

    # The costate at a sample is the cost's derivative by a variation of the state there.
    variations, states = ca.SX.sym("nudges", 7, SAMPLES + 1), [start]
    for n in range(SAMPLES):
        states.append(runge_kutta(rate, states[-1] + variations[:, n], step, 2 * n))
    costates = ca.gradient(ca.dot(multipliers, states[-1] + variations[:, -1]), variations)
    varied: Symbol = ca.Function("nudged", [*given, variations], [ca.horzcat(*states), costates])
    return for_rows(ca.Function("sampler", given, varied(*given, 0)))
