"""Paths that users give, atomic writing of files, and the folders bundled with the package."""

import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from workbench.errors import InputError

__all__ = ["PathLike", "as_path", "bundled", "replacing", "require_page", "require_writable"]

PathLike = str | os.PathLike[str]


def as_path(given: object) -> Path:
    """A path that a user gave, with `~` expanded."""
    text = os.fspath(given) if isinstance(given, os.PathLike) else given
    if not isinstance(text, str) or not text.strip() or re.search("[\0\n]", text):
        shown = repr(text).partition("\n")[0]
        raise InputError(f"{shown:.40} is not a path; name a file.")
    return Path(os.path.expanduser(text))  # noqa: PTH111 (pathlib's raises for an unknown user)


def require_writable(path: PathLike) -> None:
    """Refuse a destination that cannot be written, before any long work is done for it."""
    path = as_path(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder; name a file inside it.")
    if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
        raise InputError(f"{path} is read-only or not an ordinary file; choose another name.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist; create it first.")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{path}: the folder {path.parent} is read-only; choose another.")


def require_page(path: PathLike) -> None:
    """Refuse a report's destination if it cannot be written or does not end in .html or .htm."""
    require_writable(path)
    if as_path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: a report is a web page; end its name with .html.")


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` once the block has succeeded."""
    require_writable(path)
    path = as_path(path).resolve()  # a link keeps pointing at the file
    scratch = path.with_name(f".{secrets.token_hex(4)}.partial{path.suffix}")
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        if path.exists():
            shutil.copymode(path, scratch)
        scratch.replace(path)
    except OSError as error:
        if error.errno and error.filename in (None, str(scratch)):
            error.filename = str(path)
        raise
    finally:
        scratch.unlink(missing_ok=True)


def bundled(folder: str) -> Path:
    """The folder `examples` or `notebooks`: in an installed package, or beside it in a checkout."""
    package = Path(__file__).parent
    return package / folder if (package / folder).is_dir() else package.parent / folder
