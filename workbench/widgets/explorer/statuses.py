"""What the explorer says of its answer."""

from typing import NamedTuple

from workbench.errors import NoSolution
from workbench.studies.merit import Merit
from workbench.widgets.base.threads import explained

PLAIN, NEWS, ALERT = "plain", "news", "alert"


class Status(NamedTuple):
    text: str
    tone: str = PLAIN


SOLVING = Status("Solving…")
SEARCHING = Status("Searching…")
LOST = Status("Lost the last solution, perhaps past the edge of what can be flown. Searching…")
CONTINUED = Status("Continued from the last solution; the full search will check it.")
SOLVED = Status("Solved by the full search.")
CONFIRMED = Status("Confirmed by the full search.")
KEPT_ALONE = Status(
    "Kept the continued flight: it passed its audit, and the full search found none."
)
STOPPED = Status("Stopped. Move a slider to go on.")
UNCONFIRMED = Status("Stopped. This flight is audited, but a better family may exist.")
NO_MISSION = Status("There is no valid mission to solve.")


def of_first(outcome: object, is_continued: bool) -> Status:
    """For the first answer at a position, or the error in its place."""
    if isinstance(outcome, NoSolution):
        return Status(f"No solution at these values. {outcome}", ALERT)
    if isinstance(outcome, Exception):
        return Status(explained(outcome), ALERT)
    return CONTINUED if is_continued else SOLVED


def of_gain(merit: Merit, gain: float) -> Status:
    """For a search whose flight is better than the continued one by `gain`."""
    if gain == 0:
        return CONFIRMED
    size = f"{abs(gain):,.0f}" if abs(gain) >= 100 else f"{abs(gain):.3g}"
    change = f"{size} {merit.unit} {'more' if merit.is_maximised else 'less'} {merit.label.lower()}"
    if gain > 0:
        return Status(f"Replaced: the full search found a better family, with {change}.", NEWS)
    return Status(f"Kept the continued flight: it has {change} than the full search's best.", NEWS)
