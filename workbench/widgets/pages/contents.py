"""The list of pages. This module is light, so that the server need not load the rest."""

from typing import NamedTuple


class Entry(NamedTuple):
    question: str
    answer: str


# The page `name` is `TOPIC` in `workbench.widgets.pages.name`, and the app serves it at `/name`.
PAGES = {
    "asteroids": Entry(
        "Which asteroid?", "Search the catalogue by orbit, size, hazard and cost to reach."
    ),
    "launch": Entry(
        "When should we launch?", "Map the launch window, then see how to thrust from any date."
    ),
    "route": Entry(
        "Which route?", "Compare gravity assists, fly-bys and departures from L4 and L5."
    ),
    "tour": Entry("What can we pass?", "Let a search choose asteroids to fly by, and their order."),
    "deflect": Entry(
        "Can we deflect it?", "Find the impact that moves an asteroid farthest from the Earth."
    ),
    "reach": Entry(
        "What can we reach?", "Rank the asteroids that your spacecraft can reach, and see when."
    ),
    "refuel": Entry(
        "Can we refuel on the way to Mars?", "Weigh a stop at an asteroid against flying direct."
    ),
    "park": Entry(
        "Where do we park and land?", "Find orbits about a small body, and descents from them."
    ),
}
