"""The command that writes a saved result for other tools."""

from pathlib import Path
from typing import Annotated, Any

import typer

from workbench.errors import InputError


def export_result(
    result: Annotated[Path, typer.Argument(help="A saved result (.nc).")],
    output: Annotated[Path, typer.Argument(help="The file to write: .csv, .oem or .bsp.")],
    select: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUE", help="The cell or row whose trajectory to write. Repeat for each."
        ),
    ] = None,
    best: Annotated[
        bool, typer.Option("--best", help="In a .csv, the best trajectory, not the table of cells.")
    ] = False,
    name: Annotated[str | None, typer.Option(help="The object's name in the file.")] = None,
    naif_id: Annotated[int, typer.Option(help="The object's number in the file.")] = -999,
) -> None:
    """Write a trajectory as CSV, CCSDS OEM or SPICE SPK, or any result as CSV."""
    from workbench.results.export.formats import SUFFIXES, export, has_states
    from workbench.results.storage import load
    from workbench.studies.running import trajectory

    opened = load(result)
    needs_states = best or output.suffix.lower() in SUFFIXES[1:]
    if select or (needs_states and not has_states(opened)):
        opened = trajectory(opened, **pairs(select, "--select"))
    export(opened, output, name=name, naif_id=naif_id)
    typer.echo(f"Wrote {output}")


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
