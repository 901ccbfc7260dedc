"""What can go wrong, and the outcomes that a solver reports."""

from enum import StrEnum

__all__ = ["InputError", "NoSolution", "Status", "Stopped"]


class Status(StrEnum):
    """The outcome of one mission, or of one cell of a sweep."""

    SOLVED = "solved"
    OVER_BUDGET = "over budget"
    TOO_SHORT = "shorter than the fastest transfer found"
    BEYOND_LIMITS = "beyond a limit"
    NOT_CONVERGED = "did not converge"
    OUTSIDE_WINDOW = "outside the window"
    PENDING = "pending"
    PRUNED = "pruned"


class InputError(ValueError):
    """Bad input. The message is one line: the field, the cause and the remedy.

    Examples
    --------
    >>> import workbench as wb
    >>> try:
    ...     wb.asteroids(i_dge=5)
    ... except wb.InputError as error:
    ...     print(error)
    i_dge: unknown key; did you mean i_deg?
    """


class NoSolution(RuntimeError):
    """No trajectory was found. The message says what came closest and what to change.

    Parameters
    ----------
    message : str
        What came closest, and what to change.
    status : str, optional
        Why it failed, such as "over budget". The error keeps it as `status`.

    Examples
    --------
    >>> import workbench as wb
    >>> try:
    ...     wb.lambert([1.5e8, 0, 0], [0, 2e8, 0], time_s=1e7, revolutions=3)
    ... except wb.NoSolution as failure:
    ...     print(failure.status)
    shorter than the fastest transfer found
    """

    def __init__(self, message: str, status: Status = Status.NOT_CONVERGED) -> None:
        super().__init__(message)
        self.status = status


class Stopped(Exception):
    """The caller asked a running study to stop, by setting the `stop` event of `run`.

    Examples
    --------
    >>> import workbench as wb
    >>> import threading
    >>> mission = {
    ...     "spacecraft": "cubesat",
    ...     "departure": {"date": ["2027-01-01", "2028-12-31"]},
    ...     "arrival": {"body": "2000 SG344", "duration_days": 600},
    ... }
    >>> stop = threading.Event()
    >>> stop.set()  # as another thread would
    >>> try:
    ...     wb.run(mission, stop=stop)
    ... except wb.Stopped as stopped:
    ...     print(stopped)
    The study was stopped.
    """
