"""The cells of a chemical sweep: each is searched alone, and then from its neighbours' flights."""

from collections.abc import Callable
from functools import partial

import numpy as np

from workbench.errors import Status
from workbench.kernels.jit import Array
from workbench.solvers.impulsive.dsm import plans as p
from workbench.solvers.impulsive.dsm.budgets import BUDGETS
from workbench.solvers.impulsive.dsm.sampling import flight_of, stored_of
from workbench.solvers.search.chemical.basin_hopping import Optimum
from workbench.solvers.search.chemical.best_flights import QUICK, optima_near, optima_of
from workbench.solvers.search.launch_window.date_grid import Cell
from workbench.solvers.search.workers import Mapper
from workbench.studies.transfer.cell_audit import Audited, CellAuditor

Index = tuple[int, int]
_PASSES = 8
_GAIN = 1e-6  # 3 cm/s


def solve_chemical_cells(
    audit: CellAuditor,
    starts: Array,
    durations: Array,
    mapper: Mapper,
    on_cell: Callable[[Index, Audited], None],
) -> None:
    """`on_cell` hears of each cell, and again whenever it improves."""
    best: dict[Index, Optimum] = {}
    waiting: dict[Index, Array | None] = dict.fromkeys(np.ndindex(len(starts), len(durations)))
    for number in range(_PASSES + 1):
        items = [
            ((starts[i], starts[i] + durations[j]), guesses, best.get((i, j)))
            for (i, j), guesses in waiting.items()
        ]
        stage = f"Trying neighbours, pass {number}" if number else "Solving cells"
        outcomes, changed = mapper(stage, partial(_solve_cell, audit), items), []
        for index, (optimum, audited) in zip(waiting, outcomes, strict=True):
            if optimum:
                best[index] = optimum
                changed.append(index)
            if optimum or not number:
                on_cell(index, audited)
        if not (waiting := _offers(best, changed, (len(starts), len(durations)))):
            return


def _offers(
    best: dict[Index, Optimum], changed: list[Index], shape: Index
) -> dict[Index, Array | None]:
    """For each cell, the plans of its neighbours that have changed and are of another kind."""
    offers: dict[Index, list[Array]] = {}
    for i, j in changed:
        for index in (i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1):
            is_on_map = 0 <= index[0] < shape[0] and 0 <= index[1] < shape[1]
            if is_on_map and (
                index not in best or not _are_alike(best[index].plan, best[i, j].plan)
            ):
                offers.setdefault(index, []).append(best[i, j].plan)
    return {index: p.stacked(plans) for index, plans in sorted(offers.items())}


def _are_alike(own: Array, other: Array) -> bool:
    plans = p.stacked([own, other])
    features = np.hstack([p.features_of(plans), p.burn_features_of(plans)])
    features[:, : 8 * len(own)].reshape(2, -1, 8)[:, [0, -1], [0, 1]] = 0.0  # the cells' own dates
    return bool(np.ptp(features, axis=0).max() < 1)


def _solve_cell(
    audit: CellAuditor, item: tuple[tuple[float, float], Array | None, Optimum | None]
) -> tuple[Optimum | None, Audited]:
    """The optimum, only if it beats the one that is known."""
    dates, guesses, known = item
    if not audit.route.admits(*dates):
        return None, Audited(Cell(Status.OUTSIDE_WINDOW))
    route = audit.route.between(*dates)
    optima = optima_of(route, QUICK) if guesses is None else optima_near(route, guesses)
    if not optima or (known and _standing(optima[0], _GAIN) >= _standing(known, 0.0)):
        return None, Audited(Cell(Status.NOT_CONVERGED))
    if not optima[0].misses.keys() <= BUDGETS:
        return optima[0], Audited(Cell(Status.BEYOND_LIMITS))
    audited = audit.of_flight(flight_of(route, stored_of(route, optima[0].plan)))
    return None if audited.failure else optima[0], audited


def _standing(optimum: Optimum, handicap: float) -> tuple[int, float]:
    return optimum.grade, optimum.value + handicap
