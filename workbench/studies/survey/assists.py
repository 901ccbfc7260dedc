"""The gravity assists of a survey's flights, as variables of its result."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from workbench.results.dataset import Variables, described
from workbench.results.trajectory import event_columns
from workbench.sky.directory import display_name
from workbench.sky.time import dates_from_jd
from workbench.solvers.encounters.kinds import GravityAssist
from workbench.solvers.problem import Route
from workbench.solvers.trajectory import Event

_UNKNOWN = Event(GravityAssist.kind, "", math.nan, math.nan, math.nan)


def assist_bodies(route: Route) -> list[str]:
    return [stop.body.name for stop in route.stops if isinstance(stop.encounter, GravityAssist)]


def assist_variables(
    bodies: Sequence[str], assists: Sequence[Sequence[Event]], mass_kg: float
) -> Variables:
    """A transfer's `event_*`, for each asteroid's assists. One with no finished flight has none."""
    if not bodies:
        return {}
    events = [event for row in assists for event in row or [_UNKNOWN] * len(bodies)]
    columns = event_columns(events, mass_kg)
    del columns["kind"], columns["body"]
    columns = {"date": (dates_from_jd(columns.pop("jd_tdb")[0]), "TDB", "assist's date"), **columns}
    return {
        "assist": described("assist", np.arange(1, len(bodies) + 1), "1", "assist, from 1"),
        "assist_body": described("assist", bodies, "1", "planet passed"),
        **{
            f"assist_{name}": described(
                ("asteroid", "assist"), values.reshape(-1, len(bodies)), *about
            )
            for name, (values, *about) in columns.items()
        },
    }


def each_assist(rows: xr.Dataset) -> Iterator[tuple[str, xr.Dataset]]:
    """Each assist's planet, and the rows at it. A result of an earlier release lists none."""
    if "assist_body" not in rows:
        return
    rows = rows if "assist" in rows.dims else rows.expand_dims("assist")
    for n, body in enumerate(rows["assist_body"].values):
        yield display_name(body), rows.isel(assist=n)
