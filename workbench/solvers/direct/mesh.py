"""Meshes: a leg is a row of arcs, and an arc a row of segments."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from workbench.kernels.compiled import Array
from workbench.kernels.engine import MUTED_WITHIN_AU
from workbench.solvers.direct.equinoctial import LONGITUDE, states_of
from workbench.solvers.direct.path import Path
from workbench.solvers.direct.segments import Field, Kind

THROTTLED_RAD, SWITCHED_RAD = 0.3, 0.5  # about how far a first segment goes round the Sun
VANISHED = 1e-4  # an arc this short, 8 minutes, has been optimised away
_FEWEST_THROTTLED = 16
_NOISE = 2e-3  # a throttle this close to a limit is at it
_STRONG_PULL = 1e-3  # of a perturber, above which the mesh follows the motion about it too


class Arc(NamedTuple):
    kind: Kind
    edges: Array  # the times at which its segments start and end


Mesh = list[Arc]


def progress(field: Field, path: Path) -> Array:
    """How much has happened by each sample, in radians: the mesh is even in this."""
    positions = states_of(path.elements)[:, :3]
    slowest = np.linalg.norm(positions, axis=1).max() ** -1.5
    steps = 0.6 * np.abs(np.diff(path.elements[:, LONGITUDE]))
    steps += 0.4 * np.diff(path.times) * max(slowest, 0.5)
    planets = field.planet_positions(path.times).reshape(len(positions), field.form.perturbers, 3)
    offsets = planets - positions[:, None]
    distances = np.linalg.norm(offsets, axis=2).clip(MUTED_WITHIN_AU / 10)
    distances = (distances[:-1] + distances[1:]) / 2
    gm = field.constants[2 : 2 + field.form.perturbers]
    sweeps = np.linalg.norm(np.diff(offsets, axis=0), axis=2) / distances
    steps += (sweeps * np.minimum(gm / distances**2 / _STRONG_PULL, 1)).sum(axis=1)
    return np.r_[0.0, np.cumsum(steps)]


def throttled_mesh(field: Field, path: Path, fineness: float = 1.0) -> Mesh:
    """One arc, with a free throttle."""
    angles = progress(field, path)
    count = math.ceil(fineness * max(angles[-1] / THROTTLED_RAD, _FEWEST_THROTTLED))
    return [Arc(Kind.THROTTLED, _even(path.times, angles, path.times[0], path.times[-1], count))]


def switched_mesh(field: Field, path: Path, spans: list[tuple[Kind, float, float]]) -> Mesh:
    """Burns and coasts between given times."""
    angles, mesh = progress(field, path), []
    for kind, start, end in spans:
        count = math.ceil(np.ptp(np.interp([start, end], path.times, angles)) / SWITCHED_RAD)
        mesh.append(Arc(kind, _even(path.times, angles, start, end, max(count, 1))))
    return mesh


def burns_and_coasts(path: Path, edges: Array) -> list[tuple[Kind, float, float]]:
    """Full thrust or none, with the impulse of a throttle that is level between the edges.

    Each stretch over which the throttle only rises, or only falls, holds one switch.
    """
    throttle = np.diff(path.burn_time(edges)) / np.diff(edges)
    throttle[throttle < _NOISE * max(throttle.max(), 0.01)] = 0
    throttle[throttle > 1 - _NOISE] = 1
    changes = np.flatnonzero(np.diff(throttle))
    rising = np.diff(throttle)[changes] > 0
    turns = np.flatnonzero(np.diff(rising))
    middles = (edges[changes[turns] + 1] + edges[changes[turns + 1] + 1]) / 2
    cuts = np.r_[edges[0], middles, edges[-1]]
    burnt = np.interp(cuts, edges, np.r_[0.0, np.cumsum(throttle * np.diff(edges))])
    spans, rises = [], bool(rising[:1].any())
    for (start, end), burn in zip(pairwise(cuts), np.diff(burnt), strict=True):
        switch = end - burn if rises else start + burn
        first, second = (Kind.COAST, Kind.BURN) if rises else (Kind.BURN, Kind.COAST)
        spans += [(first, start, switch), (second, switch, end)]
        rises = not rises
    return _merged(spans)


def _merged(spans: list[tuple[Kind, float, float]]) -> list[tuple[Kind, float, float]]:
    kept: list[tuple[Kind, float, float]] = []
    for kind, start, end in spans:
        if kept and (kind is kept[-1][0] or end - start < 1e-9):
            kept[-1] = (kept[-1][0], kept[-1][1], end)
        elif end - start >= 1e-9:
            kept.append((kind, start, end))
    return kept


def has_vanished_arc(mesh: Mesh) -> bool:
    return any(np.ptp(arc.edges) < VANISHED for arc in mesh)


def refined(mesh: Mesh, splits: Array) -> Mesh:
    """Each segment gives way to its number of `splits`, which need not be whole.

    Arcs that have vanished go, and their neighbours join.
    """
    edges = np.r_[mesh[0].edges[0], *(arc.edges[1:] for arc in mesh)]
    wanted = np.r_[0.0, np.cumsum(splits)]
    lasting = [arc for arc in mesh if np.ptp(arc.edges) >= VANISHED]
    ends = [edges[0], *(arc.edges[-1] for arc in lasting[:-1]), edges[-1]]
    spans = [(arc.kind, *span) for arc, span in zip(lasting, pairwise(ends), strict=True)]
    finer = []
    for kind, start, end in _merged(spans):
        count = math.ceil(np.ptp(np.interp([start, end], edges, wanted)) - 0.1)
        finer.append(Arc(kind, _even(edges, wanted, start, end, max(count, 1))))
    return finer


def _even(times: Array, measure: Array, start: float, end: float, count: int) -> Array:
    """Edges from `start` to `end` that are evenly spaced in a rising measure."""
    low, high = np.interp([start, end], times, measure)
    return np.r_[start, np.interp(np.linspace(low, high, count + 1)[1:-1], measure, times), end]
