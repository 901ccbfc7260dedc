"""The cells of a map: values on a colour scale, and hatching where there is none."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colorbar import Colorbar
from matplotlib.colors import Normalize
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from workbench.plots import style
from workbench.plots.date_map import HATCHES
from workbench.plots.panels import colour_scale, options_of, values_along
from workbench.plots.printing.paper import MOST_VECTORS, numbers, typeset
from workbench.plots.printing.vocabulary import refuse

CELLS = (hv.Rectangles, hv.Image)
_HATCH_COLOUR = "#6B7078"


def draw_cells(axes: Axes, layer: Any) -> tuple[Artist, Colorbar | None]:
    """The cells, and their colour bar if they have values."""
    options, scale = options_of(layer), colour_scale(layer)
    if scale is None:
        return _flat(axes, layer, options), None
    colouring = colouring_of(layer)
    cells: Any
    if isinstance(layer, hv.Image):
        values = layer.dimension_values(2, flat=False)
        cells = axes.pcolormesh(*_edges(layer), values, rasterized=True, **colouring)
    else:
        values = layer.dimension_values(scale)
        cells = PolyCollection(_corners(_boxes(layer)), array=values, **colouring)  # type: ignore[arg-type]
        # An edge in the cell's own colour hides the seams that viewers draw between shapes.
        cells.set(edgecolor="face", linewidth=0.15, rasterized=len(values) > MOST_VECTORS // 4)
        axes.add_collection(cells)
    return cells, colour_bar(axes, layer, cells, values)


def colouring_of(layer: Any) -> dict[str, Any]:
    options = options_of(layer)
    norm = Normalize(*options.get("clim", (None, None)))
    return {"cmap": options.get("cmap", style.COLOUR_MAP), "norm": norm}


def colour_bar(axes: Axes, layer: Any, drawn: Any, values: np.ndarray) -> Colorbar | None:
    known, scale = values[np.isfinite(values)], colour_scale(layer)
    if not known.size or scale is None:
        return None
    drawn.autoscale_None()
    slack = 1e-6 * np.abs(known).max()  # an image is in single precision
    below, above = known.min() < drawn.norm.vmin - slack, known.max() > drawn.norm.vmax + slack
    return axes.figure.colorbar(
        drawn,
        cax=axes.inset_axes((1.03, 0, 0.04, 1)),
        extend=("neither", "min", "max", "both")[int(below) + 2 * int(above)],
        label=options_of(layer).get("clabel") or typeset(scale.pprint_label),
    )


def blank_key(axes: Axes, layers: Sequence[Any]) -> Artist | None:
    """A symbol for the legend, if a map's cells leave some of its axes blank."""
    boxes = [_boxes(layer) for layer in layers if isinstance(layer, CELLS)]
    covered = sum(np.prod(each[:, 2:] - each[:, :2], axis=1).sum() for each in boxes)
    is_map = any(colour_scale(layer) for layer in layers if isinstance(layer, CELLS))
    if not is_map or covered > (1 - 1e-6) * np.prod(axes.viewLim.size):
        return None
    return Patch(facecolor="white", edgecolor=style.BLACK, linewidth=0.4)


def _flat(axes: Axes, layer: Any, options: dict[str, Any]) -> Artist:
    """Cells of one colour. They are hatched, since in grey any colour is on the scale."""
    is_image = isinstance(layer, hv.Image)
    colours = options.get("cmap", []) if is_image else [options.get("color", style.GREY)]
    if len(colours) != 1 or colours[0] in layer.vdims:
        refuse("a colour scale without a colour bar")
    boxes = _merged(_boxes(layer))
    patch = PathPatch(
        Path.make_compound_path_from_polys(_corners(boxes)),
        facecolor=colours[0],
        edgecolor=_HATCH_COLOUR,
        linewidth=0,
        hatch=HATCHES.get(colours[0], "++++"),
        rasterized=len(boxes) > MOST_VECTORS,
    )
    axes.update_datalim(boxes.reshape(-1, 2))
    return axes.add_artist(patch)


def _edges(image: hv.Image) -> list[np.ndarray]:
    counts = image.dimension_values(2, flat=False).shape[::-1]
    spans = (numbers(values_along(image, axis)) for axis in (0, 1))
    return [np.linspace(ends[0], ends[1], n + 1) for ends, n in zip(spans, counts, strict=True)]


def _boxes(layer: Any) -> np.ndarray:
    """Rows of left, bottom, right and top."""
    if isinstance(layer, hv.Rectangles):
        return np.column_stack([numbers(layer.dimension_values(n)) for n in range(4)])
    (x, y), (i, j) = _edges(layer), np.nonzero(np.isfinite(layer.dimension_values(2, flat=False).T))
    return np.column_stack([x[i], y[j], x[i + 1], y[j + 1]])


def _merged(boxes: np.ndarray) -> np.ndarray:
    """One box for each run of boxes that stand on one another."""
    if not len(boxes):
        return boxes
    joined = (boxes[1:, [0, 1, 2]] == boxes[:-1, [0, 3, 2]]).all(axis=1)
    return np.c_[boxes[np.r_[True, ~joined], :2], boxes[np.r_[~joined, True], 2:]]


def _corners(boxes: np.ndarray) -> np.ndarray:
    return boxes[:, [[0, 1], [2, 1], [2, 3], [0, 3]]]
