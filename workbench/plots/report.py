"""A result's plots and summary, for a notebook or as a page that needs no network."""

from html import escape
from typing import Any

import xarray as xr
from bokeh.embed import components

from workbench.files import PathLike, replacing, require_page
from workbench.plots import markup
from workbench.plots.choosing import chosen_figures, figures_of, labelled
from workbench.plots.comparing.differences import facts_table
from workbench.plots.exporting import Results
from workbench.plots.hardware.curves import tables_html
from workbench.plots.rendering import Rendering, bokeh_script
from workbench.results.dataset import warnings_of
from workbench.results.summary import timeline_table
from workbench.studies.hardware_list import is_hardware
from workbench.studies.running import summary

__all__ = ["Figures", "figures_of", "plot", "report", "report_html"]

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
_WHOLE_ROW, _LEAST_COLUMN_PX = "grid-column: 1 / -1; overflow: auto hidden", 300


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
            f'<div style="{_WHOLE_ROW if each.columns > 1 else ""}"><h3>{escape(title)}</h3>'
            f'<div style="height: {each.natural_height}px; '
            f'min-width: {_LEAST_COLUMN_PX * each.columns}px">{place}</div></div>'
            for title, each, place in zip(self, drawn, places, strict=True)
        )
        body = f'{self.heading}<div style="{_GRID if len(drawn) > 1 else ""}">{panels}</div>'
        return f"<style>{markup.CSS}</style>{body}{bokeh_script()}{script}"

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(f"Figures: {', '.join(self)}")


def plot(result: Results, *titles: str) -> Figures:
    """A result's plots, which a notebook shows if this is the last line of a cell.

    Parameters
    ----------
    result : xarray.Dataset, or a list or mapping of them
        A result of `run` or `load`. Several are compared: each plot that they share is shown in a
        row, under the mapping's keys or else under what differs between their missions.
    *titles : str
        The plots wanted, in any letter case; by default, all that the study offers.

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
    >>> other = wb.run({"study": "ephemeris", "body": "Bennu", "date": ["2030-1-1", "2030-3-1"]})
    >>> wb.plot([result, other])["Distances"].shape  # rows and columns
    (2, 2)
    """
    results = labelled(result)
    figures = Figures(chosen_figures(results, titles))
    if is_hardware(result):
        figures.heading = tables_html(results[""])
        return figures
    if "" in results and len(results) == 1:
        facts, warnings = markup.facts_html(summary(results[""]).facts), warnings_of(results[""])
    else:
        facts = markup.columns_html(facts_table(results))
        warnings = [
            f"{', '.join(label.splitlines())}: {text}"
            for label, each in results.items()
            for text in warnings_of(each)
        ]
    figures.heading = facts + markup.warnings_html(warnings)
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
    words, figures = summary(result), plot(result)
    timeline = {"Timeline": timeline_table(result)} if "event_kind" in result else {}
    tables = "".join(
        f"<h3>{escape(title)}</h3>{markup.table_html(table)}"
        for title, table in (words.tables | timeline).items()
    )
    return _PAGE.format(
        title=escape(words.title),
        body=figures._repr_html_() + tables,
        mission=escape(result.attrs["mission"]),
        version=escape(str(result.attrs.get("workbench_version", ""))),
    )
