"""The switching structure: the sequence of burns and coasts on a leg.

It is first read from a free throttle. Pontryagin's principle then asks for a burn where the
switching function is positive and a coast where it is negative, which shows any missing arc.
"""

from itertools import cycle, pairwise

import numpy as np

from workbench.kernels.jit import Array
from workbench.solvers.lowthrust.bang_bang import full_burns
from workbench.solvers.lowthrust.direct.mesh import Mesh, Span, merged
from workbench.solvers.lowthrust.direct.path import Path
from workbench.solvers.lowthrust.direct.runge_kutta import ArcKind
from workbench.solvers.trajectory import Leg

_THROTTLE_TOLERANCE = 2e-3  # a throttle this close to a limit is at it
_WRONG_SIGN = 1e-3  # of the switching function: any less is not worth a new arc
_NEW_ARC = 0.02  # about a day: a new arc starts short, so that the flight is nearly unchanged
_OTHER = {ArcKind.BURN: ArcKind.COAST, ArcKind.COAST: ArcKind.BURN}


def burns_and_coasts(path: Path, edges: Array) -> list[Span]:
    """Burns and coasts with the same impulse as the throttle, averaged over each segment."""
    throttle = np.diff(path.burn_time(edges)) / np.diff(edges)
    throttle[throttle < _THROTTLE_TOLERANCE * max(throttle.max(), 0.01)] = 0
    throttle[throttle > 1 - _THROTTLE_TOLERANCE] = 1
    times = [edges[0], *np.ravel(full_burns(edges, throttle)), edges[-1]]
    spans = [
        Span(kind, *ends)
        for kind, ends in zip(cycle((ArcKind.COAST, ArcKind.BURN)), pairwise(times))
    ]
    return merged(spans)


def with_missing_arcs(mesh: Mesh, leg: Leg) -> list[Span]:
    """Insert a short opposite arc wherever an arc's switching function most has the wrong sign."""
    spans = []
    for kind, edges in mesh:
        start, end = edges[0], edges[-1]
        inside = (leg.times >= start) & (leg.times <= end)
        wrong = leg.switching[inside] * (1 if kind is ArcKind.COAST else -1)
        if wrong.max() < _WRONG_SIGN:
            spans.append(Span(kind, start, end))
            continue
        worst, half = leg.times[inside][wrong.argmax()], min(_NEW_ARC, (end - start) / 4) / 2
        first, last = max(worst - half, start), min(worst + half, end)
        spans += [Span(kind, start, first), Span(_OTHER[kind], first, last), Span(kind, last, end)]
    return merged(spans)
