"""Stored solutions as variables of a result: `solution_NAME` for each of their fields."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from workbench.errors import InputError
from workbench.results.dataset import Variables, axis_coordinate, described
from workbench.solvers.stored_solution import LEG, LEG_FIELDS, VERSION, StoredSolution

PREFIX = "solution_"
LEG_DIM, BURN_DIM, TOUCH_DIM = "route_leg", "burn", "touch"

_MEANINGS = {name: words for name, (_, words) in LEG_FIELDS.items()} | {
    "burn_start": "time at which a burn starts, if that was solved for",
    "burn_end": "time at which a burn ends, if that was solved for",
    "smoothing": "smoothing left in the throttle",
    "thrust_reserve": "stretch of that smoothing",
}
# Only solutions that touch the least distance from the Sun have these.
_TOUCH_MEANINGS = {
    "touch_time": "time of a perihelion at the least distance from the Sun, or 0",
    "touch_multiplier": "multiplier of that limit there",
}
_IMPULSE = "burn_impulse"  # only chemical solutions have it
_OPTIONAL_MEANINGS = _TOUCH_MEANINGS | {_IMPULSE: "change of velocity in a deep-space burn"}


class SolutionArray:
    """A solution for each cell or row of a result, as they come in. NaN stands for none."""

    def __init__(self, sizes: dict[str, int], legs: int) -> None:
        self._dims, shape = tuple(sizes), tuple(sizes.values())
        self._legs = np.full((*shape, legs), np.nan, LEG)
        self._burn_times = np.full((*shape, legs, 1, 2), np.nan)
        self._throttle = np.full((*shape, 2), np.nan)
        self._touches: np.ndarray | None = None
        self._impulses: np.ndarray | None = None

    def __setitem__(self, place: int | tuple[int, ...], solution: StoredSolution | None) -> None:
        self._legs[place] = self._burn_times[place] = self._throttle[place] = np.nan
        if self._touches is not None:
            self._touches[place] = 0.0
        if solution is None:
            return
        legs, burns, _ = solution.burn_times.shape
        if (lacking := burns - self._burn_times.shape[-2]) > 0:
            room = np.full((*self._legs.shape, lacking, 2), np.nan)
            self._burn_times = np.concatenate([self._burn_times, room], axis=-2)
        self._legs[place][:legs] = solution.legs
        self._burn_times[place][:legs, :burns] = solution.burn_times
        self._throttle[place] = solution.smoothing, solution.thrust_reserve
        if solution.impulses is not None:
            self._impulses = _with_room(self._impulses, (*self._burn_times.shape[:-1], 3))
            self._impulses[place][:legs, :burns] = solution.impulses
        if solution.touches is not None:
            if self._touches is None:
                self._touches = np.zeros((*self._legs.shape, *solution.touches.shape[1:]))
            self._touches[place][:legs] = solution.touches

    def variables(self) -> Variables:
        """Empty if there is no solution at all."""
        if np.isnan(self._throttle).all():
            return {}
        dims, variables = (*self._dims, LEG_DIM), axis_coordinate()
        for name, (shape, _) in LEG_FIELDS.items():
            variables |= solution_field(name, (*dims, "axis") if shape else dims, self._legs[name])
        for n, name in enumerate(("burn_start", "burn_end")):
            variables |= solution_field(name, (*dims, BURN_DIM), self._burn_times[..., n])
        for n, name in enumerate(("smoothing", "thrust_reserve")):
            variables |= solution_field(name, self._dims, self._throttle[..., n])
        if self._touches is not None:
            for n, name in enumerate(_TOUCH_MEANINGS):
                variables |= solution_field(name, (*dims, TOUCH_DIM), self._touches[..., n])
        if self._impulses is not None:
            variables |= solution_field(_IMPULSE, (*dims, BURN_DIM, "axis"), self._impulses)
        return variables


def _with_room(impulses: np.ndarray | None, shape: tuple[int, ...]) -> np.ndarray:
    if impulses is not None and impulses.shape == shape:
        return impulses
    larger = np.zeros(shape)
    if impulses is not None:
        larger[..., : impulses.shape[-2], :] = impulses
    return larger


def solution_field(name: str, dims: tuple[str, ...], values: np.ndarray) -> Variables:
    words = _MEANINGS.get(name) or _OPTIONAL_MEANINGS[name]
    variable = described(dims, values.copy(), "1", f"{words}, canonical")
    variable.attrs["version"] = VERSION
    return {PREFIX + name: variable}


def solution_variables(dim: str, solutions: Iterable[StoredSolution | None]) -> Variables:
    """The solutions of the rows along one dimension. They may differ in their numbers of legs."""
    rows = list(solutions)
    known = {row: solution for row, solution in enumerate(rows) if solution is not None}
    array = SolutionArray({dim: len(rows)}, max((len(s.legs) for s in known.values()), default=0))
    for row, solution in known.items():
        array[row] = solution
    return array.variables()


def stored_solution(cell: xr.Dataset) -> StoredSolution | None:
    """That of one cell or row. It has none if it is unsolved, or the direct method solved it."""
    if not all(PREFIX + name in cell.variables for name in _MEANINGS):
        return None
    fields = {name: cell.variables[PREFIX + name] for name in _MEANINGS}
    if (version := max(field.attrs.get("version", VERSION) for field in fields.values())) > VERSION:
        raise InputError(
            f"The result's solutions have version {version}, and this release reads up to "
            f"{VERSION}; upgrade nea-workbench."
        )
    legs = np.empty(fields["start_time"].size, LEG)
    for name in LEG_FIELDS:
        legs[name] = fields[name].transpose(LEG_DIM, ..., missing_dims="ignore").values
    if not (count := np.count_nonzero(~np.isnan(legs["start_time"]))):
        return None
    times = np.stack(
        [
            fields[name].transpose(..., BURN_DIM, missing_dims="ignore").values
            for name in ("burn_start", "burn_end")
        ],
        axis=-1,
    ).reshape(len(legs), -1, 2)[:count]
    is_burn, impulses = ~np.isnan(times[0, :, 0]), cell.variables.get(PREFIX + _IMPULSE)
    if impulses is not None:
        vectors = impulses.transpose(..., BURN_DIM, "axis").values.reshape(len(legs), -1, 3)
    return StoredSolution(
        legs[:count],
        times[:, is_burn],
        float(fields["smoothing"]),
        float(fields["thrust_reserve"]),
        _touches(cell, len(legs), int(count)),
        None if impulses is None else vectors[:count, is_burn],
    )


def _touches(cell: xr.Dataset, rows: int, legs: int) -> np.ndarray | None:
    if not all(PREFIX + name in cell.variables for name in _TOUCH_MEANINGS):
        return None
    fields = [cell.variables[PREFIX + name].transpose(..., TOUCH_DIM) for name in _TOUCH_MEANINGS]
    touches = np.nan_to_num(np.stack(fields, axis=-1)).reshape(rows, -1, 2)[:legs]
    return touches if touches.any() else None
