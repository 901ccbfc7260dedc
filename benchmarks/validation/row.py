"""One line of the validation page."""

from typing import NamedTuple


class Row(NamedTuple):
    quantity: str  # with its unit
    source: str
    published: str
    computed: str
    reason: str = ""  # why they differ, if they do
