"""Checks the answers to the lessons' exercises. Keep this file beside them."""

import math
from typing import Any

import numpy as np

# The ratio of an answer to the right one, where that points to a common slip.
_SLIPS = {
    -1: "Check the sign.",
    1e3: "Check the unit: that is 1,000 times too large.",
    1e-3: "Check the unit: that is 1,000 times too small.",
    100: "Give a fraction, not a percentage.",
    math.pi / 180: "Give the angle in degrees, not radians.",
}


def check(answer: Any, computed: Any, *, hint: str, within: float = 0.02) -> None:
    """Say whether an answer is what the workbench computed: a name, or a number within a share.

    It raises nothing for a missing or wrong answer, so that the rest of a lesson still runs.
    """
    computed = np.asarray(computed).item()
    if answer is None:
        print("No answer yet. Put yours in place of None, and run this cell again.")
    elif fault := _fault(answer, computed, within):
        print(f"Not yet. {fault}\nHint: {hint}")
    elif isinstance(computed, str):
        print(f"Right: the workbench finds {computed}.")
    else:
        print(f"Right: the workbench finds {float(f'{computed:.4g}'):,g}.")


def _fault(answer: Any, computed: str | float, within: float) -> str | None:
    if isinstance(computed, str):
        name = np.asarray(answer, dtype=object)
        if name.size != 1 or not isinstance(name.item(), str):
            return "Give one name, in quotes."
        return None if _letters(name.item()) == _letters(computed) else "It is another one."
    try:
        ratio = float(np.asarray(answer).item()) / computed
    except (TypeError, ValueError):
        ratio = math.nan
    if math.isnan(ratio):
        return "Give one real number, with no unit."
    if abs(ratio - 1) <= within:
        return None
    slips = (words for factor, words in _SLIPS.items() if abs(ratio / factor - 1) <= within)
    return next(slips, f"That is too {'high' if (ratio > 1) == (computed > 0) else 'low'}.")


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))
