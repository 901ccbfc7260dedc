"""The mission of the `catalogue` study."""

from typing import Literal

from pydantic import Field

from workbench.mission.base import Mission
from workbench.mission.parts.catalogue_filter import CatalogueFilter


class CatalogueMission(Mission):
    study: Literal["catalogue"] = "catalogue"
    filter: CatalogueFilter = Field(default_factory=CatalogueFilter)
