"""Folders of the manual that the build fills, and that git ignores."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from workbench.files import remove, replacing

ROOT = Path(__file__).parents[2]


def markdown_table(heads: Sequence[str], rows: Sequence[Sequence[str]], style: str = "") -> str:
    """`style` is a class of _static/manual.css."""
    lines = [heads, ["---"] * len(heads), *rows]
    text = "\n".join(f"| {' | '.join(map(_cell, cells))} |" for cells in lines)
    return f"````{{table}}\n:class: {style}\n\n{text}\n````" if style else text


def _cell(text: str) -> str:
    return text.replace("|", r"\|")


def fill(folder: Path, files: Mapping[str, bytes]) -> None:
    """Make a folder hold these files. One that is right is not touched, so is not built again."""
    folder.mkdir(parents=True, exist_ok=True)
    for path in folder.glob("[!.]*"):
        if path.is_file() and path.name not in files:
            remove(path)
    for name, content in files.items():
        path = folder / name
        if not path.exists() or path.read_bytes() != content:
            with replacing(path) as scratch:
                scratch.write_bytes(content)
