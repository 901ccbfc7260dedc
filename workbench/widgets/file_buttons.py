"""`FileButtons`: open a user's files, and hand back missions, results and reports."""

import tempfile
from collections.abc import Callable, Mapping
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets
import tomli_w
import traitlets
import xarray as xr

from workbench.errors import InputError
from workbench.plots.report import report_html
from workbench.results.dataset import mission_of
from workbench.results.storage import save
from workbench.studies.running import Source
from workbench.widgets.base.downloads import Downloads, File
from workbench.widgets.base.threads import LOCK, explained
from workbench.widgets.base.traits import MissionTrait, ResultTrait
from workbench.widgets.base.uploads import Opened, Uploads, portable
from workbench.widgets.base.widget import Composite, set_visible, styled
from workbench.widgets.results.script import solver_name


class FileButtons(Composite):
    """Buttons that download a mission file, a result and its report, and one that opens files.

    Parameters
    ----------
    mission : path, mapping, Mission or xarray.Dataset, optional
        What "Save mission" gives. Without one it gives the result's.
    result : xarray.Dataset or path, optional
        What "Save result" and "Save report" give.
    name : str, optional
        The files' name, before its ending.
    on_open : callable, optional
        Adds an "Open…" button. It is called with the `Mission` of a .toml file, the result in a
        .nc file, or the path of any other file, which is one of orbits. It may raise `InputError`.

    Attributes
    ----------
    mission : Mission or None
        A trait, to link with a form's.
    result : xarray.Dataset or None
        A trait, to link with a view's.
    error : str
        A trait: why the last file could not be opened or saved.

    Examples
    --------
    >>> from workbench import widgets
    >>> files = widgets.FileButtons({"study": "catalogue"}, on_open=print)
    >>> files.mission.study
    'catalogue'
    >>> files.close()
    """

    mission = MissionTrait()
    result = ResultTrait()
    error = traitlets.Unicode()

    def __init__(
        self,
        mission: Source | None = None,
        result: Any = None,
        *,
        name: str = "mission",
        on_open: Callable[[Opened], None] | None = None,
    ) -> None:
        super().__init__()
        self._name, self._on_open, self._uploads = name, on_open, Uploads()
        self._had_mission = False
        self._message = styled(ipywidgets.HTML(), "file-error")
        self._upload = styled(ipywidgets.FileUpload(description="Open…", multiple=True), "open")
        self._upload.icon = ""
        self._upload.tooltip = "A mission (.toml), a result (.nc) or a file of orbits"
        self._upload.observe(self._uploaded, "value")
        set_visible(self._upload, on_open is not None)
        makers = {
            "Save mission": self._mission_file,
            "Save result": self._result_file,
            "Save report": self._report_file,
        }
        self._downloads = Downloads(makers, lambda text: setattr(self, "error", text))
        self._lay_out("files", self._message, self._upload, self._downloads)
        self.mission, self.result = mission, result

    def close(self) -> None:
        """Close the buttons, and delete the files that were uploaded.

        Examples
        --------
        >>> from workbench import widgets
        >>> widgets.FileButtons().close()
        """
        if hasattr(self, "_uploads"):
            self._uploads.close()
        super().close()

    @traitlets.observe("mission", "result")
    def _changed(self, _change: Any) -> None:
        self._had_mission |= self.mission is not None
        self.error = ""

    @traitlets.observe("error")
    def _show_error(self, change: Any) -> None:
        self._message.value = change.new and f'<span role="alert">{escape(change.new)}</span>'

    def _uploaded(self, change: Any) -> None:
        if files := {file["name"]: bytes(file["content"]) for file in change.new}:
            self._upload.value = ()  # so that the same file can be opened again
            self._open(files)

    def _open(self, files: Mapping[str, bytes]) -> None:
        with LOCK:
            try:
                self.error = ""
                if self._on_open:
                    self._on_open(self._uploads.open(files))
            except Exception as error:
                self.error = explained(error)

    def _mission_file(self) -> File:
        # A form that holds a wrong value must not hand over an older mission as its own.
        if self.mission is None and (self._had_mission or self.result is None):
            raise InputError("There is no valid mission to save; mend the values that are marked.")
        mission = self.mission or mission_of(self.result)
        text, solver = tomli_w.dumps(portable(mission)), "run"
        if self.result is not None and mission == mission_of(self.result):
            solver = solver_name(self.result)
        if solver != "run":  # no key of a mission asks for a comparison
            text = f"# Give this file to wb.{solver}. Run alone, it flies only one route.\n{text}"
        return f"{self._name}.toml", text.encode()

    def _result_file(self) -> File:
        with tempfile.TemporaryDirectory(prefix="workbench-") as folder:
            save(self._portable_result(), path := Path(folder, "result.nc"))
            return f"{self._name}.nc", path.read_bytes()

    def _report_file(self) -> File:
        return f"{self._name}.html", report_html(self._portable_result()).encode()

    def _portable_result(self) -> xr.Dataset:
        if self.result is None:
            raise InputError("There is no result to save yet; run the mission first.")
        return self.result.assign_attrs(mission=tomli_w.dumps(portable(mission_of(self.result))))
