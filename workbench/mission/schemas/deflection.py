"""The mission of the `deflection` study."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.errors import InputError
from workbench.mission.error_messages import KeyProblem
from workbench.mission.parts.about import about
from workbench.mission.parts.clones import CloneCount, clones_key, seed_key
from workbench.mission.parts.fields import (
    Date,
    DateWindow,
    NonNegative,
    Number,
    Positive,
    Range,
    Seed,
    Table,
    grid_offsets,
    grid_size,
)
from workbench.mission.parts.places import MATCHES, Arrival
from workbench.mission.parts.powered import PoweredMission, Span
from workbench.sky.dates import jd_tdb_of
from workbench.sky.time import day_text, jd_from_date

MAX_CELLS = 100_000
# Steps across a window by default. A coast is quick to solve and possible on few dates.
_POWERED_STEPS, _COASTING_STEPS = 15, 80
_Step = Annotated[Number, Field(ge=1e-3)]
_LIMITS = {"asteroid_mass_range_kg": (1.0, 1e22), "momentum_factor_range": (0.01, 100.0)}


class Impact(Table):
    approach: Date = about(
        "Earth approach", "The date of the approach to the Earth that is to be widened."
    )
    asteroid_mass_kg: Annotated[Number, Field(ge=1, le=1e22)] | None = about(
        "Asteroid's mass",
        "The mass of the asteroid that is hit.",
        None,
        empty="known, or from its size",
    )
    asteroid_diameter_km: Annotated[Number, Field(ge=1e-4, le=3000)] | None = about(
        "Diameter",
        "Its size, which sets its escape speed, and its mass if that is not known.",
        None,
        empty="known, or estimated",
    )
    momentum_factor: Annotated[Positive, Field(le=100)] = about(
        "Momentum factor",
        "The momentum that the asteroid takes, over what the impactor brings.",
        1.0,
    )
    asteroid_mass_range_kg: Range | None = about(
        "Masses",
        "The least and greatest mass of the asteroid, for the spread and the clones.",
        None,
        empty="auto",
    )
    momentum_factor_range: Range = about(
        "Factors",
        "The least and greatest momentum factor, for the spread; if given, for the clones too.",
        (1.0, 5.0),
    )
    later_years: Annotated[NonNegative, Field(le=200)] = about(
        "Follow for", "How long the deflected orbit is followed.", 30.0
    )

    @model_validator(mode="after")
    def _ranges_are_physical(self) -> Self:
        for key, (least, most) in _LIMITS.items():
            if (ends := getattr(self, key)) and not least <= ends[0] <= ends[1] <= most:
                raise KeyProblem(key, f"is out of range; keep it from {least:g} to {most:g}")
        return self


class Hit(Arrival):
    """An arrival, in the words of an impact."""

    date: DateWindow | None = about(
        "Impact", "The date of the impact, or the first and last of a window.", None, empty="any"
    )
    match: Literal["rendezvous", "intercept"] = about(
        "On arrival",
        "An impactor does not slow down, so only an intercept is taken.",
        "rendezvous",
        empty="hit it",
        choices=MATCHES,
    )
    vinf_max_km_s: Annotated[Positive, Field(le=100)] | None = about(
        "Fastest impact", "The most speed at which the asteroid is hit.", None, empty="no limit"
    )
    entry_speed_max_km_s: Annotated[Positive, Field(le=100)] | None = about(
        "Fastest entry", "An asteroid is hit, not entered.", None, refused=True
    )
    parking_altitude_km: NonNegative | None = about(
        "Enter orbit", "An asteroid is hit, not orbited.", None, refused=True
    )
    apoapsis_altitude_km: NonNegative | None = about(
        "Apoapsis", "An asteroid is hit, not orbited.", None, refused=True
    )


class DateSweep(Table):
    departure_step_days: _Step | None = about(
        "Launch step", "The step between the map's launch dates.", None, empty="auto"
    )
    arrival_step_days: _Step | None = about(
        "Impact step", "The step between the map's impact dates.", None, empty="auto"
    )


class DeflectionMission(PoweredMission):
    study: Literal["deflection"] = "deflection"
    arrival: Hit = about("Arrival", "Which asteroid is hit, and when.")
    impact: Impact = about("Impact", "The asteroid, and the approach that it is to be turned from.")
    sweep: DateSweep = about(
        "Map", "The steps of the map over launch and impact dates.", factory=DateSweep
    )
    clones: CloneCount | None = clones_key()
    seed: Seed = seed_key()

    @model_validator(mode="after")
    def _can_deflect(self) -> Self:
        if self.model.orbits != "nbody":
            raise KeyProblem(
                "model.orbits", 'an approach to the Earth needs the planets\' pull; use "nbody"'
            )
        if "match" in self.arrival.model_fields_set and self.arrival.match != "intercept":
            raise KeyProblem("arrival.match", "an impactor does not slow down; remove the key")
        windows_jd = self.schedule().dates_jd
        if windows_jd[-1][0] >= jd_from_date(self.impact.approach):
            raise self.too_late(jd_from_date(self.impact.approach))
        cells = np.prod(
            [float(grid_size(*axis)) for axis in self._axes(windows_jd[0], windows_jd[-1])]
        )
        if cells > MAX_CELLS:
            raise KeyProblem(
                "sweep",
                f"the map has {cells:,.0f} cells and the limit is {MAX_CELLS:,}; "
                "take longer steps or narrower windows",
            )
        return self

    def too_late(self, approach_jd: float) -> KeyProblem:
        """The error for an impact that cannot come before the approach.

        Parameters
        ----------
        approach_jd : float
            The Julian date of the approach, TDB.

        Returns
        -------
        KeyProblem
            An error to raise, with the `key` to change.

        Examples
        --------
        >>> import workbench as wb
        >>> keys = {
        ...     "study": "deflection",
        ...     "spacecraft": "impactor",
        ...     "departure": {"date": "2026-01-01"},
        ...     "arrival": {"body": "Apophis", "date": "2027-01-01"},
        ...     "impact": {"approach": "2029-04-13"},
        ... }
        >>> wb.read_mission(keys).too_late(2461200.5).key
        'arrival.date'
        """
        try:
            approach_jd = jd_tdb_of(approach_jd)
        except InputError as error:
            raise InputError(f"approach_jd: {error}.") from None
        return KeyProblem(
            "arrival.date" if self.arrival.date else "arrival.duration_days",
            f"the earliest impact, on {day_text(self.schedule().dates_jd[-1][0])}, does not come "
            f"before the approach on {day_text(approach_jd)}; hit earlier or name a later one",
        )

    def _axes(self, launch_jd: Span, impact_jd: Span) -> list[tuple[float, float]]:
        """The width and step, in days, of the launch dates and of the impact dates."""
        count = _POWERED_STEPS if self.spacecraft.has_thrust else _COASTING_STEPS
        steps = self.sweep.departure_step_days, self.sweep.arrival_step_days
        widths = launch_jd[1] - launch_jd[0], impact_jd[1] - impact_jd[0]
        axes = zip(widths, steps, strict=True)
        return [(width, step or max(float(np.ceil(width / count)), 1.0)) for width, step in axes]

    def grid_jd(self) -> list[np.ndarray]:
        """The coordinates of the map.

        Returns
        -------
        list of numpy.ndarray
            The launch dates and the impact dates, as Julian dates in TDB.

        Examples
        --------
        >>> import workbench as wb
        >>> keys = {
        ...     "study": "deflection",
        ...     "spacecraft": "impactor",
        ...     "departure": {"date": "2026-01-01"},
        ...     "arrival": {"body": "Apophis", "date": "2027-01-01"},
        ...     "impact": {"approach": "2029-04-13"},
        ... }
        >>> wb.read_mission(keys).grid_jd()
        [array([2461041.5]), array([2461406.5])]
        """
        launch_jd, *_, impact_jd = self.schedule().dates_jd
        axes = zip((launch_jd, impact_jd), self._axes(launch_jd, impact_jd), strict=True)
        return [window[0] + grid_offsets(*axis) for window, axis in axes]
