"""The style of a printed figure, and a matplotlib figure that keeps it wherever it is drawn."""

import io
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import matplotlib.style
import numpy as np
from matplotlib.dates import date2num
from matplotlib.figure import Figure

from workbench.plots import style
from workbench.plots.panels import as_array
from workbench.plots.printing.sizes import DPI

MM_PER_INCH = 25.4
SCREEN_DPI = 150
SMALL_PT, TEXT_PT = 7, 8
PT_PER_PIXEL = 0.55  # a plot 450 pixels wide on screen is one column wide on paper
MOST_VECTORS = 3000  # more cells or markers than this are drawn as an image
_FILES: dict[str, Any] = {"pdf.fonttype": 42, "svg.fonttype": "none", "svg.hashsalt": "workbench"}
_STYLE = _FILES | {
    "font.family": ["DejaVu Sans", "sans-serif"],  # the first comes with matplotlib
    "text.hinting": "no_hinting",  # so that words take the same room at any resolution
    "font.size": TEXT_PT,
    "text.parse_math": False,
    "axes.titlesize": TEXT_PT,
    "axes.titlepad": 4,
    "axes.labelpad": 3,
    "axes.linewidth": 0.6,
    "axes.edgecolor": style.BLACK,
    "hatch.linewidth": 0.35,
    "legend.fontsize": SMALL_PT,
    "legend.frameon": False,
    "legend.borderpad": 0,
    "legend.borderaxespad": 0,
    "legend.columnspacing": 1.1,
    "legend.handletextpad": 0.5,
    "legend.handlelength": 2.2,
    "legend.labelspacing": 0.3,
}
_LOCK = threading.RLock()  # matplotlib's settings are global, and its fonts are not thread-safe


@contextmanager
def house_style() -> Iterator[None]:
    """Our settings in place of the user's, which come back afterwards."""
    with _LOCK, matplotlib.style.context(["default", _STYLE]):
        yield


class PrintFigure(Figure):
    """A figure that embeds its fonts when saved, and that a notebook shows without pyplot."""

    def savefig(self, *given: Any, **options: Any) -> None:
        with _LOCK, mpl.rc_context(_FILES):  # type: ignore[arg-type]
            super().savefig(*given, **{"dpi": DPI} | options)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        picture = io.BytesIO()
        with house_style():
            self.savefig(picture, format="png", dpi=2 * SCREEN_DPI)
        return picture.getvalue(), {"width": round(SCREEN_DPI * self.get_figwidth())}


def numbers(values: Any) -> np.ndarray:
    """Coordinates as matplotlib holds them, in which a date is a number of days."""
    array = as_array(values)
    return np.asarray(date2num(array)) if array.dtype.kind == "M" else array


def typeset(label: str) -> str:
    """A label with the powers in its unit raised, as in (km²/s²)."""
    return re.sub(
        r"\b(k?m|s|cm|au|day)([23])\b(?=[^(]*\)$)",
        lambda power: power[1] + power[2].translate(style.SUPERSCRIPTS),
        label,
    )
