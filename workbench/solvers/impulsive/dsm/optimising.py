"""Taking plans to their local optima, with idle burns moved to where the primer vector peaks."""

from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from workbench.kernels.impulsive.newton import RESIDUAL, VALUE, Schedule, minimise_each
from workbench.kernels.jit import Array
from workbench.solvers.impulsive.dsm import plans as p
from workbench.solvers.impulsive.dsm.transcription import Transcription, transcribed
from workbench.solvers.problem import Route

ROUGH = Schedule(300.0, 3e5, 4, 24, 3e-3, 2e-4)  # its value is good to some metres a second
EXACT = Schedule(3e3, 3e8, 20, 80, 1e-5, 2e-12)
KEPT = 1e-9  # a limit is kept if it is missed by less
WORTH_A_BURN = 1.002  # the size of the primer
_IDLE = 1e-3  # a burn is idle if its primer is shorter than 1 by this, or it is under `p.NO_BURN`
_HOURS, _SLOW = 0.005, 3e-4  # 7 hours, and 9 m/s
_MERGING = 3e-6  # 9 cm/s may be paid to be rid of a burn
_PRIMER_SAMPLES = np.linspace(0, 1, 41)


class Optima(NamedTuple):
    """A row for each plan."""

    plans: Array
    values: Array  # of the cost, with a price for any limit that is missed
    residuals: Array  # how far from converged
    misses: Array  # of each row of the program's limits; they are zero in a flight

    def take(self, rows: np.ndarray | slice | list[int]) -> Self:
        return type(self)(*(column[rows] for column in self))

    @property
    def are_flights(self) -> np.ndarray:
        return (self.misses.max(axis=1) < KEPT) & (self.residuals < KEPT)

    def ranked(self) -> Self:
        return self.take(np.argsort(self.values, kind="stable")[: np.isfinite(self.values).sum()])


def together(parts: list[Optima]) -> Optima:
    return Optima(*map(np.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True)
class Optimiser:
    """For plans of one route with so many burns on each leg. Threads can share it."""

    route: Route
    burns: int
    transcription: Transcription = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "transcription", transcribed(self.route, self.burns))

    def rough(self, plans: Array) -> Optima:
        return self._with_burns_placed(self.solved(plans, ROUGH), ROUGH)

    def exact(self, plans: Array) -> Optima:
        found = self._with_burns_placed(self.solved(plans, EXACT), EXACT)
        merged = self._improved(found, self._merged(found.plans), EXACT, _MERGING)
        return self._improved(merged, self._placed(merged.plans), EXACT, -_MERGING)

    def solved(self, plans: Array, schedule: Schedule) -> Optima:
        program, at, gaps, leg_rows, _ = self.transcription
        plans, unknowns = self._priced(plans), np.empty((len(plans), len(program.scales)))
        unknowns[:, at[at >= 0]] = plans[:, at >= 0]
        figures, totals, weights = minimise_each(program, schedule, unknowns)
        plans[:, at >= 0], plans[..., -3:] = unknowns[:, at[at >= 0]], totals[:, gaps[:, 3:]]
        price = weights[:, leg_rows, None].clip(1e-9)  # of each leg's delta-v
        plans[..., p.PRIMER] = (
            np.dstack([weights[:, gaps[:, 3:]], -weights[:, gaps[:, :3]]]) / price
        )
        values = np.where(np.isfinite(plans).all(axis=(1, 2)), figures[:, VALUE], np.inf)
        residuals = np.nan_to_num(figures[:, RESIDUAL], nan=np.inf)
        values = np.nan_to_num(values, nan=np.inf, posinf=np.inf)
        return Optima(np.nan_to_num(plans), values, residuals, self._misses(totals))

    def _priced(self, plans: Array) -> Array:
        """A copy, with the delta-v of each leg and the launch's price as they stand."""
        plans, route = plans.copy(), self.route
        if self.transcription.unknown_at[0, p.DELTA_V] >= 0:
            plans[..., p.DELTA_V] = p.burn_sizes(route, plans).sum(axis=-1)
            vinf = np.linalg.norm(plans[:, 0, p.LEAVING], axis=-1).clip(0, route.departure.vinf_max)
            price = -route.engine.exhaust_speed * np.log(route.departure.mass_at(vinf).clip(1e-3))
            lightened = plans[:, 0, p.LAUNCH_PRICE] if route.departure.least_mass else 0.0
            plans[:, 0, p.LAUNCH_PRICE] = np.maximum(price, lightened)
        return plans

    def _misses(self, totals: Array) -> Array:
        terms, misses = self.transcription.program.terms, np.zeros_like(totals)
        limited = totals[:, terms.limited]
        misses[:, terms.limited] = abs(limited - limited.clip(*terms.intervals[:, :2].T))
        is_limit = terms.allowances[:, 1] > 1
        rows, free = terms.sized[is_limit, 0], terms.allowances[is_limit, 0]
        misses[:, rows] = np.linalg.norm(totals[:, rows[:, None] + np.arange(3)], axis=-1) - free
        return np.nan_to_num(misses.clip(0), nan=np.inf)

    def _with_burns_placed(self, found: Optima, schedule: Schedule) -> Optima:
        for _ in range(self.burns * (1 if schedule is ROUGH else 2)):
            found = self._improved(found, self._placed(found.plans), schedule)
        return found

    def _improved(
        self, found: Optima, changed: Array, schedule: Schedule, allowance: float = 0.0
    ) -> Optima:
        """Each plan that has changed is solved again, and kept if that does better."""
        rows = np.flatnonzero((changed != found.plans).any(axis=(1, 2)) & np.isfinite(found.values))
        if len(rows):
            again = self.solved(changed[rows], schedule)
            better = again.values < found.values[rows] + allowance
            better &= again.residuals <= found.residuals[rows].clip(
                np.inf if schedule is ROUGH else KEPT
            )
            for old, new in zip(found, again, strict=True):
                old[rows[better]] = new[better]
        return found

    def _placed(self, plans: Array) -> Array:
        """On each leg, an idle burn goes to the primer's peak, if a burn would pay there."""
        first, last = p.burn_windows(self.route, plans)
        times = first[..., None] + _PRIMER_SAMPLES * (last - first)[..., None]
        burns = p.burns_of(plans).copy()
        primers = p.primers_at(self.route, plans, np.dstack([times, burns[..., 0]]))
        sizes = np.linalg.norm(primers[..., :3], axis=-1)
        along, at_burns = np.split(sizes, [len(_PRIMER_SAMPLES)], axis=-1)
        at_burns[np.linalg.norm(burns[..., 1:], axis=-1) < p.NO_BURN] = 0.0
        moves = (along.max(axis=-1) > WORTH_A_BURN) & (at_burns.min(axis=-1) < 1 - _IDLE)
        plan, leg = np.nonzero(moves)
        idle = at_burns.argmin(axis=-1)[moves]
        burns[plan, leg, idle] = 0.0
        burns[plan, leg, idle, 0] = times[plan, leg, along.argmax(axis=-1)[moves]]
        return p.with_burns(plans, burns)

    def _merged(self, plans: Array) -> Array:
        """A burn that is made beside a body is only that body's burn, and becomes it.

        It is beside the body if it comes within hours of it, or if they then move together.
        """
        plans, ends = plans.copy(), [stop.encounter for stop in self.route.stops]
        burns, sizes = p.burns_of(plans), p.burn_sizes(self.route, plans)[..., 1:-1]
        pays = np.array([end.free_vinf < np.inf and not end.parking_speed for end in ends])
        sides = (0, p.START, p.LEAVING, 1, pays[:-1]), (-1, p.END, p.ARRIVING, -1, pays[1:])
        for burn, date, vinf, sign, paid in sides:
            is_soon = abs(burns[..., burn, 0] - plans[..., date]) < _HOURS
            is_along = np.linalg.norm(plans[..., vinf], axis=-1) < _SLOW
            joins = (is_soon | is_along) & paid & (sizes[..., burn] > p.NO_BURN)
            plans[joins & ~is_soon, date] = burns[joins & ~is_soon, burn, 0]
            plans[..., vinf] += sign * joins[..., None] * burns[..., burn, 1:]
            burns[joins, burn, 0] = np.mean(p.burn_windows(self.route, plans), axis=0)[joins]
            burns[joins, burn, 1:], sizes[joins, burn] = 0.0, 0.0
        return p.with_burns(plans, burns)
