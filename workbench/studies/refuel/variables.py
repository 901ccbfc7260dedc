"""The variables of a `refuel` result."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from workbench.errors import Status
from workbench.kernels.jit import Array
from workbench.kernels.units import SPEED_KM_S
from workbench.mission.schemas.refuel import RANKINGS, Assumptions
from workbench.results.dataset import Variables, described
from workbench.sky.small_bodies.orbit import Orbit
from workbench.solvers.impulsive.arc_grid import DAY_MS, dates_from_ms
from workbench.solvers.impulsive.stopover import Itinerary
from workbench.studies.refuel.resources import payload_fraction, resources

BALANCED = "balanced_"  # prefixes the variables of the flight that weighs time as well
DATES = {
    "departure": "departure date",
    "stop_arrival": "arrival at the asteroid",
    "stop_departure": "departure from the asteroid",
    "arrival": "arrival at the destination",
}
_RESOURCES = {
    "radius_m": ("m", "radius"),
    "mass_kg": ("kg", "asteroid's mass"),
    "gm_km3_s2": ("km3/s2", "asteroid's GM"),
    "water_m3": ("m3", "water within reach, estimated"),
    "refills": ("1", "tanks of water, estimated"),
    "size_source": ("1", "whether the size is measured or estimated"),
    "mass_source": ("1", "whether the mass is measured or estimated"),
}


class Direct(NamedTuple):
    """The cheapest flight with no stop."""

    delta_v: float  # canonical
    departure_ms: int
    duration_ms: int


class Row(NamedTuple):
    status: str = Status.PENDING.value
    note: str = ""
    cheapest: Itinerary = Itinerary()
    balanced: Itinerary = Itinerary()
    trade: Array | None = None


def refuel_variables(
    rows: Sequence[Row],
    orbits: Sequence[Orbit],
    direct: Direct,
    limits_ms: np.ndarray,
    assumed: Assumptions,
) -> Variables:
    variables = {
        "status": described("asteroid", [row.status for row in rows], "1", "outcome"),
        "note": described("asteroid", np.array([row.note for row in rows], object), "1", "why not"),
        **_flights([row.cheapest for row in rows], "", direct, assumed),
        **_flights([row.balanced for row in rows], BALANCED, direct, assumed),
        **_direct(direct, assumed),
        **_trade(rows, limits_ms),
    }
    columns = zip(*(resources(orbit, assumed) for orbit in orbits), strict=True)
    for (name, words), column in zip(_RESOURCES.items(), columns, strict=True):
        variables[name] = described("asteroid", column, *words)
    return variables | _rankings(variables, assumed)


def _flights(
    flights: Sequence[Itinerary], prefix: str, direct: Direct, assumed: Assumptions
) -> Variables:
    outbound, onward, *dates_ms = np.array(flights).T
    outbound_km_s, direct_km_s = outbound * SPEED_KM_S, direct.delta_v * SPEED_KM_S
    payload = payload_fraction(outbound_km_s, assumed)
    gain = payload / (payload_fraction(direct_km_s, assumed) or np.nan) - 1
    columns = {
        "outbound_km_s": (outbound_km_s, "km/s", "outbound delta-v"),
        "onward_km_s": (onward * SPEED_KM_S, "km/s", "onward delta-v"),
        "duration_days": ((dates_ms[-1] - dates_ms[0]) / DAY_MS, "day", "total time"),
        "saving_km_s": (direct_km_s - outbound_km_s, "km/s", "saving against flying direct"),
        "payload_fraction": (payload, "1", "payload over the mass at lift-off"),
        "payload_gain": (gain, "1", "gain in payload against flying direct"),
    }
    for (name, words), ms in zip(DATES.items(), dates_ms, strict=True):
        columns[name] = (dates_from_ms(ms), "TDB", words)
    return {prefix + name: described("asteroid", *parts) for name, parts in columns.items()}


def _direct(direct: Direct, assumed: Assumptions) -> Variables:
    km_s = direct.delta_v * SPEED_KM_S
    scalars = {
        "km_s": (km_s, "km/s", "delta-v"),
        "departure": (dates_from_ms(direct.departure_ms), "TDB", "departure date"),
        "duration_days": (direct.duration_ms / DAY_MS, "day", "duration"),
        "payload_fraction": (payload_fraction(km_s, assumed), "1", "payload fraction"),
    }
    return {
        f"direct_{name}": described((), value, units, f"{words} of the direct flight")
        for name, (value, units, words) in scalars.items()
    }


def _trade(rows: Sequence[Row], limits_ms: np.ndarray) -> Variables:
    blank = np.full(len(limits_ms), np.nan)
    costs = np.array([blank if row.trade is None else row.trade for row in rows]) * SPEED_KM_S
    costs[np.isinf(costs)] = np.nan
    dims, words = ("asteroid", "within_days"), "least outbound delta-v"
    return {
        "within_days": described("within_days", limits_ms / DAY_MS, "day", "most total time"),
        "trade_km_s": described(dims, costs, "km/s", words),
    }


def _rankings(variables: Variables, assumed: Assumptions) -> Variables:
    """The scores and ranks by delta-v, then with time, then with water as well."""
    column = {name: variable.values for name, variable in variables.items()}
    with_time = column[BALANCED + "outbound_km_s"] / column["direct_km_s"]
    with_time += column[BALANCED + "duration_days"] / column["direct_duration_days"]
    with_water = with_time + assumed.refill_weight / column["refills"]
    scores = np.array([column["outbound_km_s"], with_time, with_water])
    ranks = pd.DataFrame(scores).rank(axis="columns", method="first").to_numpy(copy=True)
    dims = ("ranking", "asteroid")
    return {
        "ranking": described("ranking", RANKINGS, "1", "what the ranking weighs"),
        "score": described(dims, scores, "1", "score, the lower the better"),
        "rank": described(dims, ranks, "1", "place in the ranking, from 1"),
    }
