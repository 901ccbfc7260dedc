"""Which asteroids of the catalogue a user wants, and in what order."""

import math
from pathlib import Path
from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import AfterValidator, BeforeValidator, Field, ValidationError

from workbench.errors import InputError
from workbench.files import PathLike
from workbench.mission.error_messages import error_message
from workbench.mission.parts.fields import Count, Table, listed
from workbench.sky.catalogue.frame import catalogue_frame


def _ends(value: Any) -> Any:
    ends = listed(value)
    if len(ends) not in (1, 2):
        raise ValueError(f"{len(ends)} values were given; give the most, or the least and the most")
    if any(isinstance(end, bool) for end in ends):
        raise ValueError("true and false are not limits; give numbers")
    return ends if len(ends) == 2 else [-math.inf, *ends]


def _rising(ends: tuple[float, float]) -> tuple[float, float]:
    if not ends[0] <= ends[1]:
        raise ValueError(f"nothing lies from {ends[0]:g} up to {ends[1]:g}; give the least first")
    return ends


def _lower_case(value: Any) -> Any:
    return [name.strip().lower() if isinstance(name, str) else name for name in listed(value)]


_End = Annotated[float, Field(allow_inf_nan=True)]
Limits = Annotated[tuple[_End, _End], BeforeValidator(_ends), AfterValidator(_rising)]
_Class = Literal["atira", "aten", "apollo", "amor", "other"]
Column = Literal[
    "name",
    "orbit_class",
    "a_au",
    "e",
    "i_deg",
    "perihelion_au",
    "aphelion_au",
    "ascending_node_au",
    "descending_node_au",
    "h_mag",
    "diameter_km",
    "moid_au",
    "hazardous",
    "uncertainty",
    "delta_v_km_s",
]


class CatalogueFilter(Table):
    """A limit is the most, or the least and the most, ends included. Unknown values fail it."""

    name_contains: Annotated[str, Field(max_length=100)] | None = None
    orbit_class: Annotated[tuple[_Class, ...], BeforeValidator(_lower_case)] | None = None
    a_au: Limits | None = None
    e: Limits | None = None
    i_deg: Limits | None = None
    perihelion_au: Limits | None = None
    aphelion_au: Limits | None = None
    node_au: Limits | None = None  # either node
    ascending_node_au: Limits | None = None
    descending_node_au: Limits | None = None
    h_mag: Limits | None = None
    diameter_km: Limits | None = None
    moid_au: Limits | None = None
    uncertainty: Limits | None = None
    delta_v_km_s: Limits | None = None
    hazardous: bool | None = None
    sort_by: Column | None = None
    descending: bool = False
    limit: Annotated[Count, Field(ge=1, le=10**9)] | None = None

    def select(self, catalog: Path | None = None) -> pd.DataFrame:
        """The rows that pass, from the catalogue or from a file of orbits."""
        return self.apply(catalogue_frame(catalog))

    def apply(self, frame: pd.DataFrame) -> pd.DataFrame:
        chosen = frame[self._passes(frame)]
        if self.sort_by:
            chosen = chosen.sort_values(self.sort_by, ascending=not self.descending, kind="stable")
        return chosen.iloc[: self.limit]

    def _passes(self, frame: pd.DataFrame) -> pd.Series:
        passes = pd.Series(True, frame.index)
        for key, limits in self:
            if key in frame and key != "orbit_class" and isinstance(limits, tuple):
                passes &= frame[key].between(*limits)
        if self.node_au:
            nodes = frame["ascending_node_au"], frame["descending_node_au"]
            passes &= nodes[0].between(*self.node_au) | nodes[1].between(*self.node_au)
        if self.orbit_class:
            passes &= frame["orbit_class"].isin([name.title() for name in self.orbit_class])
        if self.hazardous is not None:
            passes &= frame["hazardous"] == self.hazardous
        if wanted := "".join((self.name_contains or "").split()):
            names = (frame["name"] + "|" + frame["designation"]).str.replace(" ", "")
            passes &= names.str.contains(wanted, case=False, regex=False)
        return passes


def catalogue_filter(**keys: Any) -> CatalogueFilter:
    """A validated filter."""
    try:
        return CatalogueFilter.model_validate(keys)
    except ValidationError as error:
        raise InputError(error_message(error)) from None


def asteroids(catalog: PathLike | None = None, **filters: Any) -> pd.DataFrame:
    """The catalogue, or a file of orbits, as a table: `asteroids(i_deg=5, a_au=[0.9, 1.1])`."""
    return catalogue_filter(**filters).apply(catalogue_frame(catalog))
