"""Paths that users give, atomic writing of files, and the folders bundled with the package."""

import os
import re
import secrets
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from time import sleep

from workbench.errors import InputError

__all__ = [
    "PathLike",
    "as_path",
    "bundled",
    "remove",
    "replacing",
    "require_page",
    "require_writable",
]

PathLike = str | os.PathLike[str]
_WINDOWS = sys.platform == "win32"
# There a colon would hide the content in a stream of another file, and NUL would discard it.
_RESERVED_ON_WINDOWS = re.compile(
    r'[<>:"|?*\x00-\x1f]|^(CON|PRN|AUX|NUL|COM\d|LPT\d) *(\.|$)', re.I
)
_PAUSES_S = (0.01, 0.03, 0.1, 0.3, 0.6, 1.0)  # while another program has a file open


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
    if _WINDOWS and (reserved := _RESERVED_ON_WINDOWS.search(path.name)):
        raise InputError(
            f"{path}: Windows does not allow {reserved[1] or reserved[0]!r} in a file's name; "
            "choose another."
        )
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
        _once_closed(lambda: scratch.replace(path), path)
    except OSError as error:
        if error.errno and error.filename in (None, str(scratch)):
            error.filename = str(path)
        raise
    finally:
        with suppress(OSError):  # which would hide the failure that left it behind
            remove(scratch)


def remove(path: Path) -> None:
    """Delete a file, if it is there."""
    _once_closed(lambda: path.unlink(missing_ok=True), path)


def _once_closed(change: Callable[[], object], path: Path) -> None:
    """Windows cannot replace or delete an open file, and virus scanners open each new one."""
    for pause_s in _PAUSES_S if _WINDOWS else ():
        with suppress(PermissionError):
            change()
            return
        sleep(pause_s)
    try:
        change()
    except PermissionError as error:
        if not _WINDOWS:
            raise
        cause = "the file is open in another program, or protected"
        raise PermissionError(error.errno, cause, str(path)) from None


def bundled(folder: str) -> Path:
    """The folder `examples` or `notebooks`: in an installed package, or beside it in a checkout."""
    package = Path(__file__).parent
    return package / folder if (package / folder).is_dir() else package.parent / folder
