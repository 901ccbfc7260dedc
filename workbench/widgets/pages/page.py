"""`Page`: a form, a runner, a view and file buttons, joined only by their public traits."""

import importlib
from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets
import traitlets
import xarray as xr

from workbench.errors import InputError
from workbench.mission.base import Mission
from workbench.mission.error_messages import nearest
from workbench.mission.reading import read_mission
from workbench.results.storage import load
from workbench.studies.transfer.compared_routes import is_comparison
from workbench.widgets import FileButtons, MissionForm, ResultView, Runner
from workbench.widgets.base.threads import LOCK
from workbench.widgets.base.traits import MissionTrait, ResultTrait
from workbench.widgets.base.widget import Composite, StyleSheet, beside, set_visible, styled
from workbench.widgets.pages.contents import PAGES
from workbench.widgets.pages.topic import Mode, Topic

_UNCHOSEN = "choose a common one…"


class _Style(StyleSheet):
    _css = beside(__file__, "page.css")


def topic_named(name: str) -> Topic:
    if not isinstance(name, str) or name not in PAGES:
        raise InputError(f"{name!r:.40} is not a page; {nearest(str(name), PAGES)}")
    return importlib.import_module(f"workbench.widgets.pages.{name}").TOPIC


class Page(Composite):
    """A whole page of the app.

    Parameters
    ----------
    name : {"asteroids", "launch", "route", "tour", "deflect", "reach", "refuel", "park"}
        The page.
    mission : path, mapping, Mission or xarray.Dataset, optional
        A mission of one of the page's studies, in place of its example. A result is shown as it is.
    target : str, optional
        An asteroid to work on, in place of the example's.
    start : bool, optional
        Whether to run the mission at once, in the background.

    Attributes
    ----------
    mission : Mission or None
        A trait: what the form holds, or None while it shows an error. Setting it runs nothing.
    result : xarray.Dataset or None
        A trait: what is shown, which during a run is what has been found so far. Setting it, also
        to a path, ends any run and fills in the form.
    flight : xarray.Dataset or None
        A read-only trait: the flight that is selected.
    target : str or None
        A read-only trait: the asteroid that was last typed or tapped.
    python : str
        The lines that repeat the result and open the flight.
    form, runner, view, files : MissionForm, Runner, ResultView, FileButtons
        Its parts.
    heading : ipywidgets.HTML
        The bar above them.

    Examples
    --------
    >>> from workbench import widgets
    >>> page = widgets.Page("asteroids", start=False)
    >>> page.form.controls["filter.name_contains"].value = "Bennu"
    >>> page.runner.start()
    >>> page.wait().sizes["asteroid"], page.flight.attrs["body"]
    (1, '(101955) Bennu')
    >>> page.close()
    """

    mission = MissionTrait()
    result = ResultTrait()
    flight = ResultTrait(read_only=True)
    target = traitlets.Unicode(None, allow_none=True, read_only=True)

    def __init__(
        self, name: str, mission: Any = None, *, target: str | None = None, start: bool = True
    ) -> None:
        self._topic = topic = topic_named(name)
        if isinstance(mission, str | Path) and Path(mission).suffix.lower() == ".nc":
            mission = load(mission)
        if mission is not None:
            self._require_own(read_mission(mission))
        super().__init__()
        self._is_adjusting = False
        self.heading = ipywidgets.HTML(f'<h1 class="wb-nav">{escape(PAGES[name].question)}</h1>')
        self.form = MissionForm(topic.example, sections=topic.sections)
        self.runner, self.view = Runner(label=topic.action), ResultView()
        self.files = FileButtons(name=name, on_open=self._open)
        self._modes = _list("Find", topic.modes)
        self._shortcuts = [
            _list(label, [_UNCHOSEN, *each]) for label, each in topic.shortcuts.items()
        ]
        self._arrange()
        self._connect()
        self.runner.status = ""
        if target:
            self.set_trait("target", target)
            self.form.update(self._aimed_at(target) | dict(topic.aimed_at(target)))
        if isinstance(mission, xr.Dataset):
            self.result = mission
            return
        if mission is not None:
            self.mission = mission
        if start:
            self.runner.start()

    @property
    def python(self) -> str:
        """The lines that repeat the result and open the flight."""
        return self.view.python

    def wait(self, timeout_s: float | None = None) -> xr.Dataset | None:
        """Wait for the run to end, and for its flight to open.

        Parameters
        ----------
        timeout_s : float, optional
            The longest wait for each, s.

        Returns
        -------
        xarray.Dataset or None
            `result`. If the run failed, `runner.error` says why.

        Examples
        --------
        >>> from workbench import widgets
        >>> page = widgets.Page("asteroids", {"study": "catalogue", "filter": {"limit": 5}})
        >>> page.wait().sizes["asteroid"]
        5
        >>> page.close()
        """
        self.runner.wait(timeout_s)
        self.view.wait(timeout_s)
        return self.result

    def _arrange(self) -> None:
        set_visible(self._modes, len(self._topic.modes) > 1)
        side = styled(
            ipywidgets.VBox([self._modes, *self._shortcuts, self.form, self.runner]), "side"
        )
        main = styled(ipywidgets.VBox([self.files, self.view]), "main")
        body = styled(ipywidgets.HBox([side, main]), "body")
        self._lay_out("page", _Style(), self.heading, body)

    def _connect(self) -> None:
        form, runner, view = self.form, self.runner, self.view
        form.observe(self._edited, "entries")
        form.observe(self._judged, ["mission", "error"])
        runner.observe(self._found, ["result", "partial", "running"])
        runner.observe(lambda change: change.new and form.show_error(change.new), "error")
        view.observe(self._selected, "selection")
        view.observe(lambda change: self.set_trait("flight", change.new), "flight")
        traitlets.dlink((view, "result"), (self, "result"))
        traitlets.dlink((view, "result"), (self.files, "result"))
        self._modes.observe(self._mode_chosen, "value")
        for box in self._shortcuts:
            box.observe(self._shortcut_chosen, "value")
        self._adjust()
        self._judged()

    # From the parts to the page

    @property
    def _mode(self) -> Mode:
        return self._topic.modes[self._modes.value]

    def _hidden(self, entries: Mapping[str, Any]) -> set[str]:
        return {"study", *self._mode.hidden, *self._topic.unused(entries)}

    def _edited(self, change: Any) -> None:
        for key in self._topic.target_keys:
            name = change.new.get(key)
            if name and isinstance(name, str) and name != change.old.get(key):
                self.set_trait("target", name)
        if not self._is_adjusting:
            self._adjust()

    def _judged(self, _change: Any = None) -> None:
        self.mission = self.runner.mission = self.files.mission = self.form.mission
        if self.form.mission is None:
            self.runner.error = self.form.error

    def _found(self, change: Any) -> None:
        if change.name == "running":
            if change.new:
                self.view.show(None)
        elif change.new is not None:
            self.view.show(change.new, complete=change.name == "result")

    def _selected(self, change: Any) -> None:
        """Only a tap chooses a target: the best of a list is selected without being asked for."""
        if change.old is not None and (name := (change.new or {}).get("asteroid")):
            self.set_trait("target", str(name))

    def _mode_chosen(self, _change: Any) -> None:
        """The target goes with the user to the new study, and what that lacks is filled in."""
        with LOCK:
            if self._is_adjusting:
                return
            mode, names = self._mode, map(self.form.entries.get, self._topic.target_keys)
            target = next(filter(None, names), self.target)
            self._adjust({"study": mode.study, **mode.keys}, mode=self._modes.value)
            entries = self.form.entries
            lacking = {
                key: value
                for key, value in mode.defaults.items()
                if not any(entries[each] for each in entries if f"{each}.".startswith(f"{key}."))
            }
            self.form.update(lacking | self._aimed_at(target))

    def _shortcut_chosen(self, change: Any) -> None:
        if change.new != _UNCHOSEN:
            self.form.update(self._topic.shortcuts[change.owner.description][change.new])
            change.owner.value = _UNCHOSEN

    def _aimed_at(self, target: str | None) -> dict[str, Any]:
        keys = [key for key in self._topic.target_keys if key in self.form.controls]
        return dict.fromkeys(keys, target) if target else {}

    def _adjust(self, changes: Mapping[str, Any] | None = None, mode: str | None = None) -> None:
        """Keep the mode, and what it hides, in step with the form."""
        entries, modes = self.form.entries, self._topic.modes
        fitting = (label for label in (self._modes.value, *modes) if modes[label].fits(entries))
        self._is_adjusting = True
        try:
            self._modes.value = mode or next(fitting, self._modes.value)
            if changes or self._hidden(entries) != self.form.hidden:
                self.form.update(changes or {}, hidden=self._hidden(entries))
        finally:
            self._is_adjusting = False
        self.runner.solve = self._mode.solve
        for box in self._shortcuts:
            set_visible(box, "via" not in self._mode.hidden)

    # From the user to the parts

    @traitlets.validate("mission", "result")
    def _is_for_this_page(self, proposal: Any) -> Any:
        if proposal.value is not None:
            self._require_own(read_mission(proposal.value))
        return proposal.value

    def _require_own(self, mission: Mission) -> None:
        if mission.study not in self._topic.studies:
            others = [name for name in PAGES if mission.study in topic_named(name).studies]
            raise InputError(
                f"study: this page is for {' and '.join(self._topic.studies)}, not "
                f"{mission.study}; open it on the page “{PAGES[others[0]].question}” ({others[0]})."
            )

    @traitlets.observe("mission")
    def _mission_given(self, change: Any) -> None:
        if change.new is not None and change.new != self.form.mission:
            self._fill_in(change.new)
        else:  # None, as a link sends it, leaves the form as it is but with nothing to run
            self.runner.mission = self.files.mission = change.new

    @traitlets.observe("result")
    def _result_given(self, change: Any) -> None:
        if (result := change.new) is self.view.result:
            return
        self.runner.clear()
        self.view.result = result
        if result is not None:
            self._fill_in(result, list(result["route"].values) if is_comparison(result) else [])
            self.runner.status, self.runner.error = "Opened a saved result.", ""

    def _fill_in(self, mission: Mission | xr.Dataset, routes: Sequence[str] = ()) -> None:
        self._is_adjusting = True
        try:
            self.form.hidden = {"study"}
            self.form.mission = mission
        finally:
            self._is_adjusting = False
        modes = {
            key: mode for key, mode in self._topic.modes.items() if mode.fits(self.form.entries)
        }
        comparing = (label for label, mode in modes.items() if mode.route in routes)
        self._adjust(mode=next(comparing, next(iter(modes), None)))

    def _open(self, opened: Mission | xr.Dataset | Path) -> None:
        if isinstance(opened, Path):
            self.form.update({"catalogue": str(opened)})
            self.runner.status = f"Orbits now come from {opened.name}; press {self._topic.action}."
        elif isinstance(opened, xr.Dataset):
            self.result = opened
        else:
            self._require_own(opened)
            self._fill_in(opened)
            self.runner.start()


def _list(label: str, options: Any) -> Any:
    return styled(
        ipywidgets.Dropdown(description=label, options=list(options)), "list", label.lower()
    )
