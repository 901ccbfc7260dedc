"""The commands that write a saved result for other tools or for print, and list its figures."""

from pathlib import Path
from typing import Annotated, Any

import typer

from workbench.errors import InputError

Result = Annotated[Path, typer.Argument(help="A saved result (.nc).")]
Select = Annotated[
    list[str] | None,
    typer.Option(
        metavar="KEY=VALUE", help="The cell or row whose trajectory to open. Repeat for each."
    ),
]
Best = Annotated[
    bool, typer.Option("--best", help="The best trajectory, not the table or map of cells.")
]


def export_result(
    result: Result,
    output: Annotated[
        Path, typer.Argument(help="The file to write: .csv, .oem or .bsp; or .pdf, .png or .svg.")
    ],
    select: Select = None,
    best: Best = False,
    name: Annotated[str | None, typer.Option(help="The object's name in the file.")] = None,
    naif_id: Annotated[int, typer.Option(help="The object's number in the file.")] = -999,
    events: Annotated[
        bool, typer.Option("--events", help="The flight's table of events, not its samples.")
    ] = False,
    figure: Annotated[
        str | None,
        typer.Option(
            metavar="TITLE",
            help="The figure to draw, as `workbench figures` lists. [default: the first]",
        ),
    ] = None,
    beside: Annotated[
        list[Path] | None,
        typer.Option(metavar="RESULT", help="Another result to draw beside it. Repeat for each."),
    ] = None,
    width_mm: Annotated[
        float | None, typer.Option(help="The figure's width. [default: 88, a journal's column]")
    ] = None,
    height_mm: Annotated[
        float | None, typer.Option(help="Its height. [default: what suits its panels]")
    ] = None,
    dpi: Annotated[float | None, typer.Option(help="Its dots per inch. [default: 600]")] = None,
) -> None:
    """Write a result as CSV, a trajectory as CCSDS OEM or SPICE SPK, or a figure for print."""
    from workbench.plots.exporting import export
    from workbench.results.export.formats import SUFFIXES

    needs_states = best or events or output.suffix.lower() in SUFFIXES[1:]
    opened = [_opened(path, select, needs_states) for path in (result, *(beside or []))]
    sizes = {"width_mm": width_mm, "height_mm": height_mm, "dpi": dpi}
    chosen = opened if beside else opened[0]
    export(chosen, output, name=name, naif_id=naif_id, events=events, figure=figure, **sizes)
    typer.echo(f"Wrote {output}")


def list_figures(result: Result, select: Select = None, best: Best = False) -> None:
    """List the titles of a saved result's figures, for export --figure."""
    from workbench.plots.choosing import figures_of

    for title in figures_of(_opened(result, select, best)):
        typer.echo(title)


def _opened(path: Path, select: list[str] | None, needs_states: bool) -> Any:
    from workbench.results.export.formats import has_states
    from workbench.results.storage import load
    from workbench.studies.running import trajectory

    result = load(path)
    if select or (needs_states and not has_states(result)):
        return trajectory(result, **pairs(select, "--select"))
    return result


def pairs(texts: list[str] | None, option: str) -> dict[str, Any]:
    """`KEY=VALUE` texts as a mapping. Numbers are converted; the rest stay text."""
    found = {}
    for text in texts or []:
        key, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"{option}: {text!r:.40} is not KEY=VALUE; write it as i_deg=5.")
        found[key.strip()] = _number_or_text(value.strip())
    return found


def _number_or_text(text: str) -> Any:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text


def register(app: typer.Typer) -> None:
    app.command("export")(export_result)
    app.command("figures")(list_figures)
