"""The mission of the `transfer` study."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from workbench.mission.error_messages import KeyProblem
from workbench.mission.parts.about import about
from workbench.mission.parts.fields import (
    IspS,
    MassKg,
    Number,
    Table,
    date_grid,
    grid_offsets,
    grid_size,
    listed,
    width_days,
)
from workbench.mission.parts.places import LeadAu, VinfKmS, dropped_kg
from workbench.mission.parts.powered import PoweredMission
from workbench.mission.parts.quantities import MAX_GRID_POINTS
from workbench.mission.parts.spacecraft import (
    HARDWARE_KEYS,
    IDEAL_KEYS,
    ArrayKw,
    ThrusterCount,
    ThrustN,
)
from workbench.mission.schemas.assist_search import AssistSearch
from workbench.sky.directory import name_key

# The table that each sweepable value belongs to.
SWEEPABLE = {
    "mass_kg": "spacecraft",
    "thrust_n": "spacecraft",
    "isp_s": "spacecraft",
    "array_kw": "spacecraft",
    "thruster_count": "spacecraft",
    "vinf_max_km_s": "departure",
    "lead_au": "departure",
}
_DEFAULT_DEPARTURES, _DEFAULT_DURATIONS = 40, 16
_Step = Annotated[Number, Field(ge=1e-3)]
_LISTED = BeforeValidator(listed)


class Sweep(Table):
    departure_step_days: _Step | None = about(
        "Launch step", "The step between the map's departure dates.", None, empty="auto"
    )
    duration_step_days: _Step | None = about(
        "Duration step", "The step between the map's flight times.", None, empty="auto"
    )
    mass_kg: Annotated[tuple[MassKg, ...], _LISTED] = about(
        "Masses", "A map is made for each of these masses.", (), empty="not swept"
    )
    thrust_n: Annotated[tuple[ThrustN, ...], _LISTED] = about(
        "Thrusts", "A map is made for each of these thrusts.", (), empty="not swept"
    )
    isp_s: Annotated[tuple[IspS, ...], _LISTED] = about(
        "Impulses", "A map is made for each of these specific impulses.", (), empty="not swept"
    )
    array_kw: Annotated[tuple[ArrayKw, ...], _LISTED] = about(
        "Arrays", "A map is made for each of these powers of the array.", (), empty="not swept"
    )
    thruster_count: Annotated[tuple[ThrusterCount, ...], _LISTED] = about(
        "Thruster counts",
        "A map is made for each of these numbers of thrusters.",
        (),
        empty="not swept",
    )
    vinf_max_km_s: Annotated[tuple[VinfKmS, ...], _LISTED] = about(
        "v∞ limits", "A map is made for each of these limits on v-infinity.", (), empty="not swept"
    )
    lead_au: Annotated[tuple[LeadAu, ...], _LISTED] = about(
        "Releases ahead",
        "A map is made for each of these offsets of the release.",
        (),
        empty="not swept",
    )

    @property
    def values(self) -> dict[str, list[float]]:
        """The swept values other than dates, in rising order."""
        return {key: sorted(set(given)) for key in SWEEPABLE if (given := getattr(self, key))}


class TransferMission(PoweredMission):
    study: Literal["transfer"] = "transfer"
    objective: Literal["final_mass", "time", "momentum"] = about(
        "Aim for",
        "Least time needs a window of durations, and most momentum an intercept.",
        "final_mass",
        choices={"final_mass": "most mass", "time": "least time", "momentum": "most momentum"},
    )
    sweep: Sweep | None = about(
        "Map", "Solves a whole grid of departure dates and durations, not only the best.", None
    )
    search: AssistSearch | None = about(
        "Assist search", "Tries every sequence of gravity assists, and the direct flight.", None
    )

    @model_validator(mode="after")
    def _leaves_its_route_to_the_search(self) -> Self:
        if self.search is None:
            return self
        if self.study != "transfer":
            raise KeyProblem(
                "search",
                f"a {self.study} flies one route to every target; remove it, or search for one "
                "target's assists in a transfer",
            )
        if self.via:
            raise KeyProblem("search", "it chooses the stops itself; remove it, or every [[via]]")
        if self.sweep is not None:
            raise KeyProblem(
                "search",
                "a sweep maps one route; remove [sweep] to search, then state the best route "
                "with [[via]] to map it",
            )
        for name in (name for name in self.bodies if name_key(name) in self.search.assists):
            raise KeyProblem(
                "search.assists", f"{name} is one of your own bodies; rename it, or leave it out"
            )
        return self

    @model_validator(mode="after")
    def _can_be_flown(self) -> Self:
        if 0 in (self.spacecraft.thrust_n, *(self.sweep.thrust_n if self.sweep else ())):
            raise KeyProblem(
                "spacecraft.thrust_n", "a transfer needs thrust; give some, or use a porkchop study"
            )
        if self.objective == "momentum" and self.arrival.vinf_limit_km_s == 0:
            raise KeyProblem("arrival.vinf_max_km_s", "at 0 no momentum arrives; raise it")
        if self.objective == "momentum" and self.arrival.match != "intercept":
            raise KeyProblem(
                "objective",
                'a rendezvous arrives with no momentum; set arrival.match = "intercept"',
            )
        if self.sweep:
            self._check_sweep(self.sweep)
        if self.objective == "time" and np.ptp(self.schedule().duration_days) < 1e-6:
            raise KeyProblem(
                "objective",
                "the duration is fixed, so time cannot be saved; give arrival.duration_days as a "
                "window, like [100, 900]",
            )
        return self

    def _check_sweep(self, sweep: Sweep) -> None:
        sizes = [grid_size(*axis) for axis in self._date_axes(sweep)]
        cells = math.prod([*sizes, *map(len, sweep.values.values())])
        if cells > MAX_GRID_POINTS:
            raise KeyProblem(
                "sweep",
                f"the grid has {cells:,} cells and the limit is {MAX_GRID_POINTS:,}; "
                "take longer steps or narrower windows",
            )
        if self.objective == "time":
            raise KeyProblem(
                "objective", "a sweep fixes each duration, so time cannot be saved; remove one"
            )
        if min(sweep.mass_kg, default=math.inf) <= (self.spacecraft.propellant_kg or 0):
            raise KeyProblem("sweep.mass_kg", "must exceed spacecraft.propellant_kg; raise it")
        if min(sweep.mass_kg, default=math.inf) <= dropped_kg(self.via):
            raise KeyProblem("sweep.mass_kg", "must exceed all that the stops drop; raise it")
        self.departure.require_within_table(
            "sweep.vinf_max_km_s", max(sweep.vinf_max_km_s, default=0)
        )
        for key in sweep.values:
            if self.spacecraft.thruster and key in IDEAL_KEYS:
                remedy = "sweep array_kw or thruster_count instead"
                raise KeyProblem(f"sweep.{key}", f"a thruster's own curve gives it; {remedy}")
            if not self.spacecraft.thruster and key in HARDWARE_KEYS:
                remedy = "add spacecraft.thruster, or sweep thrust_n instead"
                raise KeyProblem(f"sweep.{key}", f"only a real thruster takes it; {remedy}")

    def _date_axes(self, sweep: Sweep) -> list[tuple[float, float]]:
        """The width and step, in days, of the departures and of the durations."""
        shortest, longest = self.arrival.duration_days or self.schedule().duration_days
        span = width_days(self.departure.date)
        return [
            (span, sweep.departure_step_days or max(round(span / _DEFAULT_DEPARTURES), 1)),
            (
                longest - shortest,
                sweep.duration_step_days
                or max(round((longest - shortest) / _DEFAULT_DURATIONS), 1),
            ),
        ]

    def grid(self) -> dict[str, np.ndarray]:
        """The coordinates of the sweep.

        Returns
        -------
        dict of str to numpy.ndarray
            `departure` (TDB), `duration_days` and each other swept key.

        Examples
        --------
        >>> import workbench as wb
        >>> keys = {
        ...     "spacecraft": "cubesat",
        ...     "departure": {"date": ["2028-01-01", "2028-01-31"]},
        ...     "arrival": {"body": "2000 SG344", "duration_days": [500, 600]},
        ... }
        >>> wb.read_mission(keys | {"sweep": {"duration_step_days": 50}}).grid()["duration_days"]
        array([500., 550., 600.])
        """
        sweep = self.sweep or Sweep()
        (_, departure_step), durations = self._date_axes(sweep)
        shortest = (self.arrival.duration_days or self.schedule().duration_days)[0]
        return {
            "departure": date_grid(self.departure.date, departure_step),
            "duration_days": shortest + grid_offsets(*durations),
            **{key: np.array(values) for key, values in sweep.values.items()},
        }
