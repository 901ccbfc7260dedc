"""The result of a sweep: filling it in, and finding a cell in it."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from workbench.errors import NoSolution, Status
from workbench.kernels.units import AU_KM, SPEED_KM_S
from workbench.results.audit import RATIO
from workbench.results.cells import nearest_indices
from workbench.results.dataset import Variables, described
from workbench.results.flight.propulsion import COSTS
from workbench.results.solutions import SolutionArray
from workbench.solvers.problem import Objective, Route
from workbench.solvers.search.launch_window.date_grid import Cell

_COORDINATES = {
    "departure": ("TDB", "departure date"),
    "duration_days": ("day", "duration"),
    "mass_kg": ("kg", "starting mass"),
    "thrust_n": ("N", "thrust"),
    "isp_s": ("s", "specific impulse"),
    "array_kw": ("kW", "array power"),
    "thruster_count": ("1", "number of thrusters"),
    "vinf_max_km_s": ("km/s", "most launch v-infinity"),
    "lead_au": ("au", "release distance"),
}
_FIGURES = {
    "final_mass_kg": ("kg", "final mass"),
    "propellant_kg": ("kg", "propellant needed, also where that is over budget"),
    **COSTS,
    "launch_mass_kg": ("kg", "mass at departure"),
    "miss_km": ("km", "miss when flown again"),
    "miss_m_s": ("m/s", "velocity error when flown again"),
    "residual": ("1", "largest residual of the optimality conditions"),
    "audit_ratio": ("1", RATIO),
    "momentum_kg_km_s": ("kg km/s", "final mass times speed relative to the target"),
}

_REMEDIES = {
    Status.OVER_BUDGET.value: "raise spacecraft.propellant_kg",
    Status.BEYOND_LIMITS.value: "run it without [sweep] to learn which limit stands in the way",
    Status.TOO_SHORT.value: "raise arrival.duration_days or the spacecraft's thrust",
    Status.OUTSIDE_WINDOW.value: "widen arrival.date or a via's date, or take shorter steps",
}


class WindowMap:
    """The cells of a sweep as they come in."""

    def __init__(self, grid: Mapping[str, np.ndarray], legs: int, objective: str) -> None:
        self._grid, shape = grid, tuple(len(values) for values in grid.values())
        self._names = list(_FIGURES)[: None if objective == Objective.MOMENTUM else -1]
        self._figures = np.full((*shape, len(_FIGURES)), np.nan)
        self._solutions = SolutionArray(dict(zip(grid, shape, strict=True)), legs)
        self._status = np.full(shape, Status.PENDING.value, dtype=object)
        self._lightened = np.zeros(shape, bool)

    def keep(
        self,
        route: Route,
        combination: tuple[int, ...],
        index: tuple[int, ...],
        cell: Cell,
        ratio: float,
        costs: tuple[float, ...],
    ) -> None:
        """Store a cell. `index` is that of its dates, and `combination` of the other swept keys."""
        over_budget = not route.fits_tank(cell.propellant)
        over_budget |= cell.status is Status.OVER_BUDGET
        mass_kg = np.nan if over_budget else cell.final_mass * route.mass_unit_kg
        position, velocity, residual = cell.misses
        launched = cell.final_mass + cell.propellant - route.mass_change
        if route.departure.least_mass and costs:
            vinf = dict(zip(COSTS, costs, strict=True))["c3_km2_s2"] ** 0.5 / SPEED_KM_S
            self._lightened[*index, *combination] = route.departure.is_lightened(launched, vinf)
        self._status[*index, *combination] = (
            Status.OVER_BUDGET if over_budget else cell.status
        ).value
        self._solutions[*index, *combination] = cell.solution
        self._figures[*index, *combination] = (
            mass_kg,
            cell.propellant * route.mass_unit_kg,
            *(costs or [np.nan] * len(COSTS)),
            launched * route.mass_unit_kg,
            position * AU_KM,
            velocity * SPEED_KM_S * 1e3,
            residual,
            np.nan if over_budget else ratio,
            mass_kg * cell.arrival_speed * SPEED_KM_S,
        )

    def warnings(self) -> list[str]:
        if not (count := np.count_nonzero(self._lightened)):
            return []
        return [
            f"Cells that launch less than spacecraft.mass_kg and the launcher allow: {count:,}; "
            "see launch_mass_kg. To use the rest, allow more thrust, time or propellant."
        ]

    def variables(self) -> Variables:
        dims = tuple(self._grid)
        figures = zip(self._names, np.moveaxis(self._figures, -1, 0), strict=False)
        return {
            **{
                key: described(key, values, *_COORDINATES[key])
                for key, values in self._grid.items()
            },
            **{name: described(dims, values.copy(), *_FIGURES[name]) for name, values in figures},
            "status": described(dims, self._status.copy(), "1", "outcome"),
            **self._solutions.variables(),
        }


def cell_at(result: xr.Dataset, selection: Mapping[str, Any]) -> xr.Dataset:
    """The cell at some coordinates: the best one, along those that are not given."""
    result = result.isel(nearest_indices(result["status"], selection))
    return best_cell(result) if result["status"].size > 1 else result.squeeze(result["status"].dims)


def best_cell(result: xr.Dataset) -> xr.Dataset:
    """By momentum or final mass; by the mass ratio where the starting mass is swept too."""
    if "momentum_kg_km_s" in result:
        score = result["momentum_kg_km_s"]
    elif "mass_kg" in result.dims:
        score = result["final_mass_kg"] / result["mass_kg"]
    else:
        score = result["final_mass_kg"]
    if score.isnull().all():
        ((commonest, _),) = _status_counts(result).most_common(1)
        remedy = _REMEDIES.get(commonest, "allow more time, thrust or propellant")
        raise NoSolution(
            f"No cell is solved ({map_facts(result)['Cells']}); {remedy}.", Status(commonest)
        )
    # Of cells that are as good, the first is the earliest and the shortest.
    index = np.unravel_index(
        np.nanargmax(np.round(score.values / float(abs(score).max()), 8)), score.shape
    )
    return result.isel(dict(zip(score.dims, index, strict=True)))


def map_facts(result: xr.Dataset) -> dict[str, str]:
    counts = _status_counts(result).most_common()
    facts = {"Cells": ", ".join(f"{count:,} {status}" for status, count in counts)}
    if "audit_ratio" in result and (audited := int(result["audit_ratio"].count())):
        closest = float(result["audit_ratio"].max())
        facts["Cells audited"] = f"{audited:,}; the closest check is at {closest:.0%} of its limit"
    return facts


def _status_counts(result: xr.Dataset) -> Counter[str]:
    return Counter(result["status"].values.ravel().tolist())
