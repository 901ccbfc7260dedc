"""A whole plot as a matplotlib figure: its size, and the grid of its panels."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from workbench.errors import InputError
from workbench.plots import panels
from workbench.plots.printing.panel import Panel
from workbench.plots.printing.paper import MM_PER_INCH, PrintFigure, house_style
from workbench.plots.printing.sizes import LEAST_PANEL_MM, dots_per_inch, height_of, width_of
from workbench.plots.printing.vocabulary import require_printable

_SCREEN_WIDTH = 440  # in pixels, of the plots whose `height` options are read
_LAYOUT_DPI = 300


def print_figure(drawn: Any, width_mm: Any = None, height_mm: Any = None, dpi: Any = 600) -> Figure:
    """Any plot of this package, or a `Scene`. By default the height suits the panels."""
    parts, columns = panels.panels_of(drawn), panels.columns_of(drawn)
    for part in parts:
        require_printable(part)
    width_mm, height_mm = width_of(width_mm, columns), height_of(height_mm)
    dpi, rows = dots_per_inch(dpi), -(-len(parts) // columns)
    with house_style():
        engine = ConstrainedLayoutEngine(w_pad=0.04, h_pad=0.03, wspace=0.03, hspace=0)
        size_mm = np.array([width_mm, height_mm or 60 + 50 * rows])
        figure = PrintFigure(tuple(size_mm / MM_PER_INCH), _LAYOUT_DPI, layout=engine)
        FigureCanvasAgg(figure)
        grid = figure.add_gridspec(rows, columns)
        made = [Panel(figure.add_subplot(grid[n]), part) for n, part in enumerate(parts)]
        for column in range(columns):
            for upper, lower in pairwise(made[column::columns]):
                if _have_one_x(upper, lower):
                    upper.share_x(lower)
        by_row = [made[n : n + columns] for n in range(0, len(made), columns)]
        figure.align_ylabels()
        # Words take room, which changes the room for words; a few passes settle it.
        for attempt in range(4):
            wanted = [max(_height(each, rows) for each in row) for row in by_row]
            if attempt < 3:
                grid.set_height_ratios(wanted)
            if attempt in (1, 2):
                lacking = (
                    sum(wanted) - sum(row[0].axes.bbox.height for row in by_row)
                ) / figure.dpi
                if height_mm is None:
                    figure.set_figheight(round(figure.get_figheight() + lacking, 2))
                engine.execute(figure)
            if attempt == 0 and height_mm:
                _require_height(height_mm, rows)
            for each in made:
                each.fit()
            engine.execute(figure)
        for each in made:
            each.finish()
    figure.set_dpi(dpi)
    return figure


def _have_one_x(upper: Panel, lower: Panel) -> bool:
    same = upper.dimensions[0].pprint_label == lower.dimensions[0].pprint_label
    same &= all(upper.frame.get(name) == lower.frame.get(name) for name in ("xlim", "logx"))
    return same and not lower.is_round and not lower.title


def _height(panel: Panel, rows: int) -> float:
    """The height in pixels that suits a panel's axes at their present width."""
    width, least = panel.axes.bbox.width, 17 / MM_PER_INCH * panel.axes.figure.dpi
    share = 0.8 if rows == 1 else panel.frame.get("height", 300) / _SCREEN_WIDTH
    if panel.is_round:
        across, up = np.ptp(panel.limits, axis=1)
        share = float(np.clip(up / across, min(share, 0.5), 1.1 if rows == 1 else 1.1 * share))
    elif panel.frame.get("height", 300) < 200:  # on screen, that includes the legend and the axis
        share = 0.28
    return max(least, share * width)


def _require_height(height_mm: float, rows: int) -> None:
    if height_mm < (least_mm := 25 + LEAST_PANEL_MM * rows):
        raise InputError(
            f"height_mm: {height_mm:g} leaves no room for this figure; give {least_mm} or more."
        )
