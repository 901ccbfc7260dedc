"""A launch-window map: a grid of departures and durations, solved row by row.

Cells start from their neighbours (`grid_continuation` has the method), in passes that repeat until
no cell improves.
"""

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

CellIndex = tuple[int, int]
_NEIGHBOURS = (-1, 0), (1, 0), (0, -1), (0, 1)
_LEAST_IMPROVEMENT = 1e-7  # of the starting mass
_OUTLIER = 0.05  # a cell that costs this much more than both departures beside it is retried


def solve_grid(
    route: Route,
    starts: Array,
    durations: Array,
    mapper: Mapper,
    keep: Callable[[CellIndex, Cell], None],
) -> list[CellIndex]:
    """Call `keep` with each cell as it is solved, and again whenever it improves.

    Returns the cells that did not converge although a shorter flight from their departure did.
    """
    grid, cells = DateGrid(route), dict[CellIndex, Cell]()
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
            (starts[index[0]], ends[index], cells[index].objective_value, sources)
            for index, sources in suspects.items()
        ]
        again = mapper(f"Trying neighbours, pass {passes}", partial(from_neighbours, grid), retries)
        for index, cell in zip(suspects, again, strict=True):
            if cell.objective_value < cells[index].objective_value - _LEAST_IMPROVEMENT:
                cells[index] = cell
                changed.add(index)
                keep(index, cell)
    shortest = dict(index for index in reversed(cells) if cells[index].solution is not None)
    return [
        (row, column)
        for (row, column), cell in cells.items()
        if cell.solution is None and column > shortest.get(row, column)
    ]


def _suspects(
    grid: DateGrid, cells: dict[CellIndex, Cell], changed: set[CellIndex]
) -> Iterator[tuple[CellIndex, list[Array]]]:
    """The cells that a newly solved neighbour might improve, with those neighbours' solutions."""
    perturbed, can_wait = len(grid.route.muted) > 0, grid.can_wait
    near = {(row + a, column + b) for row, column in changed for a, b in _NEIGHBOURS}
    for row, column in sorted(near & cells.keys()):
        if (cell := cells[row, column]).status is Status.TOO_SHORT:
            continue
        beside = [(row - 1, column), (row + 1, column)]
        highest = max(
            (cells[index].objective_value for index in beside if index in cells), default=np.inf
        )
        is_outlier = cell.objective_value > highest + _OUTLIER * abs(highest)
        sources = []
        for index in (*beside, (row, column - 1), (row, column + 1)):
            other = cells[index] if index in changed else cell
            if (
                other.solution is None
                or other.objective_value > cell.objective_value - 10 * _LEAST_IMPROVEMENT
            ):
                continue
            hinted = is_outlier if index in beside else can_wait and index[1] < column
            if cell.solution is None or perturbed or other.family != cell.family or hinted:
                sources.append(table_of(other.solution))
        if sources:
            yield (row, column), sources
