"""One plot of several results: a column for each, with common limits and colour scales."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import holoviews as hv
import numpy as np

from workbench.plots import panels, style

# A common axis may be this many times the longest of its parts. Beyond that, as for launches
# years apart, every curve would shrink to a speck.
_MOST_STRETCH = 3


def side_by_side(drawn: Mapping[str, Any]) -> hv.Layout:
    """The plots in a row, each under its label."""
    rows = [_on_common_scales(row) for row in _rows([panels.panels_of(d) for d in drawn.values()])]
    titles = [
        [*label.splitlines(), *panels.title_of(top).splitlines()]
        for label, top in zip(drawn, rows[0], strict=True)
    ]
    for top, lines in zip(rows[0], titles, strict=True):
        lines += [" "] * (max(map(len, titles)) - len(lines))  # so that the axes stay level
        height = panels.frame_of(top).get("height", 400 if len(rows) == 1 else 300)
        top.opts(title=style.literal("\n".join(lines)), height=height + 16 * len(lines))
    return hv.Layout([panel for row in rows for panel in row]).cols(len(drawn))


def _rows(columns: list[list[Any]]) -> list[list[hv.Overlay]]:
    """Panels that show the same thing share a row. A result that lacks one gets a blank."""
    if len(set(map(len, columns))) == 1:
        return [list(map(_overlay, row)) for row in zip(*columns, strict=True)]
    named = []
    for column in columns:
        seen: Counter[str] = Counter()
        named.append({})
        for panel in column:
            seen[name := panels.axes_of(panel)[1].name] += 1
            named[-1][name, seen[name]] = panel
    keys = dict.fromkeys(key for each in sorted(named, key=len, reverse=True) for key in each)
    rows = []
    for key in keys:
        model = next(each[key] for each in named if key in each)
        rows.append(
            [
                _overlay(each[key]) if key in each else _blank(model, column[0])
                for each, column in zip(named, columns, strict=True)
            ]
        )
    return rows


def _overlay(panel: Any, *more: Any) -> hv.Overlay:
    options = panels.options_of(panel) if isinstance(panel, hv.Overlay) else {}
    return hv.Overlay([*panels.layers_of(panel), *more]).opts(**options)


def _blank(model: Any, neighbour: Any) -> hv.Overlay:
    """An empty panel like `model`, across the same span as its neighbour."""
    axes, x = [panels.axes_of(neighbour)[0], panels.axes_of(model)[1]], _extent(neighbour, 0)
    y = _extent(model, 1)
    middle = [ends[:1] + np.diff(ends) / 2 for ends in (x, y)]
    kept = {k: v for k, v in panels.frame_of(model).items() if k in ("height", "xaxis", "yticks")}
    layers = [_unseen(x, y, axes), style.labels(*middle, ["not in this result"], axes)]
    return hv.Overlay(layers).opts(**kept, hooks=[style.fit_to_data])


def _on_common_scales(row: list[hv.Overlay]) -> list[hv.Overlay]:
    _share_colours(row)
    common = [_common_extent(row, axis) for axis in (0, 1)]
    shared = []
    for panel in row:
        frame, spans, limits = panels.frame_of(panel), [], {}
        for axis, (name, ends) in enumerate(zip(("xlim", "ylim"), common, strict=True)):
            spans.append(_extent(panel, axis) if ends is None else ends)
            if name in frame and ends is not None:
                limits[name] = tuple(ends)
        # Axes that follow their data, as those with equal scales must, are widened by more data.
        is_free = not frame.keys() >= {"xlim", "ylim"} and all(map(len, spans))
        unseen = [_unseen(spans[0], spans[1], panels.axes_of(panel))] if is_free else []
        shared.append(_overlay(panel, *unseen).opts(**limits))
    return shared


def _unseen(x: np.ndarray, y: np.ndarray, axes: Sequence[hv.Dimension]) -> hv.Curve:
    return hv.Curve((x, y), *axes).opts(alpha=0, show_legend=False)


def _extent(panel: Any, axis: int) -> np.ndarray:
    """The two ends of an axis or of its data, or nothing if it has neither."""
    if limits := panels.frame_of(panel).get("xy"[axis] + "lim"):
        return panels.as_array(limits)
    parts = [panels.values_along(layer, axis) for layer in panels.layers_of(panel)]
    values = np.concatenate([part for part in parts if part.size] or [[]])
    return np.array([values.min(), values.max()]) if values.size else values


def _common_extent(row: list[hv.Overlay], axis: int) -> np.ndarray | None:
    """The span of all the panels, if they measure the same thing and lie near one another."""
    extents = [ends for panel in row if (ends := _extent(panel, axis)).size]
    if not extents or len({_meaning(panels.axes_of(panel)[axis]) for panel in row}) > 1:
        return None
    ends = np.array(extents)
    common = np.array([ends.min(), ends.max()])
    is_log = panels.frame_of(row[0]).get("log" + "xy"[axis])
    if is_log and common[0] <= 0:
        return None
    scaled = np.log(ends) if is_log else ends
    longest = np.ptp(scaled, axis=1).max()
    return common if not longest or np.ptp(scaled) <= _MOST_STRETCH * longest else None


def _meaning(dimension: hv.Dimension) -> tuple[str, str | None]:
    return dimension.name, dimension.unit


def _share_colours(row: list[hv.Overlay]) -> None:
    maps = [
        (layer, scale)
        for panel in row
        for layer in panels.layers_of(panel)
        if (scale := panels.colour_scale(layer))
        and np.isfinite(layer.dimension_values(scale)).any()
    ]
    if len({_meaning(scale) for _, scale in maps}) != 1:
        return
    ends = np.array([panels.options_of(layer)["clim"] for layer, _ in maps])
    if np.ptp(ends) <= _MOST_STRETCH * np.ptp(ends, axis=1).max():
        for layer, _ in maps:
            layer.opts(clim=(float(ends.min()), float(ends.max())))
