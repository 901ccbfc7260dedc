"""What an audit finds: residuals, each with its limit."""

import math
from typing import Any, NamedTuple

import numpy as np

from workbench.errors import NoSolution, Status

TANK, DELTA_V = "spacecraft.propellant_kg", "spacecraft.delta_v_max_km_s"
DIFFERS = "differs from the samples"


class Check(NamedTuple):
    name: str  # the mission's key, where one sets the limit
    residual: float
    limit: float
    unit: str
    fault: str  # what a residual over the limit means

    @property
    def passed(self) -> bool:
        return self.residual <= self.limit < math.inf

    def __str__(self) -> str:
        if not math.isfinite(self.residual + self.limit):
            return f"{self.name}: the samples cannot be flown, or a figure is not a number"
        return (
            f"{self.name}: {self.fault} by {self.residual:.3g} {self.unit}, "
            f"and {self.limit:.2g} is allowed"
        )


class Audit(NamedTuple):
    checks: tuple[Check, ...]

    @property
    def failed(self) -> list[Check]:
        return [check for check in self.checks if not check.passed]

    @property
    def passed(self) -> bool:
        return not self.failed

    @property
    def over_budget(self) -> bool:
        """Whether the flight is sound, but needs more propellant or delta-v than it has."""
        return bool(failed := {check.name for check in self.failed}) and failed <= {TANK, DELTA_V}

    @property
    def failure(self) -> str:
        """The first failed check in words, and the names of any others; empty if it passed."""
        if not (failed := self.failed):
            return ""
        others = ", ".join(check.name for check in failed[1:])
        return f"{failed[0]}; also failed: {others}" if others else str(failed[0])

    @property
    def ratio(self) -> float:
        """The largest residual over its limit. It is infinite if one is not a number."""
        ratios = [check.residual / check.limit for check in self.checks]
        return math.inf if math.isnan(sum(ratios)) else max(ratios)

    def require(self) -> None:
        """Raise `NoSolution`, naming the failed check, unless the flight passed."""
        if failure := self.failure:
            raise NoSolution(
                f"The flight found failed its audit ({failure}), so it is not reported; "
                "try other dates or the other method.",
                Status.OVER_BUDGET if self.over_budget else Status.NOT_CONVERGED,
            )


def excess(value: float, most: float) -> float:
    """How far a value is above a bound. NaN stays NaN."""
    return 0.0 if value <= most else value - most


def outside(value: float, window: tuple[float, float]) -> float:
    return excess(value, window[1]) + excess(window[0], value)


def largest(residuals: list[float]) -> float:
    """Unlike `max`, it does not lose a NaN."""
    return math.nan if math.isnan(sum(residuals)) else max(residuals)


def worst(errors: Any) -> float:
    """The largest size in an array of errors; 0 for none. NaN stays NaN."""
    return float(np.abs(errors).max(initial=0.0))
