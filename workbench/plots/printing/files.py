"""A plot as the bytes of a PDF, PNG or SVG file, which are the same each time."""

import io
from typing import Any

from workbench.errors import InputError
from workbench.plots.printing.page import print_figure
from workbench.plots.printing.paper import house_style
from workbench.plots.printing.sizes import dots_per_inch

_UNDATED: dict[str, Any] = {".pdf": {"CreationDate": None}, ".png": {}, ".svg": {"Date": None}}
_MOST_PIXELS = 150e6


def figure_bytes(
    drawn: Any, suffix: str, *, width_mm: Any = None, height_mm: Any = None, dpi: Any = None
) -> bytes:
    """`drawn` is a HoloViews object or a `Scene`, and `suffix` is .pdf, .png or .svg."""
    ending = "." + suffix.lower().removeprefix(".")
    if ending not in _UNDATED:
        raise InputError(f"{suffix!r:.40} is not a format for figures; use .pdf, .png or .svg.")
    dpi, file = dots_per_inch(dpi), io.BytesIO()
    figure = print_figure(drawn, width_mm, height_mm)
    if figure.get_size_inches().prod() * dpi**2 > _MOST_PIXELS:
        raise InputError(f"dpi: {dpi:g} is too many pixels at this size; give fewer.")
    with house_style():
        figure.savefig(file, format=ending[1:], dpi=dpi, metadata=_UNDATED[ending])
    return file.getvalue()
