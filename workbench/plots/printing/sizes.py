"""The size and resolution of a printed figure: their defaults and their limits."""

from typing import Any

from workbench.errors import InputError
from workbench.mission.parts.quantities import one_number_in

COLUMN_MM, PAGE_MM = 88, 180  # one and two columns of a journal
DPI = 600
_LEAST_COLUMN_MM, _LEAST_ROW_MM, _MOST_MM = 55, 17, 1200
_DPI_RANGE = 50, 2400


def width_of(width_mm: Any, columns: int) -> float:
    if width_mm is None:
        return COLUMN_MM if columns == 1 else max(PAGE_MM, 60 * columns)
    return _within("width_mm", width_mm, _LEAST_COLUMN_MM * columns, _MOST_MM, "mm")


def height_of(height_mm: Any, rows: int) -> float | None:
    if height_mm is None:
        return None
    return _within("height_mm", height_mm, 30 + _LEAST_ROW_MM * rows, _MOST_MM, "mm")


def dots_per_inch(dpi: Any) -> float:
    return DPI if dpi is None else _within("dpi", dpi, *_DPI_RANGE, "")


def _within(name: str, given: Any, least: float, most: float, unit: str) -> float:
    value = one_number_in(name, given, unit)
    if not least <= value <= most:
        raise InputError(f"{name}: {value:g} is out of range; give from {least} to {most}.")
    return value
