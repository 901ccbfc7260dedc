"""`ResultView`: any result, with the flight that is selected in it."""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import ipywidgets
import traitlets
import xarray as xr

from workbench.errors import InputError, NoSolution
from workbench.widgets.base.threads import LOCK, Workers, explained, post, wait_until
from workbench.widgets.base.traits import ResultTrait
from workbench.widgets.base.widget import Composite, StyleSheet, beside, set_visible, styled
from workbench.widgets.results.headings import facts_html, warnings_html
from workbench.widgets.results.pane import Code, Pane
from workbench.widgets.results.presenter import Presenter, Tabs, presenter_of
from workbench.widgets.results.script import script
from workbench.widgets.results.selectable import Selection

_UNSELECTED = "Tap a cell, a point or a row to see it here."
_DRAWING_S = 0.5  # for which a preview has the cores to itself


class _Style(StyleSheet):
    _css = beside(__file__, "result_view.css")


class ResultView(Composite):
    """The result of any study. Tapping a cell, a point or a row shows its flight beside it.

    Parameters
    ----------
    result : xarray.Dataset or path, optional
        A result of `run`, or a saved one.

    Attributes
    ----------
    result : xarray.Dataset or None
        A trait. Setting it selects the best flight.
    selection : dict or None
        A trait: the arguments of `trajectory` that open the selected flight. A landing takes
        `site`, and a family of periodic orbits `orbit`, each a number from 0.
    flight : xarray.Dataset or None
        A read-only trait: the selected flight, or None if the cell or row has none.
    python : str
        The lines that repeat the result and open the flight.

    Examples
    --------
    >>> import workbench as wb
    >>> from workbench import widgets
    >>> mission = {
    ...     "study": "porkchop",
    ...     "departure": {"date": ["2035-05-01", "2035-08-01"]},
    ...     "arrival": {"body": "mars", "duration_days": [150, 250]},
    ... }
    >>> view = widgets.ResultView(wb.run(mission))
    >>> view.selection = {"departure": "2035-07-01", "duration_days": 200}
    >>> print(view.flight["arrival"].values.astype("datetime64[D]"))
    2036-01-17
    >>> view.close()
    """

    result = ResultTrait()
    selection: Any = traitlets.Dict(None, allow_none=True)
    flight = ResultTrait(read_only=True)

    def __init__(self, result: Any = None) -> None:
        super().__init__()
        self._workers = Workers()
        self._presenter: Presenter | None = None
        self._is_complete = self._shows_complete = True
        self._in_background = False
        self._unheard: dict[str, Any] = {}  # the old values of traits that `_store` has changed
        self._opening: object | None = None  # stands for the selection that is being opened
        self._outcome: tuple[xr.Dataset | None, str] | None = None
        self._drawn_part: Any = None
        self._drawn_selection: Selection | None = None
        self._overview, self._detail = Pane("overview", self._tapped), Pane("detail", self._tapped)
        panes = styled(ipywidgets.HBox([self._overview.widget, self._detail.widget]), "panes")
        self._lay_out("result", _Style(), panes)
        self._present(None)
        self._unheard.clear()
        self.result = result

    @property
    def python(self) -> str:
        """The lines that repeat the result and open the flight."""
        return script(self._presenter, self.selection) if self._presenter else ""

    def show(self, result: xr.Dataset | None, *, complete: bool = True) -> None:
        """Set `result` without waiting for its flight, which is opened in the background.

        Parameters
        ----------
        result : xarray.Dataset or None
            The result to show.
        complete : bool, optional
            False for what a run has found so far. Nothing is then selected until the user taps,
            and that choice holds for the results that follow, up to the complete one.

        Examples
        --------
        >>> import workbench as wb
        >>> from workbench import widgets
        >>> view = widgets.ResultView()
        >>> view.show(wb.run({"study": "catalogue", "filter": {"name_contains": "Bennu"}}))
        >>> view.wait().attrs["body"]
        '(101955) Bennu'
        >>> view.close()
        """
        with LOCK:
            self._in_background, self._shows_complete = True, complete
            try:
                self.result = result
            finally:
                self._in_background = False

    def wait(self, timeout_s: float | None = None) -> xr.Dataset | None:
        """Wait for a flight that is being opened in the background.

        Parameters
        ----------
        timeout_s : float, optional
            The longest wait, s.

        Returns
        -------
        xarray.Dataset or None
            `flight`.

        Examples
        --------
        >>> from workbench import widgets
        >>> view = widgets.ResultView()
        >>> view.wait() is None
        True
        >>> view.close()
        """
        wait_until(lambda: self._opening is None, timeout_s)
        return self.flight

    def close(self) -> None:
        """Close the view, and end its work.

        Examples
        --------
        >>> from workbench import widgets
        >>> widgets.ResultView().close()
        """
        if hasattr(self, "_workers") and self.comm is not None:
            self._opening = None
            self._workers.close()
        super().close()

    def _notify_observers(self, change: Any) -> None:
        try:
            super()._notify_observers(change)
        finally:
            if change["name"] in ("result", "selection"):
                self._announce()

    def _store(self, name: str, value: Any) -> None:
        """Change a trait that follows from another. Its observers hear after those of the cause."""
        self._unheard.setdefault(name, getattr(self, name))
        self._trait_values[name] = value

    def _announce(self) -> None:
        for name in "selection", "flight":
            new = getattr(self, name)
            if (old := self._unheard.pop(name, new)) is not new:
                self._notify_trait(name, old, new)

    @traitlets.observe("result")
    def _result_changed(self, change: Any) -> None:
        kept = None if self._is_complete or not self._in_background else self.selection
        self._is_complete = self._shows_complete if self._in_background else True
        self._present(change.new, kept)

    def _present(self, result: xr.Dataset | None, kept: Selection | None = None) -> None:
        self._presenter = presenter = None if result is None else presenter_of(result)
        if presenter is None:
            kept = None
        elif presenter.is_one_flight or (not kept and self._is_complete):
            kept = presenter.first()
            if self._in_background and not presenter.is_one_flight:
                self._opened(None, "Opening the best flight…")  # the last result's must not stay
        self._store("selection", kept)
        self._outcome = None
        one_flight = presenter is not None and presenter.is_one_flight
        set_visible(self._overview.widget, not one_flight)
        set_visible(self._detail.widget, presenter is not None and presenter.has_flights)
        share = presenter.share if presenter else 0.5
        self._overview.widget.layout.flex = f"{10 * share:g} 1 0"
        self._detail.widget.layout.flex = f"{10 - 10 * share:g} 1 0"
        self._draw_overview()
        self._open()

    @traitlets.validate("selection")
    def _can_be_selected(self, proposal: Any) -> Selection | None:
        """A selection from Python is opened here, so that a wrong one changes nothing."""
        self._outcome = None
        if self._in_background or proposal.value is None:
            return proposal.value
        if self._presenter is None:
            raise InputError("selection: there is no result to select from; set `result` first.")
        try:
            self._outcome = self._presenter.open(proposal.value), ""
        except NoSolution as failure:
            self._outcome = None, str(failure)
        return proposal.value

    @traitlets.observe("selection")
    def _selection_changed(self, _change: Any) -> None:
        if self._presenter is None or self.selection is self._drawn_selection:
            return
        if self._presenter.overview_depends_on(self.selection or {}) != self._drawn_part:
            self._draw_overview()
        else:
            self._overview.replace("Python", Code(self.python))
            self._overview.mark(self.selection)
        self._open()

    def _tapped(self, selection: Selection) -> None:
        self._in_background = True
        try:
            self.selection = dict(selection)
        finally:
            self._in_background = False

    def _draw_overview(self) -> None:
        presenter, selection = self._presenter, self.selection or {}
        if presenter is None:
            self._overview.say("The result will appear here.")
        elif not presenter.is_one_flight:
            self._drawn_part = presenter.overview_depends_on(selection)
            facts = facts_html(presenter.facts()) if self._is_complete else ""
            tabs: Tabs = {**presenter.overview(selection), "Python": Code(self.python)}
            self._overview.show(facts + warnings_html(presenter.result), tabs, selection)

    def _open(self) -> None:
        presenter, selection, self._opening = self._presenter, self.selection, None
        self._drawn_selection = selection
        if presenter is None or selection is None:
            self._opened(None, _UNSELECTED)
        elif self._in_background and not presenter.is_one_flight:
            self._opening = object()
            self._detail.widget.add_class("wb-opening")
            self._workers.start(partial(self._fetch, presenter, selection, self._opening))
        else:
            self._opened(*self._outcome or _flight_or_reason(presenter, selection))

    def _fetch(
        self, presenter: Presenter, selection: Selection, opening: object, stop: threading.Event
    ) -> None:
        def tell(change: Callable[..., None], *arguments: Any) -> None:
            post(lambda: change(*arguments) if self._opening is opening else None)

        preview = None
        with suppress(Exception):  # `open` meets the same error, and reports it
            if (preview := presenter.preview(selection)) is not None:
                tell(self._draw_detail, preview, "")
                stop.wait(_DRAWING_S)
        if self._opening is opening:
            tell(self._fetched, *_flight_or_reason(presenter, selection), preview is not None)

    def _fetched(self, flight: xr.Dataset | None, reason: str, is_drawn: bool) -> None:
        try:
            self._opened(flight, reason, is_drawn and flight is not None)
        finally:
            self._announce()

    def _opened(self, flight: xr.Dataset | None, reason: str, is_drawn: bool = False) -> None:
        self._opening = self._outcome = None
        self._store("flight", flight)
        if not is_drawn:
            self._draw_detail(flight, reason)

    def _draw_detail(self, flight: xr.Dataset | None, reason: str) -> None:
        self._detail.widget.remove_class("wb-opening")
        if flight is None or (presenter := self._presenter) is None:
            self._detail.say(reason)
            return
        alone, tabs = presenter.is_one_flight, presenter.detail(flight, self.selection or {})
        heading = facts_html(presenter.flight_facts(flight))
        heading += warnings_html(flight, besides=None if alone else presenter.result)
        self._detail.show(heading, tabs | ({"Python": Code(self.python)} if alone else {}), None)


def _flight_or_reason(presenter: Presenter, selection: Selection) -> tuple[xr.Dataset | None, str]:
    try:
        return presenter.open(selection), ""
    except Exception as error:
        return None, explained(error)
