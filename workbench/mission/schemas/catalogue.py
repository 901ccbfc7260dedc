"""The mission of the `catalogue` study."""

from typing import Literal

from workbench.mission.base import Mission
from workbench.mission.parts.about import about
from workbench.mission.parts.catalogue_filter import CatalogueFilter


class CatalogueMission(Mission):
    study: Literal["catalogue"] = "catalogue"
    filter: CatalogueFilter = about(
        "Filter", "Limits on the catalogue, and its order.", factory=CatalogueFilter
    )
