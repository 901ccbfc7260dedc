"""What a proofreader would mark on a printed figure, and the saved results to try it on."""

import re
from functools import cache
from itertools import combinations
from pathlib import Path

import numpy as np
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text

import workbench as wb

SAMPLES = Path(__file__).parents[2] / "samples"
WITHOUT_UNIT = re.compile(
    "e|Eccentricity|Switching function|Stability index|Half orbits flown|Relative error .*"
    "|Logarithm .*|Tanks of water.*|Thrusters running|Primer's size"
)


@cache
def saved(name, folder="format-2"):
    return wb.load(SAMPLES / folder / f"{name}.nc")


def with_bars(figure):
    return [each for axes in figure.axes for each in (axes, *axes.child_axes)]


def tick_labels(axis):
    low, high = sorted(axis.get_view_interval())
    slack = 1e-9 * (high - low)
    shown = [t for t in axis.get_major_ticks() if low - slack <= t.get_loc() <= high + slack]
    return [t for tick in shown for t in (tick.label1, tick.label2) if t.get_visible()]


def legends_of(figure):
    return [*figure.legends, *filter(None, (axes.get_legend() for axes in figure.axes))]


def words_of(figure):
    texts = []
    for axes in with_bars(figure):
        texts += [axes.title, axes.xaxis.label, axes.yaxis.label, *axes.texts]
        texts += [*tick_labels(axes.xaxis), *tick_labels(axes.yaxis)]
    texts += [text for legend in legends_of(figure) for text in legend.get_texts()]
    return [text for text in texts if text.get_text().strip()]


def in_grey(handle):
    """What is left of a legend's symbol without its hue."""
    if isinstance(handle, Line2D):
        return "line", handle._unscaled_dash_pattern[1], handle.get_linewidth()
    if isinstance(handle, PathCollection):
        return "marker", handle.get_paths()[0].vertices.tolist()
    assert isinstance(handle, Patch)
    return "area", handle.get_hatch()


def look_alike(one, other):
    if one[0] == other[0] == "line":
        return one[1] == other[1] and max(one[2], other[2]) < 1.5 * min(one[2], other[2])
    return one == other


def faults(figure):
    figure.draw_without_rendering()
    texts = words_of(figure)
    boxes = [Text.get_window_extent(text) for text in texts]  # without a leader line
    found = [f"{text} is small" for text in texts if text.get_fontsize() < 7]
    for text, box in zip(texts, boxes, strict=True):
        if (box.min < -0.5).any() or (box.max > figure.bbox.max + 0.5).any():
            found.append(f"{text} is cut off")
    for (one, a), (other, b) in combinations(zip(texts, boxes, strict=True), 2):
        if a.padded(-0.5).overlaps(b.padded(-0.5)):
            found.append(f"{one} is on {other}")
    for axes in with_bars(figure):
        for axis in (axes.xaxis, axes.yaxis):
            label, ticks = " ".join(axis.label.get_text().split()), tick_labels(axis)
            if label and not (label.endswith(")") or WITHOUT_UNIT.fullmatch(label)):
                found.append(f"{label} has no unit")
            if ticks and not label:
                found.append(f"{ticks} have no label")
            if label and len(ticks) < 2:
                found.append(f"{label} has no scale")
            places = axis.get_majorticklocs()
            if len(np.unique(places)) < len(places):
                found.append(f"{label} repeats a tick")
    for legend in legends_of(figure):
        if any(legend.get_window_extent().overlaps(each.bbox) for each in figure.axes):
            found.append("a legend covers data")
        entries = zip(legend.get_texts(), map(in_grey, legend.legend_handles), strict=True)
        for (one, a), (other, b) in combinations(entries, 2):
            if look_alike(a, b):
                found.append(f"{one} is like {other} in grey")
    return found
