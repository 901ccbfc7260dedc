"""Finished pieces of a long run, saved as they come so that the run can resume."""

import dataclasses
import enum
import hashlib
import io
import logging
import pickle
import sqlite3
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self

from workbench.errors import InputError, NoSolution
from workbench.files import PathLike, remove

MISSING: Any = object()
_SETUP = """
    PRAGMA locking_mode = EXCLUSIVE;
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = NORMAL;
    CREATE TABLE IF NOT EXISTS outcomes (
        stage TEXT, item INTEGER, checksum INTEGER, content BLOB, PRIMARY KEY (stage, item)
    );
"""
_NUMPY_BUILDERS = {"_frombuffer", "_reconstruct", "scalar", "ndarray", "dtype"}
_PLAIN = {"set", "frozenset", "complex", "slice", "range", "datetime", "date", "timedelta"}


class Checkpoint:
    """One file in a folder, named after what the run depends on, so no other run can reuse it.

    As a context manager it removes the file when the block finishes, and keeps it if the block is
    interrupted. Save the result inside the block, and a failure to save loses no work.
    """

    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder)
        self.identity: Callable[[], str] = str  # called at first use, once the orbits are known
        self._path: Path | None = None
        self._connection: sqlite3.Connection | None = None
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"checkpoint: {folder} is a file; name a folder.")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, *details: object) -> None:
        self._close()
        if self._path and kind in (None, NoSolution):
            with suppress(OSError):  # the folder may hold other files, or the file be open
                self._remove(self._path)
                self.folder.rmdir()

    def get(self, stage: str, item: int) -> Any:
        """A saved outcome, or MISSING if there is none or it is damaged."""
        query = "SELECT checksum, content FROM outcomes WHERE stage = ? AND item = ?"
        for checksum, content in self._execute(query, stage, item):
            if isinstance(content, bytes) and zlib.crc32(content) == checksum:
                with suppress(pickle.UnpicklingError, AttributeError, ImportError, TypeError):
                    return _DataUnpickler(io.BytesIO(content)).load()
        return MISSING

    def put(self, stage: str, item: int, outcome: Any) -> None:
        content = pickle.dumps(outcome, pickle.HIGHEST_PROTOCOL)
        query = "INSERT OR REPLACE INTO outcomes VALUES (?, ?, ?, ?)"
        self._execute(query, stage, item, zlib.crc32(content), content)

    def _execute(self, query: str, *values: object) -> list[Any]:
        if self._path is None:
            digest = hashlib.sha256(self.identity().encode()).hexdigest()
            self._path = self.folder / f"{digest[:32]}.sqlite"
            if self._path.exists():
                logging.getLogger("workbench").warning("Resuming from %s.", self.folder)
        with self._as_input_error():
            try:
                return self._open(self._path).execute(query, values).fetchall()
            except sqlite3.DatabaseError as error:
                if not error.sqlite_errorname.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
                    raise
            self._close()  # the file is damaged, so start it afresh
            self._remove(self._path)
            return self._open(self._path).execute(query, values).fetchall()

    def _open(self, path: Path) -> sqlite3.Connection:
        if self._connection is None:
            self.folder.mkdir(parents=True, exist_ok=True)
            self._connection = sqlite3.connect(path, timeout=1, isolation_level=None)
            self._connection.executescript(_SETUP)
        return self._connection

    def _close(self) -> None:
        if self._connection is not None:
            self._connection.close()
            self._connection = None

    @staticmethod
    def _remove(path: Path) -> None:
        for ending in ("-wal", "-journal", ""):
            remove(path.with_name(path.name + ending))

    @contextmanager
    def _as_input_error(self) -> Iterator[None]:
        """Turn errors of the disk or the database into an `InputError` with a remedy."""
        try:
            yield
        except (OSError, sqlite3.Error) as error:
            if getattr(error, "sqlite_errorname", "") == "SQLITE_BUSY":
                raise InputError(
                    f"checkpoint: another run of this mission is using {self.folder}; wait for it, "
                    "or choose another folder."
                ) from None
            raise InputError(
                f"checkpoint: {self.folder} cannot be written "
                f"({getattr(error, 'strerror', None) or error}); make room or allow writing there, "
                "then run the same command to resume."
            ) from None


class _DataUnpickler(pickle.Unpickler):
    """Rebuilds arrays and this package's records only, so that a file cannot run a command."""

    def find_class(self, module: str, name: str) -> Any:
        package = module.partition(".")[0]
        allowed = {"numpy": _NUMPY_BUILDERS, "builtins": _PLAIN, "datetime": _PLAIN}
        if name in allowed.get(package, ()):
            return super().find_class(module, name)
        if package == "workbench" and "." not in name:
            found = super().find_class(module, name)
            if isinstance(found, type) and _is_record(found):
                return found
        raise pickle.UnpicklingError(f"{module}.{name} is not data")


def _is_record(kind: type) -> bool:
    plain = dataclasses.is_dataclass(kind) or issubclass(kind, tuple | enum.Enum | Exception)
    return plain and kind.__module__.startswith("workbench.")
