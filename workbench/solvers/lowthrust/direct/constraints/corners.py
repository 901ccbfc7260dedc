"""The corners of real thrusters' output: where they reach their greatest power, and a law's cap.

A corner that drifts past the nodes of a mesh ripples the cost, and IPOPT then wanders. So a burn is
cut into two arcs at each corner that its guess crosses, and a constraint holds the cut there. The
cut also gives the samples a break, which a spline of the thrust needs.
"""

from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.propulsion.power import LEVEL, has_corner, regime_limits
from workbench.kernels.propulsion.thrusters import LAST_KW
from workbench.solvers.lowthrust.direct.equinoctial import radius, states_of
from workbench.solvers.lowthrust.direct.force_model import ForceModel
from workbench.solvers.lowthrust.direct.mesh import (
    Arc,
    Corner,
    Mesh,
    Span,
    divided,
    edges_of,
    graded,
)
from workbench.solvers.lowthrust.direct.nlp.program import Symbol, Term
from workbench.solvers.lowthrust.direct.path import Path
from workbench.solvers.lowthrust.direct.smooth_engine import EngineForm

_SHORTEST_PART = 0.01  # of a burn, about half a day
_CHECKS = 400  # along a burn


def _beyond(
    corner: Corner, form: EngineForm, constants: Any, square: Any, since_launch: Any, mode: Any
) -> Any:
    """Zero at the corner, and positive where it holds the output level."""
    if corner is Corner.POWER_LAW:
        return regime_limits(LEVEL)[1] - square
    supply_kw = form.engine(constants).supply_kw(square, since_launch, form.rounding)
    return supply_kw / (mode * form.curve[-1][LAST_KW]) - 1


@lru_cache(32)
def at_corner(corner: Corner, form: EngineForm) -> Term:
    """Of a time, a state, and the launch time if the array ages; given the mode and constants."""

    def function(x: Symbol, p: Symbol) -> Symbol:
        launch = x[8] if form.ages else 0.0
        return _beyond(corner, form, p[1:], radius(x[1:8]) ** 2, x[0] - launch, p[0])

    return Term(function, 8 + form.ages, 1 + form.constant_count)


def cut_at_corners(forces: ForceModel, mesh: Mesh, guess: Path) -> Mesh:
    if not forces.form.engine.may_go_out:  # then its power never changes
        return mesh
    cut, edges = [], edges_of(mesh)
    for arc in mesh:
        if not arc.running or not (crossings := _crossings(forces, arc, guess)):
            cut.append(arc)
            continue
        times, corners = zip((arc.edges[0], None), *crossings, strict=True)
        spans = [Span(arc.kind, *ends, arc.mode) for ends in pairwise([*times, arc.edges[-1]])]
        parts = divided(spans, edges, np.arange(float(len(edges))))
        cut += [part._replace(corner=corner) for part, corner in zip(parts, corners, strict=True)]
    return [graded(arc) if arc.running else arc for arc in cut]


def _crossings(forces: ForceModel, arc: Arc, guess: Path) -> list[tuple[float, Corner]]:
    """In order of time, without those that would leave a part too short."""
    times = np.linspace(arc.edges[0], arc.edges[-1], _CHECKS)
    squares = (states_of(guess.elements_at(times))[:, :3] ** 2).sum(axis=1)
    given = *forces.smooth, squares, times - forces.launch_time, arc.mode
    saturation = _beyond(Corner.GREATEST_POWER, *given)
    found = [(time, Corner.GREATEST_POWER) for time in _zeros(times, saturation)]
    if has_corner(forces.engine.power_law):
        caps = _zeros(times, _beyond(Corner.POWER_LAW, *given))
        found += [(at, Corner.POWER_LAW) for at in caps if np.interp(at, times, saturation) < 0]
    found.sort(key=lambda crossing: crossing[0])
    is_long = np.diff([times[0], *(time for time, _ in found), times[-1]]) > _SHORTEST_PART
    return [crossing for n, crossing in enumerate(found) if is_long[n] and is_long[n + 1]]


def _zeros(times: Array, values: Array) -> list[float]:
    before = np.flatnonzero(np.diff(values > 0))
    slopes = np.diff(values)[before] / np.diff(times)[before]
    return (times[before] - values[before] / slopes).tolist()
