"""Files: those that come with the package, and writing so that a failure leaves the old whole."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from workbench.errors import InputError

__all__ = ["PathLike", "bundled", "replacing", "require_writable"]

PathLike = str | os.PathLike[str]


def require_writable(path: PathLike) -> None:
    """Refuse a destination that cannot be written, before any long work is done for it."""
    path = Path(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder; name a file inside it.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist; create it first.")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{path}: the folder {path.parent} is read-only; choose another.")


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` once the block has succeeded."""
    path = Path(path)
    require_writable(path)
    scratch = path.with_name(f".{secrets.token_hex(4)}.partial{path.suffix}")
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def bundled(folder: str) -> Path:
    """`examples` or `notebooks`: inside an installed package, or beside it in a checkout."""
    package = Path(__file__).parent
    return package / folder if (package / folder).is_dir() else package.parent / folder
