"""The least cost of going, staying and coming back, for each departure date and mission length.

Both legs are Lambert arcs on one lattice of dates, so two running minima cover every combination:
first over the stay and the way back, and then over the way out.

Barbee and others (2010), "A comprehensive ongoing survey of the near-Earth asteroid population for
human mission accessibility", AIAA 2010-8368, state the problem, which they solve cell by cell.
"""

import math
from functools import cached_property

import numpy as np

from workbench.kernels.impulsive.joining import followed_by
from workbench.kernels.jit import Array, Indices
from workbench.kernels.lambert.every_arc import END, START
from workbench.sky.body import DAY
from workbench.solvers.encounters.kinds import Stay
from workbench.solvers.impulsive.dsm import plans as p
from workbench.solvers.impulsive.dsm.leg_arcs import LegArcs, launch_cost, leg_arcs, plans_along
from workbench.solvers.problem import Route, least_time_between

_CELLS, _LEAST_STEP = 70_000, 2 * DAY  # for NHATS's rules, that is a step of 8 days
_BIN, _CELLS_A_BIN = 30 * DAY, 40


def is_round_trip(route: Route) -> bool:
    """Whether it has one stay, and nothing else on the way. It need not end where it began."""
    return route.leg_count == 2 and isinstance(route.stops[1].encounter, Stay)


def least_cost(route: Route) -> float:
    """That of leaving with no v-infinity."""
    return float(launch_cost(route, np.zeros(1))[0])


class RoundTrips:
    """`costs` is in the terms of the program's cost, with a price on any limit that is missed."""

    def __init__(self, route: Route, most_vinf: float) -> None:
        """`most_vinf` is the most paid for on the way out, and at either end of the way back."""
        self.route, self.most_vinf = route, most_vinf
        # Not cached properties: on Python 3.11 those share a lock, so threads would take turns.
        self._legs = self._solved_legs()
        self._cells = self._cells_of_arcs()
        self._tables = self._least([leg.costs for leg in self._legs])
        self.costs = self._tables[0]

    @cached_property
    def step(self) -> float:
        width = float(np.ptp(self.route.stops[0].window))
        return max(math.sqrt((width + self._spare) * self._spare / _CELLS), _LEAST_STEP)

    @cached_property
    def departures(self) -> Array:
        early, late = self.route.stops[0].window
        return early + self.step * np.arange(1 + int((late - early) / self.step + 1e-9))

    @cached_property
    def durations(self) -> Array:
        """Of the whole mission, up to the longest. The first may be too short for it."""
        return (
            self.route.duration[1] - self.step * np.arange(1 + int(self._spare / self.step))[::-1]
        )

    def delta_v(self) -> Array:
        """That of the spacecraft, within the limits on the launch."""
        departure, costs = self.route.departure, []
        for n, leg in enumerate(self._legs):
            leaving, arriving = np.hsplit(leg.arcs[:, -6:], 2)
            speeds = [np.linalg.norm(vinf, axis=1) for vinf in (leaving, arriving)]
            origin, target = (stop.encounter for stop in self.route.stops[n : n + 2])
            costs.append(origin.delta_v(speeds[0]) + target.delta_v(speeds[1]))
            if n == 0:
                costs[0][(speeds[0] > departure.vinf_max) & departure.is_limited] = np.inf
                for limit in departure.declination_constraints(leaving.T):
                    costs[0][limit.value > 0] = np.inf
        return self._least(costs)[0]

    def plans(self, most: int) -> Array:
        """The best of each bin of departure and length, the cheapest first."""
        total, onward, (out, back) = self._tables
        cells = np.flatnonzero(np.isfinite(total))
        if len(cells) > (enough := _CELLS_A_BIN * most):
            cells = cells[total.flat[cells] <= np.partition(total.flat[cells], enough)[enough]]
        rows, columns = np.divmod(cells[total.flat[cells].argsort(kind="stable")], total.shape[1])
        per_bin = max(round(_BIN / self.step), 1)
        keys = rows // per_bin * total.shape[1] + columns // per_bin
        firsts, paths = np.sort(np.unique(keys, return_index=True)[1])[:most], []
        for i, t in zip(rows[firsts], columns[firsts], strict=True):
            ways = np.arange(t + 1)
            m = int((out[i, ways] + onward[i + ways, t - ways]).argmin())
            stays = np.arange(min(t - m + 1, self._stay_count))
            j = int(back[i + m + stays, t - m - stays].argmin())
            paths.append([self._arc(0, i, m), self._arc(1, i + m + j, t - m - j)])
        plans = plans_along(self._legs, np.array(paths, np.int64).reshape(-1, 2))
        return p.with_burns_at(self.route, plans, 0.5)

    @cached_property
    def _shortest(self) -> list[float]:
        """Of the way out, and of the stay with the way back."""
        return [least_time_between(*self.route.stops[n : n + 2]) for n in range(2)]

    @cached_property
    def _spare(self) -> float:
        return max(self.route.duration[1] - sum(self._shortest), 0.0)

    @cached_property
    def _stay_count(self) -> int:
        return 1 + int(np.ptp(self.route.stops[1].stay) / self.step + 1e-9)

    def _solved_legs(self) -> list[LegArcs]:
        route, stay, count = self.route, self.route.stops[1].stay[0], len(self.durations)
        lattice = self.departures[0] + self.step * np.arange(len(self.departures) + count - 1)
        out = self._shortest[0] + (self.durations[0] - sum(self._shortest)) / 2
        back, span = self.durations[0] - out - stay, self.step * (count - 1)
        there = leg_arcs(
            route, 0, self.departures, lattice + out, (out, out + span), self.most_vinf
        )
        there = self._within_window(there, 1, there.costs <= least_cost(route) + self.most_vinf)
        # The way back is solved only from the dates that a way out and a stay can lead to.
        start, end = there.arcs[:, [START, END]].T.astype(np.int64)
        after = np.minimum(end + self._stay_count, start + count)
        opened, closed = (np.bincount(dates, minlength=len(lattice) + 1) for dates in (end, after))
        usable = np.union1d(np.flatnonzero((opened - closed).cumsum()), 0)
        starts = lattice + out + stay
        home = leg_arcs(
            route, 1, starts[usable], starts + back, (back, back + span), self.most_vinf
        )
        home.arcs[:, START] = usable[home.arcs[:, START].astype(np.int64)]
        return [there, self._within_window(home._replace(starts=starts), 2, True)]

    def _within_window(self, leg: LegArcs, stop: int, wanted: np.ndarray | bool) -> LegArcs:
        early, late = self.route.stops[stop].window
        is_open = (leg.ends > early - 1e-9) & (leg.ends < late + 1e-9)
        kept = is_open[leg.arcs[:, END].astype(np.int64)] & wanted
        return leg._replace(
            arcs=leg.arcs[kept], costs=leg.costs[kept], burn_times=leg.burn_times[kept]
        )

    def _cells_of_arcs(self) -> list[Indices]:
        """Each arc's place in the flat table over its start and its length."""
        columns = [leg.arcs[:, [START, END]].T.astype(np.int64) for leg in self._legs]
        return [
            start * len(self.durations) + (end - start).clip(0, len(self.durations) - 1)
            for start, end in columns
        ]

    def _least(self, costs: list[Array]) -> tuple[Array, Array, list[Array]]:
        """The tables of the whole trip, of all after the way out, and of each leg."""
        legs = [np.full((len(leg.starts), len(self.durations)), np.inf) for leg in self._legs]
        for table, cells, own in zip(legs, self._cells, costs, strict=True):
            np.minimum.at(table.ravel(), cells, own)
        onward = followed_by(np.zeros((len(legs[1]), self._stay_count)), legs[1])
        total = followed_by(legs[0], onward)
        total[:, self.durations < self.route.duration[0] - 1e-9] = np.inf
        return total, onward, legs

    def _arc(self, n: int, start: int, length: int) -> int:
        arcs = np.flatnonzero(self._cells[n] == start * len(self.durations) + length)
        return int(arcs[self._legs[n].costs[arcs].argmin()])
