"""Meshes by equidistribution: a leg is a sequence of arcs, and an arc a sequence of segments.

The segments of an arc take equal steps in the integral M of a monitor function, in radians:

    dM = 0.6 |dL| + 0.4 max(r_max^-1.5, 0.5) dt + sum over p of min(1000 GM_p / d^2, 1) |dd| / d

L is the true longitude, r_max the leg's greatest distance from the Sun, and d the position relative
to perturber p. This monitor function is the project's own.
"""

import math
from enum import Enum
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from workbench.kernels.forces.perturbers import MUTED_WITHIN_AU
from workbench.kernels.jit import Array
from workbench.kernels.propulsion.engine import OFF, ON
from workbench.solvers.lowthrust.direct.equinoctial import LONGITUDE, states_of
from workbench.solvers.lowthrust.direct.force_model import ForceModel
from workbench.solvers.lowthrust.direct.path import Path
from workbench.solvers.lowthrust.direct.runge_kutta import ArcKind

THROTTLED_RAD, BANG_BANG_RAD = 0.3, 0.5  # the step in M of an unrefined mesh
_FEWEST_THROTTLED = 16
_GRADING = 3.0
_SLIVER = 2e-3  # three hours in another mode gain nothing, and stall IPOPT
_STRONG_PERTURBATION = 1e-3  # a perturber's acceleration from which motion about it counts in full


class Corner(Enum):
    GREATEST_POWER = "the running thrusters can take no more"
    POWER_LAW = "the array's power is capped"


class Arc(NamedTuple):
    kind: ArcKind
    edges: Array  # the times at which its segments start and end
    mode: int = ON  # of a burn
    corner: Corner | None = None  # at which it starts, going on with the burn before it

    @property
    def running(self) -> int:
        return self.mode if self.kind is ArcKind.BURN else OFF


class Span(NamedTuple):
    """An arc that is not yet divided."""

    kind: ArcKind
    start: float
    end: float
    mode: int = ON  # of a burn

    @property
    def running(self) -> int:
        return self.mode if self.kind is ArcKind.BURN else OFF


Mesh = list[Arc]


def span_of(running: int, start: float, end: float) -> Span:
    """A burn of this many thrusters, or a coast."""
    return Span(ArcKind.BURN, start, end, running) if running else Span(ArcKind.COAST, start, end)


def edges_of(mesh: Mesh) -> Array:
    return np.r_[mesh[0].edges[0], *(arc.edges[1:] for arc in mesh)]


def monitor_integral(forces: ForceModel, path: Path) -> Array:
    """M at each sample of the path."""
    positions = states_of(path.elements)[:, :3]
    least_mean_motion = np.linalg.norm(positions, axis=1).max() ** -1.5
    steps = 0.6 * np.abs(np.diff(path.elements[:, LONGITUDE]))
    steps += 0.4 * np.diff(path.times) * max(least_mean_motion, 0.5)
    planets = forces.planet_positions(path.times).reshape(len(positions), forces.form.perturbers, 3)
    offsets = planets - positions[:, None]
    distances = np.linalg.norm(offsets, axis=2).clip(MUTED_WITHIN_AU / 10)
    distances = (distances[:-1] + distances[1:]) / 2
    sweeps = np.linalg.norm(np.diff(offsets, axis=0), axis=2) / distances
    steps += (sweeps * np.minimum(forces.pulling.gm / distances**2 / _STRONG_PERTURBATION, 1)).sum(
        axis=1
    )
    return np.r_[0.0, np.cumsum(steps)]


def throttled_mesh(forces: ForceModel, path: Path, fineness: float = 1.0) -> Mesh:
    """One arc, with a free throttle."""
    angles = monitor_integral(forces, path)
    count = math.ceil(fineness * max(angles[-1] / THROTTLED_RAD, _FEWEST_THROTTLED))
    return [
        Arc(
            ArcKind.THROTTLED,
            _equidistributed(path.times, angles, path.times[0], path.times[-1], count),
        )
    ]


def bang_bang_mesh(forces: ForceModel, path: Path, spans: list[Span]) -> Mesh:
    """Burns and coasts between given times."""
    return divided(spans, path.times, monitor_integral(forces, path) / BANG_BANG_RAD)


def coasting_mesh(forces: ForceModel, path: Path) -> Mesh:
    return bang_bang_mesh(forces, path, [Span(ArcKind.COAST, path.times[0], path.times[-1])])


def refined(mesh: Mesh, splits: Array, shortest: float = 0.0) -> Mesh:
    """Replace each segment by its number of `splits`, which need not be whole.

    Arcs under the `shortest` length are removed, and their neighbours joined.
    """
    edges = edges_of(mesh)
    lasting = lasting_arcs(mesh, shortest)
    ends = [edges[0], *(arc.edges[-1] for arc in lasting[:-1]), edges[-1]]
    spans = [
        Span(arc.kind, *span, arc.mode) for arc, span in zip(lasting, pairwise(ends), strict=True)
    ]
    lasts = [any(arc is kept for kept in lasting) for arc in mesh]
    splits = splits * np.repeat(lasts, [len(arc.edges) - 1 for arc in mesh])
    return divided(merged(spans), edges, np.r_[0.0, np.cumsum(splits)])


def graded(arc: Arc) -> Arc:
    """With no segment much longer than its neighbour, which would upset a fit of the samples."""
    while True:
        lengths = np.diff(arc.edges).clip(_SLIVER)
        is_long = lengths > _GRADING * np.minimum(
            np.r_[lengths[1:], np.inf], np.r_[np.inf, lengths[:-1]]
        )
        if not is_long.any():
            return arc
        arc = arc._replace(edges=np.sort(np.r_[arc.edges, (arc.edges[:-1] + lengths / 2)[is_long]]))


def longest_arcs(mesh: Mesh) -> Array:
    """How far each may grow in one solve. Much longer segments would hide a broken limit."""
    if any(arc.kind is ArcKind.THROTTLED for arc in mesh):
        return np.full(len(mesh), np.inf)
    return np.array([1.5 * np.ptp(arc.edges) + BANG_BANG_RAD for arc in mesh])


def splits_for_stretch(forces: ForceModel, path: Path, mesh: Mesh) -> Array:
    """The splits that bring stretched segments back to the step of an unrefined mesh."""
    angles = np.interp(edges_of(mesh), path.times, monitor_integral(forces, path))
    return (np.diff(angles) / BANG_BANG_RAD).clip(1)


def lasting_arcs(mesh: Mesh, shortest: float) -> Mesh:
    """Without arcs under this length, or slivers at the end of a burn. The longest always lasts."""
    longest, lasting = max(float(np.ptp(arc.edges)) for arc in mesh), []
    for n, arc in enumerate(mesh):
        beside = [other for other in mesh[max(n - 1, 0) : n + 2] if other is not arc]
        length = np.ptp(arc.edges)
        is_sliver = length < _SLIVER and any(
            other.running and np.ptp(other.edges) > _SLIVER for other in beside
        )
        if length >= min(shortest, longest) and not (arc.running and is_sliver):
            lasting.append(arc)
    return lasting


def with_forced_coasts(mesh: Mesh, first: float, last: float) -> Mesh:
    """The mesh, beginning and ending with coasts at least this long if there is room for them."""
    lacks = [length and mesh[n].kind is not ArcKind.COAST for n, length in ((0, first), (-1, last))]
    if not any(lacks):
        return mesh
    edges = edges_of(mesh)
    shrink = min(0.9 * float(np.ptp(edges)) / (first + last), 1.0)
    start, end = edges[0] + shrink * first, edges[-1] - shrink * last
    clipped = [arc.edges.clip(start, end) for arc in mesh]
    spans = [
        Span(arc.kind, own[0], own[-1], arc.mode) for arc, own in zip(mesh, clipped, strict=True)
    ]
    spans = [span_of(OFF, edges[0], start), *spans, span_of(OFF, end, edges[-1])]
    return divided(merged(spans), edges, np.arange(float(len(edges))))


def merged(spans: list[Span]) -> list[Span]:
    """Without empty spans, and with neighbours of one kind and mode joined."""
    kept: list[Span] = []
    for span in spans:
        is_empty = span.end - span.start < 1e-9
        if kept and (is_empty or (span.kind, span.mode) == (kept[-1].kind, kept[-1].mode)):
            kept[-1] = kept[-1]._replace(end=span.end)
        elif not is_empty:
            kept.append(span)
    return kept


def divided(spans: list[Span], times: Array, segments: Array) -> Mesh:
    """`segments` says how many there should be up to each of the times."""
    mesh = []
    for kind, start, end, mode in spans:
        count = math.ceil(np.ptp(np.interp([start, end], times, segments)) - 0.01)
        mesh.append(Arc(kind, _equidistributed(times, segments, start, end, max(count, 1)), mode))
    return mesh


def _equidistributed(times: Array, measure: Array, start: float, end: float, count: int) -> Array:
    """Edges from `start` to `end` that are evenly spaced in a rising measure."""
    low, high = np.interp([start, end], times, measure)
    return np.r_[start, np.interp(np.linspace(low, high, count + 1)[1:-1], measure, times), end]
