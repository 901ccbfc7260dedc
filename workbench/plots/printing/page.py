"""A whole plot as a matplotlib figure: its size, and the grid of its panels."""

from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from workbench.plots import panels
from workbench.plots.printing.panel import Panel
from workbench.plots.printing.paper import MM_PER_INCH, SCREEN_DPI, PrintFigure, house_style
from workbench.plots.printing.sizes import height_of, width_of
from workbench.plots.printing.vocabulary import require_printable

_SCREEN_WIDTH = 440  # in pixels, of the plots whose `height` options are read
_PASSES = 2


def print_figure(drawn: Any, width_mm: Any = None, height_mm: Any = None) -> Figure:
    """Any plot of this package, or a `Scene`. By default the height suits the panels."""
    parts, columns = panels.panels_of(drawn), panels.columns_of(drawn)
    for part in parts:
        require_printable(part)
    rows = -(-len(parts) // columns)
    width_mm, height_mm = width_of(width_mm, columns), height_of(height_mm, rows)
    size_mm = np.array([width_mm, height_mm or 60 + 50 * rows])
    with house_style():
        engine = ConstrainedLayoutEngine(w_pad=0.04, h_pad=0.03, wspace=0.03, hspace=0)
        figure = PrintFigure(tuple(size_mm / MM_PER_INCH), SCREEN_DPI, layout=engine)
        FigureCanvasAgg(figure)
        grid = figure.add_gridspec(rows, columns)
        made = [Panel(figure.add_subplot(grid[n]), part) for n, part in enumerate(parts)]
        for upper, lower in zip(made, made[columns:], strict=False):
            if _have_one_x(upper, lower):
                upper.share_x(lower)
        figure.align_ylabels()
        by_row = [made[n : n + columns] for n in range(0, len(made), columns)]
        # Words take room, which changes the room for words; a few passes settle it.
        for _ in range(_PASSES):
            engine.execute(figure)
            wanted = [max(_height(each, rows) for each in row) for row in by_row]
            grid.set_height_ratios(wanted)
            if height_mm is None:
                lacking = sum(wanted) - sum(row[0].axes.bbox.height for row in by_row)
                figure.set_figheight(round(figure.get_figheight() + lacking / figure.dpi, 2))
            engine.execute(figure)
            for each in made:
                each.fit()
        engine.execute(figure)
        for each in made:
            each.finish()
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
