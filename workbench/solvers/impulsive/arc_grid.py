"""Grids of Lambert arcs between two bodies, over departure date and flight time.

Dates and durations are whole milliseconds here, counted from J2000. Cells that arrive at the same
moment then share one state of the target, exactly.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from workbench.kernels.jit import Array, Indices
from workbench.kernels.lambert.grid import LAYERS, CostModel, solve_grid
from workbench.kernels.units import DAY_S, TIME_S
from workbench.sky.body import Body

DAY_MS = 1e3 * DAY_S
TIME_MS = 1e3 * TIME_S
ALWAYS = (-(2**62), 2**62)
_J2000 = np.datetime64("2000-01-01T12:00", "us")
_MILLISECOND = np.timedelta64(1, "ms")
_DENSE_MS = DAY_MS / 4  # dates closer than this on average are interpolated


def ms_from_days(days: ArrayLike) -> Indices:
    return np.rint(np.multiply(days, DAY_MS)).astype(np.int64)


def ms_from_dates(dates: ArrayLike) -> Indices:
    return (np.asarray(dates, "datetime64[us]") - _J2000) // _MILLISECOND


def dates_from_ms(ms: ArrayLike) -> np.ndarray:
    """Calendar dates from milliseconds since J2000. NaN gives NaT."""
    return _J2000 + np.asarray(ms).astype("timedelta64[ms]")


class Sums(NamedTuple):
    distinct: Indices  # in rising order
    places: Indices  # the index in `distinct` of first[i] + second[j]


def sums(first: Indices, second: Indices) -> Sums:
    """Every sum of two rising series of times."""
    rows, columns = first - first[0], second - second[0]
    unit = max(np.gcd.reduce(np.r_[rows, columns]), 1)
    if (rows[-1] + columns[-1]) // unit > rows.size * columns.size:
        return Sums(*np.unique(np.add.outer(first, second), return_inverse=True))
    # On a common lattice, marking the points that are hit is ten times as quick as sorting.
    points = np.add.outer(rows // unit, columns // unit)
    hit = np.zeros(points[-1, -1] + 1, bool)
    hit[points] = True
    return Sums(first[0] + second[0] + unit * np.flatnonzero(hit), (hit.cumsum() - 1)[points])


def states_at(body: Body, dates_ms: Indices) -> Array:
    times = dates_ms / TIME_MS
    if len(times) > 1000 + (dates_ms[-1] - dates_ms[0]) / _DENSE_MS:
        return body.track(times[0], times[-1])(times)
    return np.ascontiguousarray(body.states(times))


@dataclass(frozen=True)
class ArcGrid:
    departures_ms: Indices
    durations_ms: Indices
    cost_model: CostModel
    arrival_window_ms: tuple[int, int] = ALWAYS

    @cached_property
    def arrivals(self) -> Sums:
        return sums(self.departures_ms, self.durations_ms)

    def between(self, origin: Body, target: Body, layers: int = LAYERS) -> Array:
        origins = states_at(origin, self.departures_ms)
        return self.solve(origins, states_at(target, self.arrivals.distinct), layers)

    def solve(self, origins: Array, targets: Array, layers: int = LAYERS) -> Array:
        """The first layers of `solve_grid`, from the states at each departure and each arrival."""
        arrivals_ms, index = self.arrivals
        grid = np.empty((layers, *index.shape))
        solve_grid(origins, targets, index, self.durations_ms / TIME_MS, self.cost_model, grid)
        first, last = self.arrival_window_ms
        if first > arrivals_ms[0] or last < arrivals_ms[-1]:
            grid[:, ((arrivals_ms < first) | (arrivals_ms > last))[index]] = np.inf
        return grid
