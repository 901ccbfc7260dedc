"""How a key describes itself to forms and sliders. None of it bears on validation."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from pydantic import Field


def about(
    label: str,
    help: str,
    default: Any = ...,
    *,
    factory: Callable[[], Any] | None = None,
    empty: str | None = None,
    choices: Mapping[Any, str] | Iterable[str] | None = None,
    presets: Mapping[str, Mapping[str, Any]] | None = None,
    switch: bool | None = None,
    refused: bool | None = None,
) -> Any:
    """A pydantic field with a short label and a sentence of help. With no default it is required.

    `empty` says what leaving the key out means, where the default does not. `choices` gives the
    values that a validator takes, or readable labels for those of a `Literal`. `presets` are the
    values that each choice gives to the other keys of its table. `switch=False` marks an optional
    table that means nothing when empty, and `refused` an inherited key that a study does not take.
    """
    notes: dict[str, Any] = {
        "empty": empty,
        "choices": choices if choices is None or isinstance(choices, Mapping) else list(choices),
        "presets": presets,
        "switch": switch,
        "refused": refused,
    }
    notes = {name: note for name, note in notes.items() if note is not None}
    value: dict[str, Any] = {"default_factory": factory} if factory else {"default": default}
    return Field(title=label, description=help, json_schema_extra=notes or None, **value)
