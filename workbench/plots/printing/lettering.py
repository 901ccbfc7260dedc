"""Words that fit: wrapped labels, a legend above the data, and names clear of one another."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.text import Text
from matplotlib.transforms import Bbox, offset_copy

from workbench.plots import style
from workbench.plots.printing.paper import SMALL_PT

_SIDES = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))
_GAPS_PT = (5, 11, 18, 27, 38)  # beyond the first, a line leads from the name to its point
_LEGEND_MARKER_PT = 4, 8


def wrap(text: Text, words: str, room: float) -> None:
    """Set the words in as few lines as fit in `room` pixels, with a unit on a line of its own."""

    def fits(attempt: str) -> bool:
        text.set_text(attempt)
        box = text.get_window_extent()
        return (box.height if text.get_rotation() else box.width) <= room

    if fits(words) or (words.endswith(")") and fits("\n(".join(words.rsplit(" (", 1)))):
        return
    for letters in range(min(len(words), 120), 9, -2):
        if fits("\n".join(textwrap.fill(line, letters) for line in words.splitlines())):
            return


def add_legend(axes: Axes, entries: Sequence[tuple[str, Artist]], room: float) -> float:
    """Put a legend above the axes, in as many columns as fit. Returns its height in points."""
    names, artists = [name for name, _ in entries], [artist for _, artist in entries]
    lift = offset_copy(axes.transAxes, axes.figure, y=4, units="points")  # type: ignore[arg-type]
    place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "bbox_transform": lift}
    for columns in sorted({-(-len(names) // rows) for rows in range(1, len(names) + 1)})[::-1]:
        legend = axes.legend(artists, names, ncols=columns, **place)
        if legend.get_window_extent().width <= room:
            break
    else:
        for text, name in zip(legend.get_texts(), names, strict=True):
            wrap(text, name, room - 3 * SMALL_PT * axes.figure.dpi / 72)
    for handle in legend.legend_handles:
        if isinstance(handle, PathCollection):
            handle.set_sizes(handle.get_sizes().clip(*np.square(_LEGEND_MARKER_PT)))
    return 4 + 72 * legend.get_window_extent().height / axes.figure.dpi


def add_names(axes: Axes, names: Sequence[Mapping[str, Any]]) -> None:
    """Write each name beside its point, where it covers the least."""
    pixel = axes.figure.dpi / 72
    markers, lines = _ink(axes)
    taken: list[Bbox] = []
    for name in names:
        point = axes.transData.transform(name["xy"])
        if not axes.bbox.padded(1).contains(*point):
            continue
        look = {"fontsize": SMALL_PT, "ha": "center", "va": "center", "in_layout": False, **name}
        trial = axes.annotate(**look)
        half = trial.get_window_extent().size / 2 + pixel
        trial.remove()
        choices = []
        for gap in _GAPS_PT:
            for side in np.array(_SIDES):
                centre = point + side * (half + pixel * (gap - 1) / np.linalg.norm(side))
                box = Bbox([centre - half, centre + half])
                outside = (box.min < axes.bbox.min).any() or (box.max > axes.bbox.max).any()
                cost = 1e4 * (outside + box.count_overlaps(taken)) + gap
                cost += 60 * min(5, box.padded(2.5 * pixel).count_contains(markers))
                choices.append((cost + min(25, box.count_contains(lines) / 3), gap, box))
        _, gap, box = min(choices, key=lambda choice: choice[0])
        taken.append(box)
        leader = {"arrowstyle": "-", "lw": 0.4, "color": style.BLACK, "shrinkA": 0, "shrinkB": 2}
        axes.annotate(
            xytext=tuple(((box.min + box.max) / 2 - point) / pixel),
            textcoords="offset points",
            arrowprops=leader if gap > _GAPS_PT[0] else None,
            bbox={"boxstyle": "square,pad=0.1", "fc": "white", "ec": "none", "alpha": 0.75},
            zorder=1000,
            **look,
        )


def _ink(axes: Axes) -> tuple[np.ndarray, np.ndarray]:
    """In pixels: the large markers, and points about a point apart along the lines."""
    markers, lines = [np.empty((0, 2))], [np.empty((0, 2))]
    for collection in axes.collections:
        if isinstance(collection, PathCollection) and len(collection.get_sizes()):
            at = axes.transData.transform(np.ma.filled(collection.get_offsets(), np.nan))
            (markers if collection.get_sizes().max() > 12 else lines).append(at)
    for line in axes.lines:
        at = line.get_transform().transform(line.get_xydata())
        steps = np.nan_to_num(np.linalg.norm(np.diff(at, axis=0), axis=1)) * 72 / axes.figure.dpi
        along = np.r_[0, np.cumsum(steps.clip(1e-6, 1000))]
        if len(at) > 1:
            even = np.arange(0, along[-1], 1 / line.get_linewidth())
            lines.append(np.column_stack([np.interp(even, along, each) for each in at.T]))
    return np.concatenate(markers), np.concatenate(lines)
