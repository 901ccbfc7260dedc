"""Auditing the cells of a sweep, on the workers that solve them."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, NamedTuple

from workbench.errors import NoSolution, Status
from workbench.kernels.units import SPEED_KM_S
from workbench.results.flight.propulsion import costs_of
from workbench.solvers.lowthrust.indirect.finishing import GOOD_MISS, polished
from workbench.solvers.lowthrust.indirect.sampling import flight_of
from workbench.solvers.lowthrust.indirect.storing import from_stored
from workbench.solvers.problem import Objective, Route
from workbench.solvers.search.launch_window.date_grid import Cell, DateGrid, misses_of
from workbench.solvers.search.workers import Mapper
from workbench.solvers.trajectory import Flight
from workbench.solvers.verification import Auditor


class Audited(NamedTuple):
    """A cell after its audit. One that failed has the status `NOT_CONVERGED`."""

    cell: Cell
    ratio: float = float("nan")
    failure: str = ""
    costs: tuple[float, ...] = ()  # by `COSTS`, if it has a flight


@dataclass(frozen=True)
class CellAuditor:
    route: Route
    auditor: Auditor

    @cached_property
    def _grid(self) -> DateGrid:
        return DateGrid(self.route)

    def __call__(self, cell: Cell, flight: Flight | None = None) -> Audited:
        """Without a flight, the cell's stored solution is sampled."""
        if cell.status is not Status.SOLVED:
            return Audited(cell)
        unit_kg = self.route.mass_unit_kg
        try:
            if flight is None:
                cell, flight = self._flown(cell)
            costs = costs_of(self.route.engine, flight)
            audit = self.auditor(
                flight,
                None,
                **costs,
                final_mass_kg=cell.final_mass * unit_kg,
                propellant_kg=cell.propellant * unit_kg,
                momentum_kg_km_s=cell.final_mass * unit_kg * cell.arrival_speed * SPEED_KM_S,
            )
        except NoSolution as failure:
            return Audited(Cell(Status.NOT_CONVERGED), failure=str(failure))
        if (ratio := audit.ratio) <= 1:
            return Audited(cell, ratio, costs=tuple(costs.values()))
        if audit.over_budget and (self.route.objective is Objective.FINAL_MASS or flight.burns):
            return Audited(cell._replace(status=Status.OVER_BUDGET), costs=tuple(costs.values()))
        return Audited(Cell(Status.NOT_CONVERGED), failure=audit.failure)

    def of_flight(self, flight: Flight) -> Audited:
        """The audited cell of a flight that was found alone."""
        cell = Cell(
            Status.SOLVED,
            flight.solution,
            flight.objective_value(self.route),
            0,
            flight.final_mass,
            misses_of(flight.verification),
            flight.propellant,
            flight.events[-1].vinf,
        )
        return self(cell, flight)

    def _flown(self, cell: Cell) -> tuple[Cell, Flight]:
        """The flight of a cell on the grid, which also verifies a cell that is not yet."""
        stored: Any = cell.solution
        solution = from_stored(self._grid.setup, stored)
        flight = flight_of(self.route, solution)
        if not math.isnan(cell.misses[0]):
            return cell, flight
        if flight.verification.within(*GOOD_MISS):
            return cell._replace(misses=misses_of(flight.verification)), flight
        if (precise := polished(solution)) is None:
            raise NoSolution("The trajectory misses its target when it is flown again.")
        return self._grid.cell(precise), flight_of(self.route, precise)

    def after(self, function: Callable[[Any], Any], item: Any) -> Audited | list[Audited]:
        """Solve a cell or a row of cells, and audit it."""
        outcome = function(item)
        return self(outcome) if isinstance(outcome, Cell) else [self(cell) for cell in outcome]


@dataclass
class GridAudit:
    """Wraps the mapper of `solve_grid`, so that the grid's solver sees only audited cells."""

    audit: CellAuditor
    mapper: Mapper
    on_cell: Callable[[Any, Audited], None]
    failures: list[str]
    _seen: dict[bytes, Audited] = field(default_factory=dict)  # by their solutions, until kept

    def map(self, stage: str, function: Callable[[Any], Any], items: list[Any]) -> Iterator[Any]:
        for outcome in self.mapper(stage, partial(self.audit.after, function), items):
            yield [*map(self._note, outcome)] if isinstance(outcome, list) else self._note(outcome)

    def _note(self, audited: Audited) -> Cell:
        if audited.failure:
            self.failures.append(audited.failure)
        if audited.cell.solution is not None:
            self._seen[audited.cell.solution.legs.tobytes()] = audited
        return audited.cell

    def keep(self, index: Any, cell: Cell) -> None:
        """A cell that did not come through `map` is audited now."""
        known = (
            None if cell.solution is None else self._seen.pop(cell.solution.legs.tobytes(), None)
        )
        self.on_cell(index, known or self.audit(cell))
