"""Moved to `workbench.studies.refuel`."""

from workbench.studies.refuel import in_order, table

__all__ = ["in_order", "table"]
