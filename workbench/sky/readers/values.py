"""Parsing numbers and dates as files write them. A value that cannot be read becomes NaN."""

import math
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from workbench.errors import InputError
from workbench.kernels.jit import Array
from workbench.sky.dates import jd_tdb_of

_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{groups} '\u2019]\d{{3}})+(\{mark}\d*)?")
    for mark, groups in [(".", ","), (",", ".")]
}


def number(cell: Any, decimal: str = ".") -> float:
    """Parse a number, which may have grouped thousands, a Fortran exponent or a degree sign."""
    text = unicodedata.normalize("NFKC", str(cell)).strip().strip("'\"=°").strip()
    if sum(not c.isdigit() for c in text.lstrip("+-")) > 1:  # two marks show which is decimal
        decimal = next((mark for mark in ".," if _GROUPED[mark].fullmatch(text)), decimal)
    if _GROUPED[decimal].fullmatch(text):
        text = re.sub(rf"[^-+\d{decimal}]", "", text)
    try:
        value = float(text.replace(",", ".").replace("D", "e").replace("_", "?"))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def numbers(cells: Sequence[Any], decimal: str = ".") -> Array:
    if decimal == ".":
        with suppress(ValueError, TypeError, OverflowError):
            values = np.array([float(cell) if cell != "" else math.nan for cell in cells])
            return np.where(np.isfinite(values), values, np.nan)
    return np.array([number(cell, decimal) for cell in cells])


def decimal_mark(cells: Sequence[Any]) -> str:
    """The decimal mark, point or comma, that most of these numbers use."""
    marks = [re.fullmatch(r"\s*[-+]?\d*([.,])\d+(?:[eE][-+]?\d+)?\s*", str(cell)) for cell in cells]
    found = [mark[1] for mark in marks if mark]
    return "," if found.count(",") > found.count(".") else "."


def date_jd(value: Any, scale: str = "TDB", day_first: bool | None = None) -> float:
    """The TDB Julian date of a date in any form."""
    try:
        return jd_tdb_of(value, scale, day_first)
    except InputError:
        return math.nan
