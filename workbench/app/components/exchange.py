"""Opening and saving a page's files: missions, results, reports and the equivalent Python."""

import os
import tempfile
import tomllib
from collections.abc import Mapping
from pathlib import Path, PureWindowsPath
from pprint import pformat
from typing import Any

import tomli_w
import xarray as xr

from workbench.app.model import Model
from workbench.errors import InputError
from workbench.files import require_writable
from workbench.mission.base import Mission
from workbench.mission.reading import read_mission
from workbench.mission.spelling import respelt, spellings_in
from workbench.mission.toml_text import parse_toml
from workbench.plots.report import report_html
from workbench.results.storage import load, save


class Exchange:
    """A page's uploads and downloads. A mission can name no file outside its temporary folder."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._scratch = tempfile.TemporaryDirectory(prefix="workbench-")
        self._folder = Path(self._scratch.name)

    def open(self, files: Mapping[str, bytes]) -> None:
        """Open a mission (.toml) or a result (.nc). Any other file is a catalogue of orbits."""
        try:
            paths = [self._store_upload(name, content) for name, content in files.items()]
            ours = [path for path in paths if path.suffix.lower() in (".toml", ".nc")]
            if len(ours) > 1:
                raise InputError("Several missions or results were chosen; open one at a time.")
            if ours:
                self._model.adopt(*self._read(ours[0]))
            elif paths:
                self._model.edit(
                    {"catalogue": str(paths[-1])}, f"Orbits now come from {paths[-1].name}"
                )
        except InputError as error:
            self._model.refuse(InputError(str(error).replace(f"{self._folder}{os.sep}", "")))

    def mission_file(self) -> bytes:
        return tomli_w.dumps(_portable(self._model.mission().to_mapping())).encode()

    def result_file(self) -> bytes:
        path = self._folder / "saved" / "result.nc"
        path.parent.mkdir(exist_ok=True)
        save(self._portable_result(), path)
        return path.read_bytes()

    def report_file(self) -> bytes:
        return report_html(self._portable_result()).encode()

    def python(self) -> str:
        model = self._model
        mission = pformat(_portable(model.mapping()), width=58, sort_dicts=False, compact=True)
        lines = model.page.python(model.visible_keys(), model.selection)
        literal = "{\n " + mission[1:-1] + ",\n}"
        return "\n".join(["import workbench as wb", "", f"mission = {literal}", *lines])

    def _portable_result(self) -> xr.Dataset:
        if (result := self._model.result) is None:
            raise InputError(f"There is no result to save yet; press {self._model.page.action}.")
        mission = _portable(tomllib.loads(result.attrs["mission"]))
        return result.assign_attrs(mission=tomli_w.dumps(mission))

    def _store_upload(self, name: str, content: bytes) -> Path:
        path = self._upload_path(name)
        try:
            require_writable(path)
            path.write_bytes(content)
        except (OSError, ValueError):
            raise InputError(f"{name!r:.60} cannot be a file's name; rename it.") from None
        return path

    def _upload_path(self, name: object) -> Path:
        return self._folder / f"{PureWindowsPath(str(name)).name.lstrip('.') or 'orbits'}"

    def _read(self, path: Path) -> tuple[Mission, xr.Dataset | None]:
        result = load(path) if path.suffix.lower() == ".nc" else None
        text = path.read_bytes() if result is None else str(result.attrs["mission"]).encode()
        keys = {key.strip().lower(): value for key, value in parse_toml(text, path.name).items()}
        keys = respelt(keys)  # so that neither spelling can name a file outside the folder
        if "catalogue" in keys:
            keys["catalogue"] = self._upload_path(keys["catalogue"])
            if result is None and not keys["catalogue"].is_file():
                raise InputError(
                    f"catalogue: {path.name} needs {keys['catalogue'].name}; open the two together."
                )
        mission = read_mission(keys)
        if mission.study not in self._model.page.studies:
            raise InputError(
                f"{path.name} is for the {mission.study} study, and this page is for "
                f"{' and '.join(self._model.page.studies)}; open it on another page."
            )
        return mission, None if result is None else result.assign_attrs(mission=mission.to_toml())


def _portable(mission: dict[str, Any]) -> dict[str, Any]:
    """The mission with its catalogue named without a folder, to be kept beside the mission file."""
    return mission | {key: Path(mission[key]).name for key in spellings_in(mission)}
