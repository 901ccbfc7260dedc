"""A page on screen: the widgets that show a model, and pass the user's actions to it."""

import base64
import json
from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any
from uuid import uuid4

import ipywidgets as widgets

from workbench.app.components.exchange import Exchange
from workbench.app.components.form import Form
from workbench.app.components.pane import Pane, styled
from workbench.app.contents import PAGES, navigation_html
from workbench.app.model import Model, explained
from workbench.app.page import Tabs
from workbench.plots import markup
from workbench.results.dataset import warnings_of

# The entry in sessionStorage stops a redrawn notebook from downloading the file again.
_DOWNLOAD = """<script>if (!sessionStorage.getItem("{id}")) {{
sessionStorage.setItem("{id}", "saved")
const link = document.createElement("a")
const bytes = Uint8Array.from(atob("{content}"), (letter) => letter.charCodeAt(0))
link.href = URL.createObjectURL(new Blob([bytes]))
link.download = {name}
link.click()
}}</script>"""
_COMPILING = "Compiling for this machine. This can take a minute, and happens only once."
_NOTHING = object()


class Screen:
    """A page's widgets. Nothing is drawn until the browser shows them, as it would miss changes."""

    def __init__(self, name: str, model: Model, linked: bool) -> None:
        self._name, self._model, self._linked = name, model, linked
        self._exchange, self._form = Exchange(model), Form(model, partial(self._do, model.edit))
        self._seen = False
        self._drawn: dict[str, Any] = {}
        self._overview = Pane(
            "overview", model.select, partial(self._do, self._first_draw), self._do
        )
        self._detail = Pane("detail", model.select, lambda: None, self._do)
        self._overview.widget.layout.flex = f"{model.page.share} 1 0"
        self._detail.widget.layout.flex = f"{1 - model.page.share} 1 0"
        self._navigation = widgets.HTML()
        self._status = styled(widgets.HTML(), "status")
        self._bar = styled(widgets.FloatProgress(max=1), "progress")
        self._run = styled(self._button(model.page.action, model.start), "run")
        self._stop = styled(self._button("Stop", model.stop), "stop")
        self._downloads = styled(widgets.Output(), "downloads")
        self.widget = self._layout()
        self._refresh_controls()
        model.on_change = self._refresh

    def _layout(self) -> Any:
        actions = styled(widgets.HBox([self._run, self._stop]), "actions")
        side = styled(widgets.VBox([self._form.widget, actions]), "side")
        top = styled(widgets.HBox([self._status, *self._file_buttons(), self._downloads]), "top")
        panes = styled(widgets.HBox([self._overview.widget, self._detail.widget]), "panes")
        main = styled(widgets.VBox([top, self._bar, panes]), "main")
        body = styled(widgets.HBox([side, main]), "body")
        return styled(widgets.VBox([self._navigation, body]), "page")

    def _file_buttons(self) -> list[Any]:
        upload = widgets.FileUpload(description="Open…", icon="", multiple=True)
        upload.tooltip = "A mission (.toml), a result (.nc) or a file of orbits"
        upload.observe(lambda _change: self._do(self._open, upload), "value")
        files = {
            "Save mission": ("toml", self._exchange.mission_file),
            "Save result": ("nc", self._exchange.result_file),
            "Save report": ("html", self._exchange.report_file),
        }
        return [
            styled(upload, "open"),
            *(self._button(words, self._save, *file) for words, file in files.items()),
        ]

    def _open(self, upload: Any) -> None:
        if files := {file["name"]: bytes(file["content"]) for file in upload.value}:
            upload.value = ()  # so that the same file can be opened again
            self._exchange.open(files)

    def _save(self, suffix: str, make: Callable[[], bytes]) -> None:
        content, name = base64.b64encode(make()).decode(), json.dumps(f"{self._name}.{suffix}")
        script = {"text/html": _DOWNLOAD.format(content=content, name=name, id=uuid4())}
        self._downloads.outputs = ({"output_type": "display_data", "data": script, "metadata": {}},)

    def _button(self, words: str, action: Callable[..., None], *arguments: Any) -> Any:
        button = widgets.Button(description=words)
        button.on_click(lambda _button: self._do(action, *arguments))
        return button

    def _do(self, action: Callable[..., None], *arguments: Any) -> None:
        """Run an action on the model's thread. JupyterLab calls widgets back on another one."""
        self._model.post(partial(self._guarded, action, *arguments))

    def _guarded(self, action: Callable[..., None], *arguments: Any) -> None:
        try:
            action(*arguments)
        except Exception as error:
            self._model.error = explained(error)
            self._refresh_controls()

    def _first_draw(self) -> None:
        self._seen = True
        self._refresh()

    def _refresh(self) -> None:
        if self._seen:
            self._guarded(self._refresh_overview)
            self._guarded(self._refresh_detail)
            self._refresh_controls()

    def _refresh_controls(self) -> None:
        model, progress = self._model, self._model.progress
        self._form.refresh()
        title = f'<h1 class="wb-nav">{PAGES[self._name].question}</h1>'
        links = navigation_html(self._name, model.target)
        self._navigation.value = links if self._linked else title
        self._stop.disabled = not model.running
        self._bar.value = progress.done / max(progress.total, 1) if progress else 0
        doing = progress and f"{progress.label}: {progress.done:,} of {progress.total:,}"
        doing = _COMPILING if model.compiling else doing
        role, text = ("alert", model.error) if model.error else ("status", doing or model.status)
        self._status.value = f'<span role="{role}">{escape(text)}</span>'

    def _is_new(self, part: str, value: Any) -> bool:
        """Record a part's value, and say whether it differs from the one last drawn."""
        new, self._drawn[part] = self._drawn.get(part, _NOTHING) is not value, value
        return new

    def _refresh_overview(self) -> None:
        model, page, selection = self._model, self._model.page, self._model.selection or {}
        code = f'<pre class="wb-code">{escape(self._exchange.python())}</pre>'
        part = page.overview_depends_on(selection)
        moved, self._drawn["part"] = self._drawn.get("part") != part, part
        if not (self._is_new("result", model.result) or moved):
            self._overview.replace("Python", code)
            if self._is_new("selection", model.selection):
                self._overview.mark(selection)
        elif model.result is None:
            note = '<p class="wb-note">The result will appear here.</p>'
            self._overview.show("", {"Result": note, "Python": code}, None)
        else:
            facts = markup.facts_html(page.facts(model.result)) if model.complete else ""
            tabs: Tabs = {**page.overview(model.result, selection), "Python": code}
            self._overview.show(facts + _warnings(model.result), tabs, selection)

    def _refresh_detail(self) -> None:
        model, page = self._model, self._model.page
        if not self._is_new("opened", model.unopened if model.opened is None else model.opened):
            return
        if model.opened is None:
            self._detail.say(model.unopened or "Tap a cell, a point or a row to see it here.")
        else:
            facts = markup.facts_html(page.detail_facts(model.opened))
            heading = facts + _warnings(model.opened, besides=model.result)
            self._detail.show(heading, page.detail(model.opened), None)


def _warnings(result: Any, besides: Any = None) -> str:
    known = [] if besides is None else warnings_of(besides)
    texts = [text for text in warnings_of(result) if text not in known]
    if len(texts) < 2:
        return markup.warnings_html(texts)
    title = f'<summary class="wb-warning">{len(texts)} warnings</summary>'
    return f"<details>{title}{markup.warnings_html(texts)}</details>"
