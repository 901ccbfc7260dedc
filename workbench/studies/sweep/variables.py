"""The result of a sweep: the headline figures of each point, on a dimension for each key."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from workbench.errors import Status
from workbench.mission.base import Mission
from workbench.mission.variations import points_of, varied_keys
from workbench.mission.varied_key import Value, VariedKey
from workbench.results.cells import selected_cell
from workbench.results.dataset import Variables, described, mission_of
from workbench.results.solutions import PREFIX
from workbench.results.summary import date_text
from workbench.studies.merit import ASTEROIDS, Merit, merit_of

REFUSED = "refused"  # the status of a point whose values do not make a valid mission
COUNT = "row_count"
_OWN = ("status", "note", "rank")
_MOST_WARNINGS = 5
Figure = tuple[Any, str, str]  # a value, its units and its long name


class Outcome(NamedTuple):
    """What is kept of one point. `notes` are its warnings, or why it failed."""

    status: str
    notes: list[str]
    figures: dict[str, Figure]
    orbits: dict[str, Any]  # records, by name


def axes_of(mission: Mission) -> dict[str, VariedKey]:
    """The varied keys by dimension: `via[1].stay_days` is `via_1_stay_days`."""
    return {re.sub(r"\W+", "_", key.dotted).strip("_"): key for key in varied_keys(mission)}


def headline(result: xr.Dataset, merit: Merit) -> tuple[str, dict[str, Figure]]:
    """A result's status and single values. Of a map or a table, those of its best cell or row."""
    figures: dict[str, Figure] = {}
    status = Status.SOLVED.value
    if merit.variable == ASTEROIDS:
        return status, {ASTEROIDS: (result.sizes["asteroid"], "1", "asteroids")}
    if (values := result[merit.variable]).dims:
        has_status = "status" in result and set(result["status"].dims) == set(values.dims)
        values = values.where(result["status"] == status) if has_status else values
        figures[COUNT] = (int(values.count()), "1", "solved rows or cells")
        if not values.count():
            if values.size:
                states = (
                    result["status"].values.flat if has_status else [Status.NOT_CONVERGED.value]
                )
                status = Counter(states).most_common(1)[0][0]
            return str(status), figures
        result = result.isel(selected_cell(-values if merit.is_maximised else values, {}))
    for name, variable in result.variables.items():
        if not variable.dims and name not in _OWN and not str(name).startswith(PREFIX):
            about = variable.attrs
            figures[str(name)] = variable.values[()], about["units"], about["long_name"]
    if "route" in result.dims:
        figures["route"] = (result["route"].values[0], "1", "best route")
    return status, figures


def sweep_variables(mission: Mission, outcomes: Sequence[Outcome]) -> Variables:
    """Points beyond the outcomes so far are pending."""
    axes, merit = axes_of(mission), merit_of(mission)
    dims, shape = tuple(axes), tuple(map(len, mission.vary.values()))
    pending = Outcome(Status.PENDING.value, [], {}, {})
    points = [*outcomes, *[pending] * (int(np.prod(shape)) - len(outcomes))]
    variables = {
        name: _coordinate(name, key, values)
        for (name, key), values in zip(axes.items(), mission.vary.values(), strict=True)
    }
    kinds: dict[str, Figure] = {}
    for point in outcomes:
        for name, figure in point.figures.items():
            kinds.setdefault(name, figure)
    kinds.setdefault(merit.variable, (0.0, merit.unit or "1", merit.label.lower()))
    for name, (sample, units, long_name) in kinds.items():
        if name not in axes:
            values = _filled([point.figures.get(name, [None])[0] for point in points], sample)
            variables[name] = described(dims, values.reshape(shape), units, long_name)
    shared = _shared_warnings(outcomes)
    notes = [" ".join(text for text in point.notes if text not in shared) for point in points]
    return variables | {
        "status": described(
            dims, np.reshape([point.status for point in points], shape), "1", "outcome of the point"
        ),
        "note": described(dims, np.reshape(notes, shape), "1", "its warnings, or why it failed"),
    }


def _coordinate(name: str, key: VariedKey, values: Sequence[Value]) -> xr.Variable:
    data = np.array(values, "datetime64[us]" if key.is_date else None)
    unit = {"": "1", "days": "day"}.get(key.info.unit, key.info.unit)
    is_word = key.label[1:2].islower()
    return described(
        name, data, unit, key.label[0].lower() + key.label[1:] if is_word else key.label
    )


def _filled(values: list[Any], sample: Any) -> np.ndarray:
    """A gap is NaN, NaT or empty text. Counts and flags are floats, so that they can have gaps."""
    if isinstance(sample, str):
        return np.array([value or "" for value in values], object)
    return np.array(values, "datetime64[us]" if isinstance(sample, np.datetime64) else float)


def _shared_warnings(outcomes: Sequence[Outcome]) -> list[str]:
    solved = [point.notes for point in outcomes if point.status == Status.SOLVED]
    return [text for notes in solved[:1] for text in notes if all(text in each for each in solved)]


def sweep_warnings(mission: Mission, outcomes: Sequence[Outcome]) -> list[str]:
    """The warnings of every solved point, then the first of the others, and the first failure."""
    shared, keys = _shared_warnings(outcomes), list(varied_keys(mission))
    doubts: dict[str, str] = {}
    failures = []
    for values, point in zip(points_of(mission), outcomes, strict=False):
        place = ", ".join(map(value_text, keys, values))
        if point.status != Status.SOLVED:
            failures.append(f"at {place}: {point.status}. {' '.join(point.notes[:1])}".strip())
        else:
            doubts |= {text: place for text in point.notes if text not in (*shared, *doubts)}
    warnings = [*shared, *(f"At {at}: {text}" for text, at in [*doubts.items()][:_MOST_WARNINGS])]
    if len(doubts) > _MOST_WARNINGS:
        warnings.append(f"Points have {len(doubts) - _MOST_WARNINGS:,} more warnings, in `note`.")
    count = f"Points not solved: {len(failures):,}; `note` says why."
    return warnings + [f"{count} The first is {first}" for first in failures[:1]]


def value_text(key: VariedKey, value: Any) -> str:
    """A key and one of its values, as in `spacecraft.thrust_n = 0.1`."""
    return f"{key.dotted} = {date_text(value) if key.is_date else format(value, 'g')}"


def cost_of(result: xr.Dataset) -> xr.DataArray:
    """Least at the best point, and infinite only where a point is not solved."""
    merit = merit_of(mission_of(result))
    cost = result[merit.variable] * (-1 if merit.is_maximised else 1)
    return cost.fillna(np.finfo(float).max / 2).where(result["status"] == Status.SOLVED.value)
