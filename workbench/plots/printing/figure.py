"""`figure`: a result's plot as a matplotlib figure, for the user to restyle."""

from matplotlib.figure import Figure

from workbench.plots.choosing import one_figure
from workbench.plots.exporting import Results
from workbench.plots.printing.page import print_figure


def figure(
    result: Results,
    title: str | None = None,
    *,
    width_mm: float | None = None,
    height_mm: float | None = None,
) -> Figure:
    """The figure that `export` writes, which a notebook shows if this is the last line of a cell.

    Parameters
    ----------
    result : xarray.Dataset, or a list or mapping of them
        A result of `run` or `load`. Several are set side by side, as in `plot`.
    title : str, optional
        The figure's title, in any letter case; by default, the first that `plot` gives.
    width_mm : float, optional
        Its width, mm; by default 88, a journal's column, or 180 for two or three results.
    height_mm : float, optional
        Its height, mm; by default, what suits its panels.

    Returns
    -------
    matplotlib.figure.Figure
        Its `axes` are the panels, row by row. pyplot does not hold it, so it needs no closing. Its
        `savefig` embeds fonts, and writes 600 dots per inch unless told otherwise.

    Examples
    --------
    >>> import workbench as wb
    >>> result = wb.run({"study": "ephemeris", "body": "Eros", "date": ["2030-1-1", "2030-3-1"]})
    >>> figure = wb.figure(result, "Distances", width_mm=120)
    >>> figure.axes[0].lines[0].set_color("black")
    >>> figure.axes[-1].get_xlabel()
    'Date (TDB)'
    >>> figure.savefig("eros.pdf")
    """
    return print_figure(one_figure(result, title), width_mm, height_mm)
