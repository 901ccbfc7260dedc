"""The widget that plays a trajectory in three dimensions."""

import json
from datetime import datetime, timedelta
from typing import Any

import traitlets
import xarray as xr

from workbench.errors import InputError
from workbench.plots import style
from workbench.sky.dates import moment_tdb_of
from workbench.studies.running import Source
from workbench.widgets.base import widget as base
from workbench.widgets.base.widget import Scripted, beside, styled
from workbench.widgets.player.opening import ResultOrMissionTrait, can_play, scene_of
from workbench.widgets.player.scene import PlayerScene, encoded, milliseconds

__all__ = ["TrajectoryPlayer", "can_play"]

_COLOURS = ("BLUE", "ORANGE", "GREEN", "VERMILION", "PURPLE", "GREY", "BLACK")
_SCRIPTS = ("scene", "clock", "camera", "pen", "labels", "drawing", "controls", "player")


def _script() -> str:
    """One module, since a widget's script cannot import the files beside it."""
    colours = [f"const {name} = {json.dumps(getattr(style, name))}" for name in _COLOURS]
    return "\n".join([*colours, *(beside(__file__, f"{name}.js") for name in _SCRIPTS)])


class TrajectoryPlayer(Scripted):
    """A trajectory in three dimensions, to turn and to play. It needs no GPU and no network.

    Parameters
    ----------
    result : xarray.Dataset, path, mapping or Mission, optional
        A result or its file, or a mission in any form that `run` takes, which is run at once.
        A map or a table plays its best flight, a landing its cheapest descent, and a family of
        periodic orbits its last.

    Attributes
    ----------
    result : xarray.Dataset or None
        What is shown. It takes the same forms. A new one keeps the view, and the date if it can.
    date : datetime.datetime or None
        The date shown, TDB; at first, the departure. It takes a date in any form, and one outside
        the flight becomes its nearer end. Landings and periodic orbits have no calendar, so
        their dates count from 2000-01-01.
    playing : bool
        Whether a browser that shows the player is moving the date on. It stops at the end.

    Raises
    ------
    InputError
        If the result has nothing to play.

    Examples
    --------
    >>> from workbench.widgets import TrajectoryPlayer
    >>> mission = {"study": "ephemeris", "body": "mars", "date": ["2030-01-01", "2031-01-01"]}
    >>> player = TrajectoryPlayer(mission)
    >>> player.date = "14 May 2030"
    >>> player.date
    datetime.datetime(2030, 5, 14, 0, 0)
    >>> player.close()
    """

    _esm = _script()
    _css = beside(base.__file__, "common.css") + beside(__file__, "player.css")

    result = ResultOrMissionTrait()
    date: Any = traitlets.TraitType(default_value=None)
    playing = traitlets.Bool(False).tag(sync=True)

    _scene = traitlets.Dict().tag(sync=True)
    # The last date that Python set. A browser's reports carry its number, so late ones are known.
    _cue: Any = traitlets.Dict({"number": 0, "ms": None}).tag(sync=True)

    def __init__(self, result: Source | None = None) -> None:
        self._shown: PlayerScene | None = None
        self._opened: tuple[xr.Dataset | None, PlayerScene | None] = None, None
        self._reported: datetime | None = None
        super().__init__()
        styled(self, "widget", "player")
        self.on_msg(self._receive)
        try:
            self.result = result
        except BaseException:
            self.close()
            raise

    def play(self) -> None:
        """Play from the present date, or from the start if that is the end.

        Examples
        --------
        >>> from workbench.widgets import TrajectoryPlayer
        >>> player = TrajectoryPlayer()
        >>> player.play()
        >>> player.playing
        True
        """
        self.playing = True

    def pause(self) -> None:
        """Stop at the date that is shown.

        Examples
        --------
        >>> from workbench.widgets import TrajectoryPlayer
        >>> player = TrajectoryPlayer()
        >>> player.pause()
        >>> player.playing
        False
        """
        self.playing = False

    @traitlets.validate("result")
    def _open(self, proposal: Any) -> xr.Dataset:
        """The scene is built here, so that a result with none is refused and the last one stays."""
        if proposal.value is not self._opened[0]:
            self._opened = proposal.value, scene_of(proposal.value)
        return proposal.value

    @traitlets.observe("result")
    def _show(self, _change: Any) -> None:
        if self.result is None:
            self._opened = None, None
        old, new = self._shown, self._opened[1]
        self._shown = new
        with self.hold_sync():
            self._scene = encoded(new) if new else {}
            if new and (date := _carried_over(self.date, old, new)) != self.date:
                self.date = date

    @traitlets.validate("date")
    def _move(self, proposal: Any) -> datetime | None:
        """The browser is cued even by the same date, as it may have played on since it reported."""
        if proposal.value is None:  # as from an empty DatePicker
            return self.date
        try:
            date = moment_tdb_of(proposal.value)
        except InputError as error:
            raise InputError(f"date: {error}.") from None
        if self._shown:
            date = min(max(date, self._shown.start), self._shown.end)
        if date != self._reported:
            self._cue = {"number": self._cue["number"] + 1, "ms": milliseconds(date)}
        return date

    def _receive(self, _widget: Any, message: dict[str, Any], _buffers: Any) -> None:
        match message.get("kind"):
            case "at":
                try:
                    if self._shown and message["cue"] == self._cue["number"]:
                        self._follow(self._shown, message["ms"])
                finally:
                    self.send({"kind": "heard"})
            case "typed":
                try:
                    date = moment_tdb_of(message["text"])
                except InputError as error:
                    self.send({"kind": "refused", "text": f"{error}."})
                else:
                    self.date = date

    def _follow(self, scene: PlayerScene, ms: float) -> None:
        elapsed = timedelta(milliseconds=round(ms - milliseconds(scene.start)))
        self._reported = min(max(scene.start + elapsed, scene.start), scene.end)
        # Changed in place, it is not sent back, yet a page that is loaded again starts from it.
        self._cue["ms"] = milliseconds(self._reported)
        try:
            self.date = self._reported
        finally:
            self._reported = None


def _carried_over(date: datetime | None, old: PlayerScene | None, new: PlayerScene) -> datetime:
    """The date at which a new scene opens. A player that waits at the departure stays with it."""
    if date is None or (old and date == old.start):
        return new.start
    overlaps = old is not None and old.start < new.end and new.start < old.end
    if overlaps or new.start <= date <= new.end:
        return min(max(date, new.start), new.end)
    return new.start
