"""Validation errors as one line: the field, the cause and the remedy."""

import difflib
from collections.abc import Callable, Iterable
from typing import Any

from pydantic import ValidationError

_BOUNDS = {
    "greater_than": ("gt", "above"),
    "greater_than_equal": ("ge", "of at least"),
    "less_than": ("lt", "below"),
    "less_than_equal": ("le", "of at most"),
}
_WANTED = {
    "float": "a number",
    "finite": "a finite number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "text in quotes",
    "model": "a table of keys",
    "dict": "a table of keys",
    "list": "a list",
    "tuple": "a list",
}


class KeyProblem(ValueError):
    """Raised by a table's validator about one of its keys, which may be a dotted path."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class UnknownKey(KeyProblem):
    def __init__(self, key: str, known: Iterable[str]) -> None:
        super().__init__(key[:60], f"unknown key; {nearest(key[:60], known)}")


def nearest(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown word: the closest choice, or else all of them."""
    choices, word = list(choices), word.lower()
    close = [choice for choice in choices if choice.startswith(word + "_")]
    close = close or difflib.get_close_matches(word, choices, n=1)
    return f"did you mean {close[0]}?" if close else f"choose from {', '.join(choices)}."


def error_message(
    error: ValidationError, misplaced: Callable[[str], str | None] | None = None
) -> str:
    """The first problem, and how many more there are. `misplaced` says where a key belongs."""
    (field, text), *others = problems_by_key(error, misplaced).items()
    more = f" ({len(others)} more to fix.)" if others else ""
    return (f"{field}: " if field else "") + text + more


def problems_by_key(
    error: ValidationError, misplaced: Callable[[str], str | None] | None = None
) -> dict[str, str]:
    """The cause and the remedy of each key's first problem."""
    firsts: dict[str, Any] = {}
    for problem in error.errors(include_url=False):
        firsts.setdefault(_field(problem), problem)
    return {field: _sentence(problem, misplaced) for field, problem in firsts.items()}


def _sentence(problem: Any, misplaced: Callable[[str], str | None] | None) -> str:
    text = " ".join(_cause(problem).split())
    cause = problem.get("ctx", {}).get("error")
    if misplaced and isinstance(cause, UnknownKey) and (remedy := misplaced(cause.key.lower())):
        text = f"unknown key here; {remedy}"
    return text if text.endswith((".", "?")) else text + "."


def _field(problem: Any) -> str:
    path = list(problem["loc"])
    if isinstance(cause := problem.get("ctx", {}).get("error"), KeyProblem):
        path.append(cause.key)
    if path[-1:] == ["[key]"]:  # a bad name in [bodies]
        del path[-2:]
    while path and isinstance(path[-1], int):
        path.pop()
    parts = [f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in path]
    return " ".join("".join(parts).lstrip(".").split())


def _cause(problem: Any) -> str:
    kind, context, given = problem["type"], problem.get("ctx", {}), f"{problem['input']!r:.40}"
    if kind == "value_error":
        return str(context["error"])
    if kind == "missing" and isinstance(problem["loc"][-1], int):
        return f"{given} is too short; give all its values"
    if kind == "too_long":
        return f"has {context['actual_length']} entries; give at most {context['max_length']}"
    if kind == "missing":
        return "a value is missing; add it"
    if kind in _BOUNDS:
        name, words = _BOUNDS[kind]
        return f"{given} is out of range; give a value {words} {context[name]:g}"
    if kind == "literal_error":
        choices = context["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return f"{given} is not a choice; {nearest(str(problem['input'])[:60], choices)}"
    if wanted := _WANTED.get(kind.split("_")[0]):
        return f"{given} is not {wanted}; give {wanted}"
    return problem["msg"][0].lower() + problem["msg"][1:]
