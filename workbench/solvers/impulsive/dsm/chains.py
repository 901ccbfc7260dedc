"""First guesses for a chemical route: chains of coasts, joined by dynamic programming.

Each leg's arcs are priced by what they cost at their ends, and each join by the burn that would
mend it. A pass forwards and a pass backwards give the cheapest chain through every arc. The arcs
are then put in bins of dates and revolutions, and each bin offers its best chain, so that a basin
is not lost for lying near a better one.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from workbench.kernels.impulsive.joining import Labels, Prices, cheapest_joins, undominated
from workbench.kernels.jit import Array, Indices
from workbench.kernels.lambert.every_arc import ARRIVING, BRANCH, END, LEAVING, START
from workbench.sky.body import DAY
from workbench.solvers.encounters.kinds import GravityAssist, Stay, Window
from workbench.solvers.impulsive.dsm import budgets
from workbench.solvers.impulsive.dsm import plans as p
from workbench.solvers.impulsive.dsm.broken_arcs import with_broken_arcs
from workbench.solvers.impulsive.dsm.leg_arcs import (
    LEVERAGE,
    MOST_VINF,
    LegArcs,
    leg_arcs,
    plans_along,
)
from workbench.solvers.impulsive.dsm.transcription import TIME_PRICE
from workbench.solvers.problem import FIXED, Objective, Route, least_time_between

_LEAST_STEP = 2 * DAY
_LABELS, _SHORTLIST, _ENOUGH = 24, 20_000, 4
_ARCS_A_TRIAL, _LEAST_TRIALS = 10, 600
_OVERRUN_PRICE = 0.03  # for a flight outside its durations: 15 m/s a day
_BIN = 40 * DAY


class Chains(NamedTuple):
    plans: Array
    estimates: Array  # of the cost


class _Pass(NamedTuple):
    """For each arc of a leg: the cost of its best chain, its own included, and the arc before."""

    costs: Array
    parents: Indices
    origins: Array


def best_chains(route: Route, arcs: int, discounts: tuple[float, ...], most: int) -> Chains:
    """Distinct chains, the best first, from a grid of about so many arcs.

    A mismatch is priced at each of the `discounts` in turn: a burn in mid-course mends it for less.
    """
    found = Chains(p.blank_plans(0, route.leg_count), np.empty(0))
    for most_vinf in MOST_VINF:
        legs = _legs(route, _step(route, arcs), most_vinf)
        if all(len(leg.arcs) for leg in legs):
            each = [_Graph(route, legs, discount).chains(most) for discount in discounts]
            if route.max_burns:
                trials, spans = (
                    max(arcs // (_ARCS_A_TRIAL * len(legs)), _LEAST_TRIALS),
                    _durations(route),
                )
                broken = [
                    with_broken_arcs(route, n, *own, trials)
                    for n, own in enumerate(zip(legs, spans, strict=True))
                ]
                each.append(_Graph(route, broken, discounts[0]).chains(most, only_broken=True))
            found = _interleaved(each, most)
            is_slow = p.burn_sizes(route, found.plans[:1]).max(initial=0.0) < 0.8 * most_vinf
            if is_slow and len(found.plans) >= min(most, _ENOUGH):
                break
    return found


def _durations(route: Route) -> list[Window]:
    """Of each leg."""
    own = [route.leg_duration(n) for n in range(route.leg_count)]
    least = sum(shortest for shortest, _ in own) + sum(stop.stay[0] for stop in route.stops)
    if route.leg_count == 1:
        return [(max(least, route.duration[0]), route.duration[1])]
    return [(low, min(high, low + route.duration[1] - least)) for low, high in own]


def _windows(route: Route) -> list[tuple[Window, Window]]:
    """Of the start and the end of each leg."""
    windows = []
    for origin, target in zip(route.stops, route.stops[1:], strict=False):
        first = origin.window[0] + origin.stay[0]
        last = target.window[1] - least_time_between(origin, target) + origin.stay[0]
        last = min(origin.window[1] + origin.stay[1], last) if origin.stay[1] else origin.window[1]
        windows.append(((first, max(first, last)), target.window))
    return windows


def _step(route: Route, arcs: int) -> float:
    """Between dates, for about so many arcs in all."""
    sizes = []
    for (starts, ends), (shortest, longest) in zip(_windows(route), _durations(route), strict=True):
        longest = min(longest, ends[1] - starts[0])
        sizes.append((starts[1] - starts[0], min(ends[1] - ends[0], longest - shortest), longest))
    step = _LEAST_STEP
    while sum((1 + a / step) * (1 + b / step) * (1 + c / 9) for a, b, c in sizes) > arcs:
        step *= 1.1
        if step > 100 * DAY:
            break
    return step


def _dates(window: Window, step: float) -> Array:
    width = window[1] - window[0]
    return np.linspace(*window, 1 if width < FIXED else max(math.ceil(width / step), 2) + 1)


def _legs(route: Route, step: float, most_vinf: float) -> list[LegArcs]:
    legs = []
    for n, (windows, duration) in enumerate(zip(_windows(route), _durations(route), strict=True)):
        starts, ends = (_dates(window, step) for window in windows)
        if route.leg_count == 1 and duration[1] - duration[0] < step:
            ends = np.unique((starts + np.mean(duration)).clip(*windows[1]))
        legs.append(leg_arcs(route, n, starts, ends, duration, most_vinf))
    return legs


@dataclass(frozen=True)
class _Graph:
    route: Route
    legs: list[LegArcs]
    discount: float

    def chains(self, most: int, only_broken: bool = False) -> Chains:
        """Chains of random trials look dearer than they are, and so do not compete with coasts."""
        forward, backward = self._pass(1), self._pass(-1)
        paths, estimates = [], []
        for n, leg in enumerate(self.legs):
            through = forward[n].costs + backward[n].costs - leg.costs
            through[np.isnan(leg.burn_times) & only_broken] = np.inf
            best = self._best_of_bins(leg, through, most)
            columns = {n: best}
            for k in range(n, 0, -1):
                columns[k - 1] = forward[k].parents[columns[k]]
            for k in range(n, len(self.legs) - 1):
                columns[k + 1] = backward[k].parents[columns[k]]
            paths.append(np.column_stack([columns[k] for k in range(len(self.legs))]))
            estimates.append(through[best])
        plans = plans_along(self.legs, np.concatenate(paths))
        return Chains(plans, self._for_objective(plans, np.concatenate(estimates)))

    def _pass(self, sense: int) -> list[_Pass]:
        """Backwards, the origin of a path is its arrival."""
        near, far = (START, END)[::sense]
        numbers, found = range(len(self.legs))[::sense], list[_Pass]()
        for n in numbers:
            leg = self.legs[n]
            times = {START: leg.starts, END: leg.ends}
            dates = leg.arcs[:, near].astype(np.int64)
            if not found:
                found.append(_Pass(leg.costs, dates, times[near][dates]))
                continue
            # The origins from which this arc can be part of a flight that is not too long or short.
            reached = times[far][leg.arcs[:, far].astype(np.int64)]
            shortest = self.route.duration[0] if n == numbers[-1] else 0.0
            spans = np.sort(sense * np.array([-self.route.duration[1], -shortest]))
            labels, kept, prices = self._labels(n, sense, found[-1], times[near])
            vinf = leg.arcs[:, LEAVING:ARRIVING] if sense > 0 else leg.arcs[:, ARRIVING:]
            costs, parents = cheapest_joins(
                labels, kept, dates, vinf.copy(), reached[:, None] + spans, prices
            )
            found.append(_Pass(costs + leg.costs, parents, labels.origins[parents]))
        return found[::sense]

    def _labels(
        self, n: int, sense: int, before: _Pass, times: Array
    ) -> tuple[Labels, Indices, Prices]:
        """The labels of the leg before leg n, and the best of them for each of its dates."""
        other, encounter = self.legs[n - sense], self.route.stops[n + (sense < 0)].encounter
        vinf = other.arcs[:, ARRIVING:] if sense > 0 else other.arcs[:, LEAVING:ARRIVING]
        labels = Labels(before.costs, vinf.copy(), before.origins)
        own = other.ends if sense > 0 else other.starts
        dates = other.arcs[:, [END if sense > 0 else START] * 2].astype(np.int64)
        dates[:, 1] += 1
        turn = 0.0 if isinstance(encounter, Stay) else self.discount
        is_levered = self.route.max_burns and (other.is_return or self.legs[n].is_return)
        gravity = encounter.gm_over_periapsis if isinstance(encounter, GravityAssist) else 0.0
        prices = Prices(min(turn, LEVERAGE) if is_levered else turn, turn, _OVERRUN_PRICE, gravity)
        order = np.argsort(labels.costs, kind="stable")[: np.isfinite(labels.costs).sum()]
        kept = undominated(labels, order, dates, prices, len(own), _LABELS)
        if isinstance(encounter, Stay):
            slack = 0.5 * (times[-1] - times[0]) / max(len(times) - 1, 1) + 1e-9
            stays = np.sort(sense * np.array(encounter.stay)) + slack * np.array([-1, 1])
            dates = times.searchsorted(own[dates[:, 0], None] + stays).astype(np.int64)
            order = order[np.isin(order, kept)]
            kept = undominated(labels, order, dates, prices, len(times), _LABELS)
        return labels, kept, prices

    def _best_of_bins(self, leg: LegArcs, through: Array, most: int) -> Indices:
        rows = np.flatnonzero(np.isfinite(through))
        if len(rows) > _SHORTLIST:
            rows = rows[through[rows] <= np.partition(through[rows], _SHORTLIST)[_SHORTLIST]]
        rows = rows[through[rows].argsort(kind="stable")]
        starts, ends, branches = leg.arcs[rows][:, [START, END, BRANCH]].astype(np.int64).T
        bins = [(times - times[0]) // _BIN for times in (leg.starts, leg.ends)]
        keys = (bins[0][starts] * 1e4 + bins[1][ends]) * 1e3 + branches
        keys += 1e11 * np.nan_to_num(leg.burn_times[rows] - leg.starts[starts]).round()
        return rows[np.sort(np.unique(keys, return_index=True)[1])[:most]]

    def _for_objective(self, plans: Array, costs: Array) -> Array:
        route, durations = self.route, plans[:, -1, p.END] - plans[:, 0, p.START]
        costs = costs + 0.5 * _OVERRUN_PRICE * abs(durations - durations.clip(*route.duration))
        if route.objective is not Objective.TIME:
            return costs
        most = budgets.most_delta_v(route)
        return TIME_PRICE * durations + 2 * self.discount * (costs - most).clip(0)


def _interleaved(each: list[Chains], most: int) -> Chains:
    """The best of each in turn, without near-copies."""
    ranks = np.concatenate([chains.estimates.argsort(kind="stable").argsort() for chains in each])
    order = ranks.argsort(kind="stable")
    plans, estimates = (np.concatenate(column)[order] for column in zip(*each, strict=True))
    burns = np.nan_to_num(plans[..., p.FIRST_BURN] // 2, nan=np.inf)
    bins = np.hstack([p.features_of(plans) // 1.5, burns])
    firsts = np.unique(bins, axis=0, return_index=True)[1]
    kept = np.sort(firsts)[:most]
    return Chains(plans[kept], estimates[kept])
