"""`Explorer`: a mission that is solved again as its sliders are dragged."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import pandas as pd
import traitlets
import xarray as xr

from workbench.errors import InputError
from workbench.kernels.jit import COMPILING
from workbench.mission.base import Mission
from workbench.mission.reading import read_mission
from workbench.studies.merit import merit_of
from workbench.studies.running import Source
from workbench.widgets.base.threads import LOCK, wait_until
from workbench.widgets.base.traits import MissionTrait, ResultTrait
from workbench.widgets.base.widget import Composite
from workbench.widgets.explorer import statuses
from workbench.widgets.explorer.answers import Position
from workbench.widgets.explorer.display import Display, ExplorerStyle
from workbench.widgets.explorer.follower import Follower
from workbench.widgets.explorer.slider_set import SliderSet


class _ExploredMission(MissionTrait):
    """Setting it moves the sliders, which then decide what it holds. So a link sees one change."""

    def set(self, obj: Any, value: Any) -> None:
        with LOCK:
            obj._adopt(value)

    def hold(self, obj: Any, mission: Mission | None) -> None:
        super().set(obj, mission)


class _ExploredResult(ResultTrait):
    """Setting it explores that result's mission, so it never stands under another's sliders."""

    def set(self, obj: Any, value: Any) -> None:
        if value is not None and value is not self.get(obj):
            obj.mission = self._validate(obj, value)

    def hold(self, obj: Any, result: xr.Dataset | None) -> None:
        super().set(obj, result)


class Explorer(Composite):
    """Sliders that solve a mission as they are dragged, with its objective traced beside it.

    A transfer is continued from its last solution, in the background. When the sliders rest, the
    full search checks the answer, and replaces it if another family is better. Any other mission
    is run anew.

    Parameters
    ----------
    mission : path, mapping, Mission or xarray.Dataset
        A mission file, its keys, or a result, which keeps the orbits that it was made with.
    sliders : mapping of str to (low, high)
        The range of each dotted key, such as "spacecraft.thrust_n" or "via[1].date", as numbers in
        the key's unit or as dates (TDB). A slider fixes a window at one value; with [1] or [2]
        after the key, it moves only that end.

    Attributes
    ----------
    controls : mapping of str to widget
        The sliders by key. Each has a `value` to set, observe and link.
    mission : Mission or None
        The mission at the sliders' values, or None where it is invalid. Setting it moves the
        sliders, and widens their ranges if need be.
    result : xarray.Dataset or None
        The latest result, or None where nothing flies. It lags a moving slider by at most a second.
        Setting it sets `mission`.
    status : str
        What is being done, how the result was found, or why there is none.
    confirmed : bool
        Whether the result is for the sliders' present values, and the full search found no better.

    Raises
    ------
    InputError
        For a bad mission, key or range.

    Examples
    --------
    >>> from workbench import widgets
    >>> mission = {
    ...     "spacecraft": {"mass_kg": 600, "thrust_n": 0.1, "isp_s": 3000},
    ...     "departure": {"date": "2027-06-01"},
    ...     "arrival": {"body": "Apophis", "duration_days": 700},
    ... }
    >>> explorer = widgets.Explorer(mission, {"spacecraft.thrust_n": (0.05, 0.2)})
    >>> explorer.controls["spacecraft.thrust_n"].value = 0.15
    >>> print(f"{float(explorer.wait()['final_mass_kg']):.0f} kg")
    512 kg
    >>> explorer.close()
    """

    mission = _ExploredMission()
    result = _ExploredResult()
    status = traitlets.Unicode()
    confirmed = traitlets.Bool()

    def __init__(self, mission: Source, sliders: Mapping[str, tuple[Any, Any]]) -> None:
        self._base = read_mission(mission)
        self._set = SliderSet(self._base, sliders, self._follow)
        super().__init__()
        self.controls = MappingProxyType(dict(zip(sliders, self._set.sliders, strict=True)))
        self._follower, self._display = Follower(self._show), Display(self.stop)
        self._origin = self._follower.last = mission if isinstance(mission, xr.Dataset) else None
        self._is_closed, self._note = False, ""
        self._refusal: statuses.Status | None = None  # why the mission last given cannot be used
        self._lay_out("explorer", ExplorerStyle(), *self._set.sliders, *self._display.parts)
        with LOCK:
            self._follow(is_new=True)

    @property
    def trace(self) -> pd.DataFrame:
        """Every position that was solved, with a column for each slider, the objective and `state`.

        A state is "continued", "confirmed", "replaced" or "no solution". Any change of the
        mission, other than by its sliders, empties it.
        """
        with LOCK:
            rows = [(*values, *point) for values, point in self._follower.points.items()]
            columns = [*self.controls, merit_of(self._base).variable, "state"]
        dates = {key: "datetime64[us]" for key, each in self.controls.items() if each.key.is_date}
        return pd.DataFrame(rows, columns=columns).astype(dates)

    def wait(self, timeout_s: float | None = None, confirmed: bool = False) -> xr.Dataset | None:
        """Wait for the first result for the sliders' present values.

        Parameters
        ----------
        timeout_s : float, optional
            The longest to wait, s, after which `TimeoutError` is raised and the work goes on.
        confirmed : bool, optional
            Whether to wait for the full search too.

        Returns
        -------
        xarray.Dataset or None
            The result; None if nothing flies there, or the work was stopped before it found one.

        Examples
        --------
        >>> from workbench import widgets
        >>> mission = {
        ...     "spacecraft": "cubesat",
        ...     "departure": {"date": "2027-12-27"},
        ...     "arrival": {"body": "2000 SG344", "duration_days": 600},
        ... }
        >>> explorer = widgets.Explorer(mission, {"departure.date": ("2027-06-01", "2028-06-01")})
        >>> explorer.controls["departure.date"].value = "2028-01-10"
        >>> print(explorer.wait(confirmed=True)["departure"].values.astype("datetime64[D]"))
        2028-01-10
        >>> explorer.confirmed
        True
        >>> explorer.close()
        """
        follower, found = self._follower, list[xr.Dataset | None]()

        def is_done() -> bool:
            follower.catch_up()
            found[:] = [follower.answer.result if follower.answer else None]
            return not follower.is_busy if confirmed else follower.is_answered

        if not wait_until(is_done, timeout_s):
            raise TimeoutError("There is no answer yet; wait again, or stop.")
        return found[0]

    def stop(self) -> None:
        """End the work under way, as the Stop button does. The next move of a slider starts anew.

        Examples
        --------
        >>> from workbench import widgets
        >>> mission = {"study": "ephemeris", "body": "Eros", "date": ["2030-1-1", "2030-3-1"]}
        >>> explorer = widgets.Explorer(mission, {"date[2]": ("2030-2-1", "2031-1-1")})
        >>> explorer.stop()
        >>> explorer.close()
        """
        with LOCK:
            self._follower.stop()

    def close(self) -> None:
        """End the workers, and close the widget and its sliders.

        Examples
        --------
        >>> from workbench import widgets
        >>> mission = {"study": "ephemeris", "body": "Eros", "date": ["2030-1-1", "2030-3-1"]}
        >>> widgets.Explorer(mission, {"date[2]": ("2030-2-1", "2031-1-1")}).close()
        """
        try:
            if not getattr(self, "_is_closed", True):  # one that refused its input has no parts
                with LOCK:
                    self._is_closed = True
                    self._follower.close()
        finally:
            super().close()

    def _follow(self, is_new: bool = False) -> None:
        """With no usable mission the sliders do nothing: a linked form must not get an old one."""
        if self._is_closed or self._refusal:
            return
        mission, values, self._note = None, self._set.values, ""
        try:
            try:
                mission = read_mission(self._set.written_into(self._base))
            except InputError as error:
                self._follower.refuse(values, statuses.of_first(error, False))
            else:
                if is_new and (keys := self._set.overridden(self._base, mission)):
                    self._note = f" The sliders, not the mission given, set {' and '.join(keys)}."
                self._follower.follow(Position(values, mission, self._origin))
        finally:  # also if an observer of the result fails
            self._hold(mission)

    def _hold(self, mission: Mission | None) -> None:
        type(self).mission.hold(self, mission)

    def _adopt(self, source: Source | None) -> None:
        mission = None if source is None else read_mission(source)
        origin = source if isinstance(source, xr.Dataset) else self._origin
        is_same = mission is not None and mission == self.mission and origin is self._origin
        if self._is_closed or (is_same and not self._refusal):
            self._hold(mission)
            return
        try:
            if mission is not None:
                self._rebase(mission, origin)
                return
            self._refusal = statuses.NO_MISSION
        except InputError as error:  # such as a slider's key that this mission lacks
            self._refusal = statuses.of_first(error, False)
        self._note = ""
        self._follower.refuse(None, self._refusal)
        self._hold(mission)

    def _rebase(self, mission: Mission, origin: xr.Dataset | None) -> None:
        self._set.go_to(mission)
        before, is_new_result = self._base, origin is not self._origin
        if is_new_result:
            self._follower.last = origin
        elif _sources(mission) != _sources(before):
            origin = self._follower.last = None
        if is_new_result or self._set.written_into(mission) != self._set.written_into(before):
            self._follower.forget()
        self._base, self._origin, self._refusal = mission, origin, None
        self._follow(is_new=True)

    def _show(self) -> None:
        follower = self._follower
        self._display.show(follower, self._note)
        along = self._set.along_last_moved(follower.points)
        self._display.show_trace(self._set.last_moved, along, merit_of(self._base))
        compiling = f" {COMPILING}" if follower.is_compiling else ""
        with self.hold_trait_notifications():  # so that an observer of one sees the others
            self.status = follower.status.text + self._note + compiling
            self.confirmed = follower.is_confirmed
            type(self).result.hold(self, follower.answer.result if follower.answer else None)


def _sources(mission: Mission) -> tuple[Any, ...]:
    """A result's orbits serve another mission only if these are the same."""
    return mission.study, mission.catalogue, set(mission.bodies)
