"""The plots that one result offers, or that several share, and choosing among them by title."""

import importlib
from collections.abc import Mapping, Sequence
from typing import Any

import xarray as xr

from workbench.errors import InputError
from workbench.mission.variations import package_of
from workbench.plots.comparing.differences import labels_of
from workbench.plots.comparing.side_by_side import side_by_side
from workbench.plots.hardware import curves
from workbench.plots.style import bokeh_options
from workbench.results.dataset import mission_of
from workbench.studies.hardware_list import is_hardware

_MOST_COMPARED = 8


def figures_of(result: xr.Dataset) -> dict[str, Any]:
    """The plots that a result's study offers, by title."""
    if is_hardware(result):
        return curves.figures(result)
    study = package_of(mission_of(result))
    return importlib.import_module(f"workbench.plots.studies.{study}").figures(result)


def labelled(given: Any) -> dict[str, xr.Dataset]:
    """The results by label. One that stands alone has the empty label."""
    if is_hardware(given):
        return {"": given}
    is_mapping = isinstance(given, Mapping) and not isinstance(given, xr.Dataset)
    if not is_mapping and not isinstance(given, list | tuple):
        given = [given]
    results = list(given.values() if is_mapping else given)
    if not 0 < len(results) <= _MOST_COMPARED:
        raise InputError(
            f"result: {len(results)} results cannot be set side by side; "
            f"give from 1 to {_MOST_COMPARED}."
        )
    for place, result in zip(given if is_mapping else range(len(given)), results, strict=True):
        try:
            mission_of(result)
        except InputError as error:
            raise InputError(f"result[{place!r:.40}]: {error}" if results[1:] else error) from None
    if not is_mapping:
        return dict(zip(labels_of(results) if results[1:] else [""], results, strict=True))
    if len(named := {str(label): result for label, result in given.items()}) < len(results):
        raise InputError("result: two of the labels read the same; make them differ.")
    return named


@bokeh_options()
def chosen_figures(results: Mapping[str, xr.Dataset], titles: Sequence[str] = ()) -> dict[str, Any]:
    """The plots of `labelled` results that these titles name in any letter case, or else all."""
    offers = {label: figures_of(result) for label, result in results.items()}
    first, *others = offers.values()
    shared = [title for title in first if all(title in other for other in others)]
    if others and not shared:
        each = " against ".join(f"({', '.join(own) or 'none'})" for own in offers.values())
        raise InputError(f"result: these share no plot, {each}; plot each alone.")
    wanted = [_title(title, shared, bool(others)) for title in titles] or shared
    if list(offers) == [""]:
        return {title: first[title] for title in wanted}
    return {
        title: side_by_side({label: own[title] for label, own in offers.items()})
        for title in dict.fromkeys(wanted)
    }


def one_figure(given: Any, title: str | None) -> Any:
    """The plot with this title, or else the first."""
    chosen = chosen_figures(labelled(given), [] if title is None else [title])
    if not chosen:
        raise InputError("This result has nothing to plot; widen its mission and run it again.")
    return next(iter(chosen.values()))


def _title(wanted: Any, offered: list[str], are_several: bool) -> str:
    if isinstance(wanted, xr.Dataset):
        raise InputError("A result is not a title; to compare results, give them in one list.")
    for title in offered:
        if isinstance(wanted, str) and title.casefold() == wanted.strip().casefold():
            return title
    remedy = f"choose from {', '.join(offered)}" if offered else "this result has none"
    shown = " ".join(f"{wanted!r:.40}".split())
    raise InputError(f"{shown} is not a plot{' that these share' * are_several}; {remedy}.")
