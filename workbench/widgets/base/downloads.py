"""Buttons that hand the user a file, which is made when one is pressed."""

from collections.abc import Callable, Mapping
from typing import Any

import traitlets

from workbench.widgets.base.threads import explained
from workbench.widgets.base.widget import Scripted, beside

File = tuple[str, bytes]  # its name and its content


class Downloads(Scripted):
    """A button for each label. Only the view in which it was pressed saves the file."""

    _esm = beside(__file__, "downloads.js")
    _labels = traitlets.List(traitlets.Unicode()).tag(sync=True)
    _purpose = traitlets.Unicode().tag(sync=True)

    def __init__(
        self,
        makers: Mapping[str, Callable[[], File]],
        on_error: Callable[[str], None],
        purpose: str = "",
    ) -> None:
        """`on_error` hears "" after a success. `purpose` starts each button's accessible name."""
        super().__init__(_labels=list(makers), _purpose=purpose)
        self._makers, self._on_error = makers, on_error
        self.add_class("wb-downloads")
        self.on_msg(self._receive)

    def _receive(self, _widget: Any, message: dict[str, Any], _buffers: Any) -> None:
        try:
            name, content = self._makers[message["label"]]()
        except Exception as error:
            self.send({"view": message.get("view")})
            self._on_error(explained(error))
        else:
            self.send({"view": message.get("view"), "name": name}, [content])
            self._on_error("")
