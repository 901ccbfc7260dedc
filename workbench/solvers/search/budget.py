"""The numbers of subwindows, guesses and candidates that a multistart search may use."""

import math
from typing import NamedTuple

import numpy as np

from workbench.kernels.units import TIME_DAYS
from workbench.solvers.problem import Route

_SUBWINDOW_DAYS, _MOST_SUBWINDOWS = 80.0, 60


class Budget(NamedTuple):
    subwindows: int  # of the launch window
    guesses: int  # in each subwindow
    candidates: int  # in all
    optima: int  # distinct local optima to finish


def budget_of(route: Route, thoroughness: float) -> Budget:
    """The budget grows with the widths of the date windows and with the number of legs."""
    widths = [stop.window[1] - stop.window[0] for stop in route.stops]
    widths[-1] = min(widths[-1], route.duration[1] - route.duration[0])
    widths[1:-1] = [min(width, route.duration[1] / 2) for width in widths[1:-1]]
    cells = float(np.prod([1 + width * TIME_DAYS / 250 for width in widths]))
    subwindows = math.ceil(thoroughness * widths[0] * TIME_DAYS / _SUBWINDOW_DAYS)
    legs, subwindows = route.leg_count, min(max(subwindows, 1), _MOST_SUBWINDOWS)
    fewest = 24 * subwindows if legs == 1 else max(160 * subwindows, 1000)
    guesses = max(min(12 * cells * 4 ** (legs - 1), 4000 * legs), fewest) / subwindows
    candidates = min(3 + 16 * (legs - 1) + 1.2 * legs * cells, 60 * legs) + 3 * legs * subwindows
    optima = min(3 + cells, 5)
    counts = (max(round(thoroughness * n), 2) for n in (guesses, candidates, optima))
    return Budget(subwindows, *counts)
