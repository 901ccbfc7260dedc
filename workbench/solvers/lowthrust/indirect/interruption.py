"""A way for a caller to end the indirect method between any two of its continuations.

A study stops between its pieces of work, which can take seconds. A slider cannot wait that long.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Check = Callable[[int], None]
_checks = ContextVar[tuple[Check, ...]]("checks", default=())


@contextmanager
def interruptible(check: Check) -> Iterator[None]:
    """Call `check` with the number of shots of each continuation. It raises to end the work."""
    token = _checks.set((*_checks.get(), check))
    try:
        yield
    finally:
        _checks.reset(token)


def report_shots(count: int) -> None:
    for check in _checks.get():
        check(count)
