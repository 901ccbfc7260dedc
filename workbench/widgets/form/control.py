"""The control of one key of a form."""

from typing import TYPE_CHECKING, Any

import traitlets

from workbench.widgets.form.publishing import Edited, Publisher, script

if TYPE_CHECKING:
    from workbench.widgets.form.mission_form import MissionForm


class Control(Publisher):
    """One key of a `MissionForm`, which makes it. It can also be laid out on its own.

    Attributes
    ----------
    value : object
        A float, int, date, bool or text; a pair or a list of them; or None while it is empty.
        It takes all that a mission's key does, and text. A wrong value is kept as it was given.
    error : str
        What is wrong with the value, and the remedy; or "".
    disabled : bool
        Whether the browser is kept from changing it.
    """

    value = Edited(None, allow_none=True)
    error = traitlets.Unicode(read_only=True)
    disabled = traitlets.Bool(False)
    _row = traitlets.Dict().tag(sync=True)
    # Declared here, since anywidget would otherwise make a new class for each of the controls.
    _esm = traitlets.Unicode(script("single.js")).tag(sync=True)
    _css = traitlets.Unicode(Publisher._css).tag(sync=True)
    _anywidget_id = traitlets.Unicode(f"{__name__}.Control").tag(sync=True)

    def __init__(self, form: "MissionForm", key: str) -> None:
        self._form, self.key, self._wanted, self._closed = form, key, False, False
        super().__init__("wb-control")

    def __repr__(self) -> str:
        return f"Control({self.key!r}, value={self.value!r})"

    def add_traits(self, **traits: Any) -> None:
        if new := {name: trait for name, trait in traits.items() if not self.has_trait(name)}:
            super().add_traits(**new)

    def open(self) -> None:
        """The form draws its controls itself. One is sent to the browser only if it is laid out."""
        if self._wanted and not self._closed:
            Publisher.open(self)

    @property
    def model_id(self) -> str:
        if not self._wanted:
            self._wanted = True
            Control.open(self)
        return super().model_id

    def close(self) -> None:
        self._closed = True
        super().close()

    def _set_value(self, value: Any) -> None:
        self._form.update({self.key: value})

    @traitlets.observe("disabled")
    def _redraw(self, _change: Any) -> None:
        self._form._draw()

    def _handle_custom_msg(self, content: Any, buffers: Any) -> None:
        if isinstance(content, dict):
            self._form._receive(content | {"key": self.key}, self)
