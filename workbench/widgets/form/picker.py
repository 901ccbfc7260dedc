"""`AsteroidPicker`: a box that completes a body's name as it is typed."""

from typing import Any

import traitlets

from workbench.errors import InputError
from workbench.mission.keywords import checked_keywords
from workbench.sky.catalogue.given import Orbits, file_of
from workbench.sky.catalogue.store import open_table
from workbench.sky.completion import BodyNames
from workbench.widgets.form.publishing import Edited, Publisher, announce, script
from workbench.widgets.form.rows import completions

_HELP = "A name, number or designation, such as Eros, 433 or 2000 SG344."


class AsteroidPicker(Publisher):
    """A box that completes an asteroid's name, number or designation, exact match first.

    It also takes the planets, L4 and L5, so that it can be linked to any body of a form.

    Parameters
    ----------
    name : str, optional
        The name to start with.
    catalogue : path, DataFrame or astropy table, optional
        Orbits that come before the bundled catalogue's.
    label : str, optional
        The words beside the box.

    Attributes
    ----------
    value : str
        The name. One that is set from Python is kept as given. One that is typed becomes the value
        only when it is entered, and only if it is known.
    error : str
        Why the name in the box is not known, with the nearest names; or "".

    Examples
    --------
    >>> from workbench import widgets
    >>> picker = widgets.AsteroidPicker("2004 MN4")
    >>> picker.value, picker.error
    ('2004 MN4', '')
    >>> picker.value = "Apofis"
    >>> picker.error.partition("; ")[2]
    'did you mean Apophis?'
    >>> picker.close()
    """

    value = Edited("")
    error = traitlets.Unicode(read_only=True)
    _row = traitlets.Dict().tag(sync=True)
    _esm = script("single.js")

    @checked_keywords()
    def __init__(
        self, name: str = "", *, catalogue: Orbits | None = None, label: str = "Asteroid"
    ) -> None:
        try:
            path = None if catalogue is None else file_of(catalogue).absolute()
            open_table(path)
        except InputError as error:
            raise InputError(f"catalogue: {error}") from None
        super().__init__("wb-picker")
        self._names, self._label = BodyNames(path), str(label)
        self.value = name

    def suggestions(self, text: str | None = None) -> list[str]:
        """The completions that the box offers, as names that `value` or a mission takes.

        Parameters
        ----------
        text : str, optional
            What has been typed; by default, the value.

        Returns
        -------
        list of str
            Up to eight: exact matches, names that start with the text, then those that hold it.
            If there are none, the names that are spelt most like it.

        Examples
        --------
        >>> from workbench import widgets
        >>> picker = widgets.AsteroidPicker()
        >>> picker.suggestions("eros")[:2]
        ['Eros', 'Anteros']
        >>> picker.close()
        """
        return [
            each.name for each in self._names.complete(self.value if text is None else str(text))
        ]

    def _set_value(self, name: Any) -> None:
        self._show("" if name is None else str(name), typed=False)

    def _show(self, name: str, typed: bool) -> None:
        error = ""
        try:
            if name.strip():
                self._names.require(name)
        except InputError as unknown:
            error = str(unknown)
        self._store(error=error, value=self.value if typed and error else name)
        look = {"label": self._label, "names": [self._label or "Asteroid"], "help": _HELP}
        self._row = {
            "look": look | {"box": "input", "hints": ["name or designation"], "completes": True},
            "state": {"texts": [name.encode(errors="replace").decode()], "error": error},
        }
        announce([(self, "error"), (self, "value")])

    def _handle_custom_msg(self, content: Any, buffers: Any) -> None:
        message = content if isinstance(content, dict) else {}
        text = str(message.get("text", ""))
        if message.get("kind") == "complete":
            found = completions(None, text, self._names)
            self.send({"kind": "suggestions", "ask": message.get("ask"), "items": found})
        elif message.get("kind") == "edit":
            self._show(text.strip(), typed=True)
