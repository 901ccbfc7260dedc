"""A result's plots and summary, for a notebook or as a page that needs no network."""

import importlib
from html import escape
from typing import Any

import xarray as xr
from bokeh.embed import components

from workbench.errors import InputError
from workbench.files import PathLike, replacing, require_page
from workbench.plots import markup
from workbench.plots.rendering import Rendering, bokeh_script
from workbench.results.dataset import mission_of, warnings_of
from workbench.studies.running import summary

_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>{title}</title>
<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">
<style>
body {{ font: 14px system-ui, sans-serif; color: #1b1f24; max-width: 1100px; margin: 24px auto;
  padding: 0 16px; }}
pre {{ background: #f6f8fa; padding: 12px; overflow: auto; }}
</style></head><body>
<h1>{title}</h1>{body}
<h3>Mission</h3><pre>{mission}</pre>
<p>Made by NEA Workbench {version}.</p>
</body></html>
"""
_GRID = "display: grid; grid-template-columns: repeat(auto-fill, minmax(440px, 1fr)); gap: 0 24px"


class Figures(dict[str, Any]):
    """The plots that `plot` returns: a dict of HoloViews objects by title.

    A notebook shows them all, with no set-up and no network.

    Attributes
    ----------
    heading : str
        HTML to show above them.

    Examples
    --------
    >>> import workbench as wb
    >>> result = wb.run({"study": "ephemeris", "body": "Eros", "date": ["2030-1-1", "2030-3-1"]})
    >>> figures = wb.plot(result)
    >>> title, figure = next(iter(figures.items()))
    >>> list(wb.Figures({title: figure.opts(title="Eros")}))  # a changed plot, to show alone
    ['Orbit']
    """

    heading = ""

    def _repr_html_(self) -> str:
        drawn = [Rendering(figure) for figure in self.values()]
        script, places = components([each.model for each in drawn]) if drawn else ("", [])
        panels = "".join(
            f'<div><h3>{escape(title)}</h3><div style="height: {each.natural_height}px">'
            f"{place}</div></div>"
            for title, each, place in zip(self, drawn, places, strict=True)
        )
        body = f'{self.heading}<div style="{_GRID if len(drawn) > 1 else ""}">{panels}</div>'
        return f"<style>{markup.CSS}</style>{body}{bokeh_script()}{script}"

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(f"Figures: {', '.join(self)}")


def figures_of(result: xr.Dataset) -> dict[str, Any]:
    """The plots that a result's study offers, by title."""
    study = mission_of(result).study
    return importlib.import_module(f"workbench.plots.studies.{study}").figures(result)


def plot(result: xr.Dataset, *titles: str) -> Figures:
    """A result's plots, which a notebook shows if this is the last line of a cell.

    Parameters
    ----------
    result : xarray.Dataset
        A result of `run` or `load`.
    *titles : str
        The plots wanted; by default, all that the study offers.

    Returns
    -------
    Figures
        HoloViews objects by title.

    Examples
    --------
    >>> import workbench as wb
    >>> result = wb.run({"study": "ephemeris", "body": "Eros", "date": ["2030-1-1", "2030-3-1"]})
    >>> list(wb.plot(result))
    ['Orbit', 'Distances', 'Elements']
    >>> list(wb.plot(result, "Distances"))
    ['Distances']
    """
    offered = figures_of(result)
    for title in titles:
        if title not in offered:
            raise InputError(f"{title!r:.40} is not a plot; choose from {', '.join(offered)}.")
    figures = Figures({title: offered[title] for title in titles or offered})
    facts = markup.facts_html(summary(result).facts)
    figures.heading = facts + markup.warnings_html(warnings_of(result))
    return figures


def report(result: xr.Dataset, path: PathLike) -> None:
    """Write one HTML file with a result's facts, warnings, plots, tables and mission.

    Parameters
    ----------
    result : xarray.Dataset
        A result of `run` or `load`.
    path : path
        The file to write, ending in .html. It opens with no network.

    Examples
    --------
    >>> import workbench as wb
    >>> result = wb.run({"study": "ephemeris", "body": "Eros", "date": ["2030-1-1", "2030-3-1"]})
    >>> wb.report(result, "eros.html")
    """
    require_page(path)
    page = report_html(result)
    with replacing(path) as scratch:
        scratch.write_text(page, encoding="utf-8", newline="\n")


def report_html(result: xr.Dataset) -> str:
    figures, words = plot(result), summary(result)
    tables = "".join(
        f"<h3>{escape(title)}</h3>{markup.table_html(table)}"
        for title, table in words.tables.items()
    )
    return _PAGE.format(
        title=escape(words.title),
        body=figures._repr_html_() + tables,
        mission=escape(result.attrs["mission"]),
        version=escape(str(result.attrs.get("workbench_version", ""))),
    )
