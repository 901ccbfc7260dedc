"""The name of a piece of hardware, however its user spells it."""

import difflib
from collections.abc import Collection


def squashed(name: str) -> str:
    """Without letter case, spaces, hyphens or other marks."""
    return "".join(filter(str.isalnum, name.casefold()))


def known_name(given: str, names: Collection[str], kind: str) -> str:
    """The name as the list spells it. A `ValueError` offers the nearest ones."""
    spellings, word = {squashed(name): name for name in names}, squashed(given)[:60]
    if word in spellings:
        return spellings[word]
    close = [each for each in spellings if len(word) > 2 and (word in each or each in word)]
    close = close or difflib.get_close_matches(word, spellings, n=2)
    if close:
        remedy = f"did you mean {' or '.join(spellings[each] for each in close)}?"
    else:
        remedy = f"choose from {', '.join(names)}."
    raise ValueError(f"{given!r:.40} is not a known {kind}; {remedy}")
