"""Keywords of the public functions: each stands in a signature, and others get a plain answer."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any, ParamSpec, TypeVar

from workbench.errors import InputError
from workbench.mission.error_messages import nearest
from workbench.mission.spelling import CATALOGUE, one_catalogue, respelt

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def checked_keywords(
    unlisted: Callable[..., Any] | None = None,
) -> Callable[[Callable[Arguments, Returned]], Callable[Arguments, Returned]]:
    """Take `catalog=` for `catalogue=`, and answer a mistyped keyword with the nearest one.

    Where the keywords are a mission's keys or a result's coordinates, their reader knows what else
    to accept (any letter case, say) and what to advise. Give it as `unlisted`, and it gets the
    whole of any call that has a keyword outside the signature.
    """

    def decorate(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
        names = list(inspect.signature(function).parameters)

        @functools.wraps(function)
        def checked(*arguments: Any, **keywords: Any) -> Returned:
            if CATALOGUE in names:
                keywords = respelt(keywords)
            if names[0] == CATALOGUE and arguments and CATALOGUE in keywords:
                arguments = (one_catalogue(arguments[0], keywords.pop(CATALOGUE)), *arguments[1:])
            unknown = next((key for key in keywords if key not in names), None)
            if unknown is None:
                return function(*arguments, **keywords)
            if unlisted:
                return unlisted(*arguments, **keywords)
            raise InputError(f"{unknown:.60}: unknown keyword; {nearest(unknown[:60], names)}")

        return checked

    return decorate


def given(arguments: Mapping[str, Any], unset: object = None) -> dict[str, Any]:
    """The arguments of a call, less those that were left at `unset`."""
    return {name: value for name, value in arguments.items() if value is not unset}
