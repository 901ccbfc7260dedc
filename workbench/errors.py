"""What can go wrong, and the outcomes that a solver reports."""

from enum import StrEnum

__all__ = ["InputError", "NoSolution", "Status", "Stopped"]


class Status(StrEnum):
    """The outcome of one mission, or of one cell of a sweep."""

    SOLVED = "solved"
    OVER_BUDGET = "over budget"
    TOO_SHORT = "shorter than the fastest transfer found"
    NOT_CONVERGED = "did not converge"
    OUTSIDE_WINDOW = "outside the window"
    PENDING = "pending"


class InputError(ValueError):
    """Bad input. The message is one line: the field, the cause and the remedy."""


class NoSolution(RuntimeError):
    """No trajectory was found. The message says what came closest and what to change."""

    def __init__(self, message: str, status: Status = Status.NOT_CONVERGED) -> None:
        super().__init__(message)
        self.status = status


class Stopped(Exception):
    """The caller asked a running study to stop."""
