"""Half of a `ResultView`: some facts, and tabs of plots and tables."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from html import escape
from types import FunctionType, MethodType
from typing import Any

import ipywidgets as widgets
import pandas as pd

from workbench.plots import markup
from workbench.plots.style import dimension
from workbench.widgets.base.canvas import Canvas, Place
from workbench.widgets.base.downloads import Downloads, File
from workbench.widgets.base.threads import LOCK, explained
from workbench.widgets.base.widget import close_all, set_visible, styled
from workbench.widgets.results.presenter import Played, Tabs
from workbench.widgets.results.selectable import MOST_ROWS, Rows, Selection, Tappable, plain


@dataclass(frozen=True)
class Code:
    """A tab of Python."""

    text: str


class Pane:
    """Facts above tabs, of which only the open one is drawn.

    A tab that is a string is HTML, which its maker must have escaped.
    """

    def __init__(self, name: str, on_select: Callable[[Selection], None]) -> None:
        self._on_select = on_select
        self._tabs: Tabs = {}
        self._view: Any = None
        self._selection: Selection = {}
        self._last_tab = ""  # the title that the user last chose
        self._ignore_changes = False
        self._facts = styled(widgets.HTML(), "heading")
        self._titles = styled(widgets.ToggleButtons(), "tabs")
        self._problem = widgets.HTML()
        figures = {kind: partial(self._figure_file, kind) for kind in ("PDF", "PNG", "SVG")}
        self._save_figure = Downloads(figures, self._show_problem, "Save this figure as")
        self._save_code = Downloads({".py": self._code_file}, self._show_problem, "Save this as")
        self._canvas = Canvas()
        self._player: Any = None  # made when it is first wanted
        self._text = styled(widgets.HTML(), "text")
        self._header = styled(widgets.HTML(), "header")
        self._rows = widgets.Select(description="Rows", rows=12)
        self._table = styled(widgets.VBox([self._header, self._rows]), "rows")
        self._choices = styled(widgets.HBox(), "choices")
        self._bar = styled(widgets.HBox([self._titles, self._save_figure, self._save_code]), "bar")
        parts = self._bar, self._problem, self._canvas, self._text, self._table, self._choices
        self.widget = styled(widgets.VBox([self._facts, *parts]), "pane", name)
        self._titles.observe(self._observer(self._open_tab), "value")
        self._rows.observe(self._observer(self._choose_row), "index")
        self._canvas.on_tap = self._tap

    def show(self, heading_html: str, tabs: Tabs, selection: Selection | None) -> None:
        self._facts.value, self._tabs, self._selection = heading_html, dict(tabs), selection or {}
        if self._titles.options != tuple(tabs):
            self._set(self._titles, options=tuple(tabs))
        self._set(
            self._titles, value=self._last_tab if self._last_tab in tabs else next(iter(tabs))
        )
        set_visible(self._bar, any(tabs))
        self._draw()

    def say(self, text: str) -> None:
        self.show("", {"": f'<p class="wb-note">{escape(text)}</p>'}, None)

    def replace(self, title: str, view: Any) -> None:
        if title in self._tabs and self._tabs[title] != view:
            self._tabs[title] = view
            if self._titles.value == title:
                self._draw()

    def mark(self, selection: Selection | None) -> None:
        """Show which cell or row is selected."""
        self._selection = selection or {}
        if isinstance(self._view, Rows):
            rows = list(self._view.selections[:MOST_ROWS])
            self._set(self._rows, index=rows.index(selection) if selection in rows else None)
        elif isinstance(self._view, Tappable):
            self._canvas.ring(self._rings())
            for name, box in zip(self._view.choices, self._choices.children, strict=True):
                if (value := self._selection.get(name, self._view.start.get(name))) in box.options:
                    self._set(box, value=value)

    def _draw(self) -> None:
        try:
            self._show(self._made(self._titles.value))
        except Exception as error:
            self._show(f'<p class="wb-note" role="alert">{escape(explained(error))}</p>')

    def _made(self, title: str) -> Any:
        if isinstance(self._tabs[title], FunctionType | MethodType | partial):
            self._tabs[title] = self._tabs[title]()
        return self._tabs[title]

    def _show(self, view: Any) -> None:
        self._view = view
        self._show_problem("")
        self._show_choices(view.choices if isinstance(view, Tappable) else {})
        if isinstance(view, Code):
            self._text.value = f'<pre class="wb-code">{escape(view.text)}</pre>'
            self._show_only(self._text, self._save_code)
        elif isinstance(view, str | pd.DataFrame):
            self._text.value = view if isinstance(view, str) else markup.table_html(view)
            self._show_only(self._text)
        elif isinstance(view, Rows):
            self._list(view.table.head(MOST_ROWS))
            self._show_only(self._table)
        elif isinstance(view, Played):
            self._play(view)
            self._show_only(self._player)
        else:
            self._show_only(self._canvas, self._save_figure)
            self._canvas.show(self._plot(), self._rings() if isinstance(view, Tappable) else ())
        self.mark(self._selection)

    def _play(self, view: Played) -> None:
        from workbench.widgets.player.player import TrajectoryPlayer

        if self._player is None:
            self._player = TrajectoryPlayer(view.flight)
            self.widget.children += (self._player,)
        self._player.result = view.flight

    def _plot(self) -> Any:
        return self._view.plot if isinstance(self._view, Tappable) else self._view

    def _rings(self) -> list[Place]:
        return [panel.locate(self._selection) for panel in self._view.panels]

    def _show_only(self, *shown: Any) -> None:
        players = [self._player] if self._player else []
        saves = self._save_figure, self._save_code
        for part in (self._canvas, self._text, self._table, *saves, *players):
            set_visible(part, part in shown)
        if self._player and self._player not in shown:
            self._player.pause()

    def _show_problem(self, text: str) -> None:
        self._problem.value = text and f'<span role="alert">{escape(text)}</span>'

    def _figure_file(self, kind: str) -> File:
        from workbench.plots.printing.files import figure_bytes  # matplotlib is slow to load

        name, suffix = re.sub(r"\W+", "-", self._titles.value.lower()), f".{kind.lower()}"
        return name + suffix, figure_bytes(self._plot(), suffix)

    def _code_file(self) -> File:
        return "mission.py", self._view.text.encode()

    def _list(self, table: pd.DataFrame) -> None:
        """Show a table as a monospaced list box, which the arrow keys can move through."""
        lines = markup.table_lines(table)
        self._header.value = f"<pre>{escape(lines[0])}\n{escape(lines[1])}</pre>"
        self._set(self._rows, options=[(line, n) for n, line in enumerate(lines[2:])])

    def _show_choices(self, choices: Any) -> None:
        """Show a drop-down list for each coordinate, so that a map can be used by keyboard."""
        wanted = [
            (dimension(axis).pprint_label, tuple(map(plain, axis.values)))
            for axis in choices.values()
        ]
        if wanted == [(box.description, box.options) for box in self._choices.children]:
            return
        old = self._choices.children
        self._choices.children = [widgets.Dropdown(description=a, options=b) for a, b in wanted]
        for box in self._choices.children:
            box.observe(self._observer(self._choose_cell), "value")
        for box in old:
            close_all(box)

    def _set(self, widget: Any, **values: Any) -> None:
        """Set a widget's values without triggering its observers' actions."""
        self._ignore_changes = True
        try:
            for name, value in values.items():
                setattr(widget, name, value)
        finally:
            self._ignore_changes = False

    def _observer(self, action: Callable[[], None]) -> Callable[[Any], None]:
        """An observer that runs the action when the user, and not `_set`, changes a widget."""

        def observer(_change: Any) -> None:
            with LOCK:
                if not self._ignore_changes:
                    action()

        return observer

    def _open_tab(self) -> None:
        self._last_tab = self._titles.value
        self._draw()

    def _choose_row(self) -> None:
        if self._rows.index is not None:
            self._on_select(self._view.selections[self._rows.index])

    def _chosen(self) -> Selection:
        boxes = zip(self._view.choices, self._choices.children, strict=True)
        return {name: box.value for name, box in boxes}

    def _choose_cell(self) -> None:
        self._on_select(self._chosen())

    def _tap(self, panel: int, x: float, y: float) -> None:
        if (
            isinstance(self._view, Tappable)
            and (picked := self._view.panels[panel].pick(x, y)) is not None
        ):
            self._on_select(self._chosen() | picked)
