"""Files that come from the browser, and how missions that name them are handed back."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

import xarray as xr

from workbench.errors import InputError
from workbench.files import require_writable
from workbench.mission.base import Mission
from workbench.mission.reading import read_mission
from workbench.mission.spelling import CATALOGUE, respelt, spellings_in
from workbench.mission.toml_text import parse_toml
from workbench.results.storage import load

Opened = Mission | xr.Dataset | Path
_PREFIX = "workbench-upload-"


class Uploads:
    """A temporary folder. A mission that is opened in it can name no file outside it."""

    def __init__(self) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True)
        self._folder = Path(self._scratch.name)

    def open(self, files: Mapping[str, bytes]) -> Opened:
        """A mission (.toml) or a result (.nc). Any other file is one of orbits: its path."""
        try:
            paths = [self._store(name, content) for name, content in files.items()]
            ours = [path for path in paths if path.suffix.lower() in (".toml", ".nc")]
            if len(ours) > 1:
                raise InputError("Several missions or results were chosen; open one at a time.")
            return self._read(ours[0]) if ours else paths[-1]
        except InputError as error:
            raise InputError(str(error).replace(f"{self._folder}{os.sep}", "")) from None

    def close(self) -> None:
        self._scratch.cleanup()

    def _store(self, name: str, content: bytes) -> Path:
        path = self._path(name)
        try:
            require_writable(path)
            path.write_bytes(content)
        except (OSError, ValueError):
            raise InputError(f"{name!r:.60} cannot be a file's name; rename it.") from None
        return path

    def _path(self, name: object) -> Path:
        return self._folder / f"{PureWindowsPath(str(name)).name.lstrip('.') or 'orbits'}"

    def _read(self, path: Path) -> Mission | xr.Dataset:
        result = load(path) if path.suffix.lower() == ".nc" else None
        text = path.read_bytes() if result is None else str(result.attrs["mission"]).encode()
        keys = {key.strip().lower(): value for key, value in parse_toml(text, path.name).items()}
        keys = respelt(keys)  # so that neither spelling can name a file outside the folder
        if CATALOGUE in keys:
            keys[CATALOGUE] = self._path(keys[CATALOGUE])
            if result is None and not keys[CATALOGUE].is_file():
                raise InputError(
                    f"catalogue: {path.name} needs {keys[CATALOGUE].name}; open the two together."
                )
        mission = read_mission(keys)
        return mission if result is None else result.assign_attrs(mission=mission.to_toml())


def portable(mission: Mission) -> dict[str, Any]:
    """A mission's keys. An uploaded catalogue is named with no folder, to be kept beside it."""
    keys = mission.to_mapping()
    paths = {key: Path(keys[key]) for key in spellings_in(keys)}
    return keys | {key: at.name for key, at in paths.items() if at.parent.name.startswith(_PREFIX)}
