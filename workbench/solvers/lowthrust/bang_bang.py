"""From a throttle that takes any value to burns at full thrust."""

from itertools import pairwise

import numpy as np

from workbench.kernels.jit import Array

_NO_TIME = 1e-9


def full_burns(edges: Array, throttle: Array) -> list[tuple[float, float]]:
    """The start and end of each full burn, with the impulse of a piecewise-constant throttle.

    Each interval over which the throttle only rises, or only falls, holds one switch.
    """
    changes = np.flatnonzero(np.diff(throttle))
    rising = np.diff(throttle)[changes] > 0
    extrema = np.flatnonzero(np.diff(rising))
    middles = (edges[changes[extrema] + 1] + edges[changes[extrema + 1] + 1]) / 2
    cuts = np.r_[edges[0], middles, edges[-1]]
    burnt = np.interp(cuts, edges, np.r_[0.0, np.cumsum(throttle * np.diff(edges))])
    burns, is_rising = list[tuple[float, float]](), bool(rising[:1].any())
    for (start, end), length in zip(pairwise(cuts.tolist()), np.diff(burnt).tolist(), strict=True):
        on, off = (end - length, end) if is_rising else (start, start + length)
        is_rising = not is_rising
        if burns and on - burns[-1][1] < _NO_TIME:
            burns[-1] = burns[-1][0], off
        elif length >= _NO_TIME:
            burns.append((on, off))
    return burns
