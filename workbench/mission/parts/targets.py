"""Missions that try many asteroids."""

from typing import Annotated, Self

from pydantic import BeforeValidator, model_validator

from workbench.mission.base import Mission
from workbench.mission.error_messages import KeyProblem
from workbench.mission.parts.about import about
from workbench.mission.parts.catalogue_filter import CatalogueFilter
from workbench.mission.parts.fields import Name, listed


class ManyTargets(Mission):
    """A list of asteroids, or a filter. With neither, the whole catalogue is tried."""

    asteroids: Annotated[tuple[Name, ...], BeforeValidator(listed)] | None = about(
        "Asteroids",
        "The asteroids to try, in place of a filter.",
        None,
        empty="all that pass the filter",
    )
    filter: CatalogueFilter | None = about(
        "Filter", "Limits on the catalogue, in place of a list.", None, switch=False
    )

    @model_validator(mode="after")
    def _chooses_one_way(self) -> Self:
        if self.asteroids == ():
            raise KeyProblem("asteroids", "the list is empty; name some, or remove it to try all")
        if self.asteroids and self.filter:
            raise KeyProblem("filter", "asteroids are listed too; keep the list or the filter")
        return self
