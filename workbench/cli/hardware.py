"""The command that lists the thrusters and launchers, and writes their curves."""

from pathlib import Path
from typing import Annotated

import typer


def register(app: typer.Typer) -> None:
    app.command()(hardware)


def hardware(
    names: Annotated[
        list[str] | None, typer.Argument(help="Thrusters and launchers. [default: all]")
    ] = None,
    output: Annotated[
        Path | None, typer.Option(help="Write their curves: .csv, or a .pdf, .png or .svg figure.")
    ] = None,
    figure: Annotated[
        str | None,
        typer.Option(metavar="TITLE", help="Thrusters or Launchers. [default: the first]"),
    ] = None,
) -> None:
    """List the thrusters and launchers that a mission may name, with their sources."""
    from workbench.errors import InputError
    from workbench.studies import hardware_list

    if figure and not output:
        raise InputError("--figure: it is drawn in a file; add --output, like curves.png.")
    listing = hardware_list.hardware(*names or ())
    blocks = []
    for table in hardware_list.hardware_tables(listing).values():
        rows = [list(table.columns), *table.to_numpy().tolist()]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        blocks.append("\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows))
    typer.echo("\n\n".join(blocks))
    if output:
        from workbench.plots.exporting import export

        export(listing, output, figure=figure)
        typer.echo(f"Wrote {output}")
