"""Meshes: a leg is a row of arcs, and an arc a row of segments."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from workbench.kernels.forces.perturbers import MUTED_WITHIN_AU
from workbench.kernels.jit import Array
from workbench.solvers.lowthrust.direct.equinoctial import LONGITUDE, states_of
from workbench.solvers.lowthrust.direct.path import Path
from workbench.solvers.lowthrust.direct.runge_kutta import ArcKind, ForceModel

THROTTLED_RAD, SWITCHED_RAD = 0.3, 0.5  # about how far a first segment goes round the Sun
_FEWEST_THROTTLED = 16
_STRONG_PULL = 1e-3  # of a perturber, above which the mesh follows the motion about it too


class Arc(NamedTuple):
    kind: ArcKind
    edges: Array  # the times at which its segments start and end


class Span(NamedTuple):
    """An arc that is not yet divided."""

    kind: ArcKind
    start: float
    end: float


Mesh = list[Arc]


def edges_of(mesh: Mesh) -> Array:
    return np.r_[mesh[0].edges[0], *(arc.edges[1:] for arc in mesh)]


def monitor_integral(forces: ForceModel, path: Path) -> Array:
    """How much has happened by each sample, in radians: the mesh is even in this."""
    positions = states_of(path.elements)[:, :3]
    slowest = np.linalg.norm(positions, axis=1).max() ** -1.5
    steps = 0.6 * np.abs(np.diff(path.elements[:, LONGITUDE]))
    steps += 0.4 * np.diff(path.times) * max(slowest, 0.5)
    planets = forces.planet_positions(path.times).reshape(len(positions), forces.form.perturbers, 3)
    offsets = planets - positions[:, None]
    distances = np.linalg.norm(offsets, axis=2).clip(MUTED_WITHIN_AU / 10)
    distances = (distances[:-1] + distances[1:]) / 2
    sweeps = np.linalg.norm(np.diff(offsets, axis=0), axis=2) / distances
    steps += (sweeps * np.minimum(forces.pulling.gm / distances**2 / _STRONG_PULL, 1)).sum(axis=1)
    return np.r_[0.0, np.cumsum(steps)]


def throttled_mesh(forces: ForceModel, path: Path, fineness: float = 1.0) -> Mesh:
    """One arc, with a free throttle."""
    angles = monitor_integral(forces, path)
    count = math.ceil(fineness * max(angles[-1] / THROTTLED_RAD, _FEWEST_THROTTLED))
    return [Arc(ArcKind.THROTTLED, _even(path.times, angles, path.times[0], path.times[-1], count))]


def bang_bang_mesh(forces: ForceModel, path: Path, spans: list[Span]) -> Mesh:
    """Burns and coasts between given times."""
    return _divided(spans, path.times, monitor_integral(forces, path) / SWITCHED_RAD)


def coasting_mesh(forces: ForceModel, path: Path) -> Mesh:
    return bang_bang_mesh(forces, path, [Span(ArcKind.COAST, path.times[0], path.times[-1])])


def refined(mesh: Mesh, splits: Array, shortest: float = 0.0) -> Mesh:
    """Each segment gives way to its number of `splits`, which need not be whole.

    Arcs under the shortest length go, and their neighbours join.
    """
    edges, longest = edges_of(mesh), max(float(np.ptp(arc.edges)) for arc in mesh)
    lasting = [arc for arc in mesh if np.ptp(arc.edges) >= min(shortest, longest)]
    ends = [edges[0], *(arc.edges[-1] for arc in lasting[:-1]), edges[-1]]
    spans = [Span(arc.kind, *span) for arc, span in zip(lasting, pairwise(ends), strict=True)]
    return _divided(merged(spans), edges, np.r_[0.0, np.cumsum(splits)])


def merged(spans: list[Span]) -> list[Span]:
    """Without empty spans, and with neighbours of one kind joined."""
    kept: list[Span] = []
    for span in spans:
        is_empty = span.end - span.start < 1e-9
        if kept and (is_empty or span.kind is kept[-1].kind):
            kept[-1] = kept[-1]._replace(end=span.end)
        elif not is_empty:
            kept.append(span)
    return kept


def _divided(spans: list[Span], times: Array, segments: Array) -> Mesh:
    """`segments` says how many there should be up to each of the times."""
    mesh = []
    for kind, start, end in spans:
        count = math.ceil(np.ptp(np.interp([start, end], times, segments)) - 0.01)
        mesh.append(Arc(kind, _even(times, segments, start, end, max(count, 1))))
    return mesh


def _even(times: Array, measure: Array, start: float, end: float, count: int) -> Array:
    """Edges from `start` to `end` that are evenly spaced in a rising measure."""
    low, high = np.interp([start, end], times, measure)
    return np.r_[start, np.interp(np.linspace(low, high, count + 1)[1:-1], measure, times), end]
