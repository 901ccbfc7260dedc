"""The command that lists and copies the example missions."""

from pathlib import Path
from typing import Annotated

import typer

from workbench.errors import InputError
from workbench.files import bundled, replacing


def register(app: typer.Typer) -> None:
    app.command()(examples)


def examples(
    name: Annotated[str | None, typer.Argument(help="The example to copy, or 'all'.")] = None,
    to: Annotated[Path, typer.Option(help="The folder to copy into.")] = Path(),
) -> None:
    """List the example missions, or copy one to edit."""
    known = {path.stem: path for path in sorted(bundled("examples").glob("*.toml"))}
    if name is None:
        for stem, path in known.items():
            about = path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
            print(f"{stem:{max(map(len, known))}}  {about}")
        print("\nCopy one with: workbench examples NAME")
        return
    name = name.removesuffix(".toml")
    if name != "all" and name not in known:
        from workbench.mission.error_messages import nearest

        raise InputError(f"{name!r} is not an example; {nearest(name, known)}")
    chosen = list(known.values()) if name == "all" else [known[name]]
    for source in chosen:
        if (to / source.name).exists():
            raise InputError(
                f"{to / source.name} exists already; move it, or copy --to another folder."
            )
    if to.is_file():
        raise InputError(f"--to: {to} is a file; name a folder.")
    to.mkdir(parents=True, exist_ok=True)
    for source in chosen:
        with replacing(to / source.name) as scratch:
            scratch.write_bytes(source.read_bytes())
        print(f"Copied {to / source.name}")
    print(f"Next: workbench run {to / chosen[0].name}")
