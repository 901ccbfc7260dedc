"""A whole grid of departures and durations: row by row, then again until no cell improves."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from workbench.errors import Status
from workbench.kernels.jit import Array
from workbench.solvers.lowthrust.indirect.storing import table_of
from workbench.solvers.problem import Route
from workbench.solvers.search.launch_window.date_grid import Cell, DateGrid
from workbench.solvers.search.launch_window.grid_continuation import from_neighbours, solve_row
from workbench.solvers.search.workers import Mapper

Place = tuple[int, int]
_STEPS = (-1, 0), (1, 0), (0, -1), (0, 1)
_BETTER = 1e-7  # of the starting mass
_WORTH_A_TRY = 0.05  # a cell this much dearer than both departures beside it is suspect


def solve_grid(
    route: Route,
    starts: Array,
    durations: Array,
    mapper: Mapper,
    keep: Callable[[Place, Cell], None],
) -> list[Place]:
    """Call `keep` with each cell as it is solved, and again whenever it improves.

    Returns the cells that did not converge although a shorter flight from their departure did.
    """
    grid, cells = DateGrid(route), dict[Place, Cell]()
    ends = starts[:, None] + durations
    early, late = route.stops[-1].window
    inside = (ends >= early - 1e-9) & (ends <= late + 1e-9)
    for row, column in np.argwhere(~inside):
        keep((row, column), Cell(Status.OUTSIDE_WINDOW))
    rows = np.flatnonzero(inside.any(axis=1)).tolist()
    tasks = [(starts[row], ends[row, inside[row]]) for row in rows]
    for row, solved in zip(
        rows, mapper("Solving departures", partial(solve_row, grid), tasks), strict=True
    ):
        for column, cell in zip(np.flatnonzero(inside[row]).tolist(), solved, strict=True):
            cells[row, column] = cell
            keep((row, column), cell)
    changed, passes = set(cells), 0
    while suspects := dict(_suspects(grid, cells, changed)):
        passes, changed = passes + 1, set()
        retries = [
            (starts[place[0]], ends[place], cells[place].objective_value, sources)
            for place, sources in suspects.items()
        ]
        again = mapper(f"Trying neighbours, pass {passes}", partial(from_neighbours, grid), retries)
        for place, cell in zip(suspects, again, strict=True):
            if cell.objective_value < cells[place].objective_value - _BETTER:
                cells[place] = cell
                changed.add(place)
                keep(place, cell)
    shortest = dict(place for place in reversed(cells) if cells[place].solution is not None)
    return [
        (row, column)
        for (row, column), cell in cells.items()
        if cell.solution is None and column > shortest.get(row, column)
    ]


def _suspects(
    grid: DateGrid, cells: dict[Place, Cell], changed: set[Place]
) -> Iterator[tuple[Place, list[Array]]]:
    """The cells that a newly solved neighbour might improve, with those neighbours' solutions."""
    perturbed, can_wait = len(grid.route.muted) > 0, grid.can_wait
    near = {(row + a, column + b) for row, column in changed for a, b in _STEPS}
    for row, column in sorted(near & cells.keys()):
        if (cell := cells[row, column]).status is Status.TOO_SHORT:
            continue
        beside = [(row - 1, column), (row + 1, column)]
        dearest = max(
            (cells[place].objective_value for place in beside if place in cells), default=np.inf
        )
        stands_out = cell.objective_value > dearest + _WORTH_A_TRY * abs(dearest)
        sources = []
        for place in (*beside, (row, column - 1), (row, column + 1)):
            other = cells[place] if place in changed else cell
            if (
                other.solution is None
                or other.objective_value > cell.objective_value - 10 * _BETTER
            ):
                continue
            hinted = stands_out if place in beside else can_wait and place[1] < column
            if cell.solution is None or perturbed or other.family != cell.family or hinted:
                sources.append(table_of(other.solution))
        if sources:
            yield (row, column), sources
