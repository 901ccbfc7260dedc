"""The notebook behind each page, and the user's own copy of the lessons."""

import shutil
from pathlib import Path

import nbformat

from workbench.errors import InputError
from workbench.files import bundled, replacing
from workbench.widgets.pages.contents import PAGES

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_CACHES = shutil.ignore_patterns("__pycache__", ".ipynb_checkpoints")


def page_code(name: str, target: str | None = None) -> str:
    aim = f", target={target!r}" if target else ""
    return f'import workbench as wb\n\nwb.show_page("{name}"{aim})'


def write_pages(folder: Path) -> None:
    """Write `<page>.ipynb` for each page, unless it is there already."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, entry in PAGES.items():
        if not (path := folder / f"{name}.ipynb").exists():
            cell = nbformat.v4.new_code_cell(page_code(name))
            about = {"kernelspec": _KERNEL, "title": entry.question}
            with replacing(path) as scratch:
                nbformat.write(nbformat.v4.new_notebook(cells=[cell], metadata=about), scratch)


def require_notebook(path: Path) -> None:
    try:
        if path.suffix != ".ipynb":
            raise ValueError
        nbformat.read(path, as_version=4)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}; name a notebook.") from None
    except (ValueError, AttributeError, nbformat.ValidationError):
        raise InputError(f"{path} is not a notebook; name an .ipynb file.") from None


def copy_notebooks(folder: Path) -> None:
    """Copy the lessons and examples and write the pages, keeping any file that is there."""
    try:
        write_pages(folder / "pages")
        for name, place in (("notebooks", folder), ("examples", folder / "examples")):
            shutil.copytree(
                bundled(name), place, ignore=_CACHES, copy_function=_copy_if_new, dirs_exist_ok=True
            )
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror or error}; choose another folder.") from None


def _copy_if_new(source: str, destination: str) -> None:
    if not Path(destination).exists():
        shutil.copyfile(source, destination)
