"""The search for a chemical route: chains of Lambert arcs, then basin hopping from the best.

Every candidate is taken roughly to its local optimum, and the best distinct ones exactly. Hopping
stops after some rounds that gain nothing. A route that may burn more often is searched with one
burn a leg first, and then with one more at a time. All chance comes from fixed seeds.
"""

import math
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array
from workbench.sky.body import DAY
from workbench.solvers.impulsive.dsm import plans as p
from workbench.solvers.impulsive.dsm.budgets import BUDGETS
from workbench.solvers.impulsive.dsm.chains import best_chains
from workbench.solvers.impulsive.dsm.optimising import KEPT, Optima, Optimiser, together
from workbench.solvers.problem import Route
from workbench.solvers.search.chemical.hops import hops
from workbench.solvers.search.interface import Batch, Findings, Search, distinct
from workbench.solvers.search.workers import Mapper, in_turn

_CHUNK = 12  # plans in a piece of work
_MOST_KEPT, _FINISHING_TURNS, _ALTERNATIVES = 200, 4, 8
_GAIN, _GAIN_SHARE = 1e-5, 3e-4  # a round that gains less than 0.3 m/s and this has gained nothing
_NEARLY = 1e-3  # a rough value may be this far from the exact one
_SUBWINDOW, _MOST_SUBWINDOWS = 1100 * DAY, 10
_FAR_APART, _WORSE = 4.0, 0.1  # an alternative: in `features_of`, and by at most 3 km/s


class Effort(NamedTuple):
    arcs: int  # in the grids of each part of the launch window
    chains: int
    hops: int  # in a round
    patience: int  # rounds that gain nothing
    pool: int  # plans that hop
    finished: int  # exactly, after each round


def effort_of(route: Route, thoroughness: float) -> Effort:
    """Under 0.2, there is no hopping."""
    legs, share = route.leg_count, thoroughness * (1.0 if route.max_burns else 0.3)
    return Effort(
        round(thoroughness * 150_000 * legs**1.2),
        max(round(share * (60 + 90 * legs)), 4),
        max(round(share * (20 + 30 * legs)), 4),
        math.ceil(share * (2 + legs)) if thoroughness >= 0.2 else 0,
        max(round(share * (10 + 6 * legs)), 4),
        max(round(6 * thoroughness), 2),
    )


def launch_subwindows(route: Route) -> list[tuple[float, float]]:
    """The parts of the launch window, each of which has grids of its own."""
    early, late = route.stops[0].window
    count = min(max(math.ceil((late - early) / _SUBWINDOW - 0.2), 1), _MOST_SUBWINDOWS)
    return list(pairwise(np.linspace(early, late, count + 1).tolist()))


class Optimum(NamedTuple):
    plan: Array
    value: float
    misses: dict[str, float]  # of the mission's limits, by their keys; empty for a flight

    @property
    def grade(self) -> int:
        """0 if it keeps every limit, 1 if it only exceeds a budget, and else 2."""
        return bool(self.misses) + (not self.misses.keys() <= BUDGETS)


class BasinHopping(Search[Array, Optimum]):
    """Its exact findings are flights; the others are as near as they come to missed limits."""

    def __init__(
        self,
        route: Route,
        effort: Effort,
        mapper: Mapper = in_turn,
        guesses: Array | None = None,
        alternatives: bool = False,
        gives_up: bool = False,
    ) -> None:
        """`guesses` take the place of the chains. If it `gives_up`, it hops only from flights."""
        self.route, self._effort, self._mapper = route, effort, mapper
        self._guesses, self._alternatives, self._gives_up = guesses, alternatives, gives_up
        self._random = np.random.default_rng(0)
        self._pool: Optima | None = None
        self._tried = np.empty((0, 8 * route.leg_count))  # the features of those finished exactly
        self._tried_values, self._least = np.empty(0), math.inf

    def propose(self) -> Iterator[Batch[Array]]:
        route, effort = self.route, self._effort
        plans = self._chains() if self._guesses is None else self._guesses
        first = p.burns_of(plans).shape[-2] if route.max_burns else 0
        for burns in range(first, max(route.max_burns or 0, first) + 1):
            if self._pool is not None:
                plans, self._pool = p.with_spare_burn(route, self._pool.plans), None
            self._optimiser, idle = Optimiser(route, burns), 0
            self._tried, self._tried_values = self._tried[:0], self._tried_values[:0]
            stage = f" with {burns} burns a leg" if burns > 1 else ""
            yield Batch(f"Optimising{stage}", plans)
            for number in range(1, 4 * effort.patience + 1):
                if self._pool is None or idle >= (
                    effort.patience if burns == first else 1 + effort.patience // 2
                ):
                    break
                if self._gives_up and self._least == math.inf and number > 1:
                    return
                least, ranked = self._standing(), self._pool.plans[: effort.pool]
                yield Batch(
                    f"Hopping{stage}, round {number}",
                    hops(route, ranked, effort.hops, self._random),
                )
                idle = (
                    0 if self._standing() < least - _GAIN - _GAIN_SHARE * abs(least) else idle + 1
                )
            if self._pool is None:
                return
        if self._alternatives:
            yield Batch("Alternatives", [])

    def finish(self, batch: Batch[Array]) -> Findings[Optimum]:
        """A rough value may be far too low, so more are finished while they may yet be best."""
        if len(plans := np.asarray(batch.candidates)):
            self._add(self._each(batch.name, "rough", plans))
        optima: list[Optimum | None] = []
        for number in range(1, _FINISHING_TURNS + 1 if len(plans) else 2):
            rows = self._to_finish(number if len(plans) else 0)
            if self._pool is None or not rows:
                break
            found = self._each(f"{batch.name}: finishing {number}", "exact", self._pool.plans[rows])
            self._least = min(self._least, found.values[found.are_flights].min(initial=math.inf))
            optima += [
                self._optimum(found, n)
                for n in np.flatnonzero(found.residuals < 1e3 * KEPT).tolist()
            ]
            self._pool.values[rows] = np.maximum(self._pool.values[rows], found.values)
            self._add(found.take([]))
        known = [optimum for optimum in optima if optimum]
        return Findings(
            *([one for one in known if bool(one.misses) == bad] for bad in (False, True))
        )

    def rank(self, solutions: list[Optimum]) -> list[Optimum]:
        """Of two that cost the same, the one with fewer burns is better, and then the shorter."""

        def order(optimum: Optimum) -> tuple[float, int, float]:
            plan = optimum.plan
            burns = int((p.burn_sizes(self.route, plan[None]) > p.NO_BURN).sum())
            return round(optimum.value, 7), burns, plan[-1, p.END] - plan[0, p.START]

        ranked = sorted(solutions, key=order)
        return distinct(ranked, np.array([p.features_of(one.plan[None])[0] for one in ranked]))

    def is_settled(self, found: Findings[Optimum]) -> bool:
        """`propose` decides when to stop."""
        return False

    def _standing(self) -> float:
        """The best flight's value; or without one, the best rough value."""
        return self._least if self._least < math.inf or not self._pool else self._pool.values[0]

    def _chains(self) -> Array:
        route, effort, windows = self.route, self._effort, launch_subwindows(self.route)
        count, work = len(windows), partial(_chains_leaving_in, route, effort)
        found = list(self._mapper("Lambert grids", work, windows))
        plans, estimates = (np.concatenate(column) for column in zip(*found, strict=True))
        # Each part keeps its best, and the rest compete.
        ranks = np.concatenate([np.arange(len(each.plans)) for each in found])
        order = np.lexsort(
            (estimates if count > 1 else ranks, ranks >= effort.chains / (3 * count))
        )
        plans = plans[order[: round(effort.chains * count**0.5)]]
        return p.with_burns_at(route, plans, self._random.uniform(0.1, 0.9, plans.shape[:2]))

    def _each(self, stage: str, how: str, plans: Array) -> Optima:
        size = _CHUNK if how == "rough" else 2
        chunks = np.split(plans, range(size, len(plans), size))
        return together(list(self._mapper(stage, getattr(self._optimiser, how), chunks)))

    def _add(self, found: Optima) -> None:
        ranked = together([found, self._pool] if self._pool else [found]).ranked()
        features = np.hstack([p.features_of(ranked.plans), p.burn_features_of(ranked.plans)])
        rows = distinct(range(len(features)), features, most=_MOST_KEPT)
        self._pool = ranked.take(rows) if rows else None

    def _to_finish(self, turn: int) -> list[int]:
        """Plans of the pool that are not known yet: the promising, or at turn 0 alternatives."""
        if self._pool is None:
            return []
        features, values = p.features_of(self._pool.plans), self._pool.values
        if turn:
            rows = np.flatnonzero(
                values < self._least + (_NEARLY if turn == 1 else -_NEARLY)
            ).tolist()
        else:
            count = np.count_nonzero(values < values[0] + _WORSE)
            rows = distinct(range(count), features / _FAR_APART, most=_ALTERNATIVES)

        def is_new(row: int) -> bool:
            alike = abs(self._tried - features[row]).max(axis=1, initial=0.0) < 0.3
            return not (alike & (self._tried_values < values[row] + 10 * _GAIN)).any()

        rows = [*filter(is_new, rows)][: self._effort.finished if turn else None]
        self._tried = np.concatenate([self._tried, features[rows]])
        self._tried_values = np.r_[self._tried_values, values[rows]]
        return rows

    def _optimum(self, found: Optima, n: int) -> Optimum | None:
        """None if it is no flight, for a reason that is no limit of the mission's."""
        keys, misses = self._optimiser.transcription.keys, dict[str, float]()
        for row in np.flatnonzero(found.misses[n] >= KEPT).tolist():
            if found.misses[n, row] < 1e4 * KEPT:
                continue
            if row not in keys:
                return None
            misses[keys[row]] = max(misses.get(keys[row], 0.0), float(found.misses[n, row]))
        is_known = misses or found.are_flights[n]
        return Optimum(found.plans[n], float(found.values[n]), misses) if is_known else None


def _chains_leaving_in(
    route: Route, effort: Effort, window: tuple[float, float]
) -> tuple[Array, Array]:
    discounts = (0.8, 0.35) if route.max_burns and route.leg_count > 1 else (1.5,)
    return best_chains(route.leaving_in(*window), effort.arcs, discounts, effort.chains)
