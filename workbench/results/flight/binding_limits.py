"""The mission's windows and limits that a flight sits at: relaxing one is likely to help."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from workbench.mission.parts.fields import window_jd
from workbench.mission.parts.powered import PoweredMission
from workbench.results.dataset import mission_of

_NEAR_DAYS, _NEAR_KM_S = 1e-3, 1e-4
_DATES, _LENGTHS = ("earliest", "latest"), ("shortest", "longest")


def limit_facts(flight: xr.Dataset) -> dict[str, str]:
    """A fixed value is no window, and is not listed."""
    mission = mission_of(flight)
    if not isinstance(mission, PoweredMission):
        return {}
    limits = [*_windows(mission, flight), *_launch(mission, float(flight["event_vinf_km_s"][0]))]
    return {"At a limit": ", ".join(limits)} if limits else {}


def _windows(mission: PoweredMission, flight: xr.Dataset) -> Iterator[str]:
    jd, kinds = flight["event_jd_tdb"].values, flight["event_kind"].values
    reached = np.flatnonzero(kinds != "departure")  # each via, and then the arrival
    dates: dict[str, tuple[Any, float]] = {"departure": (mission.departure.date, jd[0])}
    lengths = {}
    if len(reached) == len(mission.via) + 1:  # a search or a tour chooses its own stops
        for n, (via, event) in enumerate(zip(mission.via, reached, strict=False), 1):
            dates[f"via[{n}]"] = via.date, jd[event]
            lengths[f"via[{n}].stay_days"] = via.stay_days, jd[event + 1] - jd[event]
    dates["arrival"] = mission.arrival.date, jd[-1]
    lengths["arrival.duration_days"] = mission.arrival.duration_days, jd[-1] - jd[0]
    for place, (window, value) in dates.items():
        yield from _end_met(f"{place}.date", window and window_jd(window), value, _DATES)
    for key, (span, value) in lengths.items():
        yield from _end_met(key, span, value, _LENGTHS)


def _end_met(
    key: str, ends: tuple[float, float] | None, value: float, words: tuple[str, str]
) -> list[str]:
    if ends is None or ends[1] - ends[0] <= 2 * _NEAR_DAYS:
        return []
    gaps = zip(words, np.abs(np.subtract(ends, value)), strict=True)
    return [f"the {word} {key}" for word, gap in gaps if gap < _NEAR_DAYS]


def _launch(mission: PoweredMission, vinf_km_s: float) -> Iterator[str]:
    place = mission.departure
    table = place.launcher.c3_km2_s2 if place.launcher else None
    if table and abs(vinf_km_s - table[-1] ** 0.5) < _NEAR_KM_S:
        yield "the launcher's highest C3"
    elif place.vinf_limit_km_s and abs(vinf_km_s - place.vinf_limit_km_s) < _NEAR_KM_S:
        yield "departure.vinf_max_km_s"
