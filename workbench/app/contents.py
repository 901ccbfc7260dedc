"""The pages of the app. This module is light, so that the server need not load the rest."""

from html import escape
from typing import NamedTuple
from urllib.parse import urlencode

SERVED = "WORKBENCH_APP"  # this variable is set where the app's own server shows the pages


class Entry(NamedTuple):
    question: str
    answer: str


# The page `name` is `PAGE` in `workbench.app.pages.name`, and is served at `/name`.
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


def address(name: str, target: str | None) -> str:
    """A relative link, escaped for HTML. It carries the target, so each browser tab has its own."""
    return escape(f"./{name}" + (f"?{urlencode({'target': target})}" if target else ""))


def navigation_html(current: str, target: str | None) -> str:
    links = [f'<a class="wb-home" href="{address("", target)}">NEA Workbench</a>']
    for name, entry in PAGES.items():
        mark = ' aria-current="page"' if name == current else ""
        links.append(f'<a href="{address(name, target)}"{mark}>{entry.question}</a>')
    return f'<nav class="wb-nav" aria-label="Questions">{"".join(links)}</nav>'
