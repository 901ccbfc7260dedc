"""`export`: a result's numbers or one of its figures, as a file. Only figures load the plots."""

from collections.abc import Mapping, Sequence

import xarray as xr

from workbench.errors import InputError
from workbench.files import PathLike, as_path, replacing, require_writable
from workbench.results.export import formats
from workbench.studies.hardware_list import all_points, is_hardware

FIGURE_SUFFIXES = (".pdf", ".png", ".svg")
Results = xr.Dataset | Sequence[xr.Dataset] | Mapping[str, xr.Dataset]


def export(
    result: Results,
    path: PathLike,
    *,
    name: str | None = None,
    naif_id: int = -999,
    events: bool = False,
    figure: str | None = None,
    width_mm: float | None = None,
    height_mm: float | None = None,
    dpi: float | None = None,
) -> None:
    """Write a result as CSV, a trajectory as CCSDS OEM or SPICE SPK, or a figure for print.

    Parameters
    ----------
    result : xarray.Dataset, or a list or mapping of them
        A result of `run`, `load` or `hardware`. For a figure, several are set side by side, as in
        `plot`.
    path : path
        The file to write. Its ending names the format: .csv, .oem, or .bsp or .spk; or for a
        figure .pdf, .png or .svg.
    name : str, optional
        The object's name in an OEM or SPK file; by default, SPACECRAFT or the ephemeris's body.
    naif_id : int, optional
        The object's number there.
    events : bool, optional
        Write a flight's timeline to the .csv file, in place of its samples: the launch, each
        switch of the engine, each encounter and each solar conjunction.
    figure : str, optional
        The figure's title, in any letter case; by default, the first that `plot` gives.
    width_mm : float, optional
        The figure's width, mm; by default 88, a journal's column, or 180 for two or three results.
    height_mm : float, optional
        Its height, mm; by default, what suits its panels.
    dpi : float, optional
        The dots per inch of a PNG, and of large maps and clouds of points in a PDF or SVG; by
        default 600.

    Examples
    --------
    >>> import workbench as wb
    >>> import pandas as pd
    >>> result = wb.run({"study": "ephemeris", "body": "Eros", "date": ["2030-1-1", "2030-3-1"]})
    >>> wb.export(result, "eros.oem", naif_id=2000433)
    >>> wb.export(result, "eros.pdf", figure="Distances")
    >>> wb.export(result, "eros.csv")
    >>> pd.read_csv("eros.csv").columns[:5].tolist()
    ['date_tdb', 'jd_tdb', 'x_km', 'y_km', 'z_km']
    """
    suffix = as_path(path).suffix.lower()
    sizes = {"width_mm": width_mm, "height_mm": height_mm, "dpi": dpi}
    if suffix in FIGURE_SUFFIXES and not events:
        from workbench.plots.choosing import one_figure
        from workbench.plots.printing.files import figure_bytes

        require_writable(path)
        content = figure_bytes(one_figure(result, figure), suffix, **sizes)
        with replacing(path) as scratch:
            scratch.write_bytes(content)
        return
    if events and suffix != ".csv":
        raise InputError("events: the table of events is a .csv file; end the file's name so.")
    if suffix not in formats.SUFFIXES:
        raise InputError(
            f"{path}: the ending names the format; use .csv, .oem or .bsp, or for a figure .pdf, "
            ".png or .svg."
        )
    for option, value in ({"figure": figure} | sizes).items():
        if value is not None:
            raise InputError(
                f"{option}: a {suffix} file holds no figure; leave that out, or end the file's "
                "name with .pdf, .png or .svg."
            )
    if isinstance(result, list | tuple | dict):
        raise InputError(f"result: a {suffix} file holds one result; export each to its own.")
    if events:
        formats.export_events(result, path)  # type: ignore[arg-type]
        return
    if is_hardware(result):
        if suffix != ".csv":
            raise InputError(f"{path}: hardware has no trajectory; write it as .csv or a figure.")
        formats.write_csv(all_points(result), path)  # type: ignore[arg-type]
        return
    formats.export(result, path, name=name, naif_id=naif_id)  # type: ignore[arg-type]
