"""The rows that a filter chose, which a result keeps so that it can be run again."""

from dataclasses import dataclass

from workbench.sky.small_bodies.orbit_table import OrbitTable


@dataclass(frozen=True, eq=False)
class Selection:
    table: OrbitTable
    query: str  # the catalogue and the filter that were asked for
    names: tuple[str, ...] = ()  # all the targets in order, if some have an orbit but no row
