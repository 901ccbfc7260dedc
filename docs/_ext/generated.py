"""Folders of the manual that the build fills, and that git ignores."""

from collections.abc import Mapping
from pathlib import Path

from workbench.files import remove, replacing

ROOT = Path(__file__).parents[2]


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
