"""The links between the app's pages."""

from html import escape
from urllib.parse import urlencode

from workbench.widgets.pages.contents import PAGES

SERVED = "WORKBENCH_APP"  # this variable is set where the app's own server shows the pages


def address(name: str, target: str | None) -> str:
    """A relative link, escaped for HTML. It carries the target, so each browser tab has its own."""
    return escape(f"./{name}" + (f"?{urlencode({'target': target})}" if target else ""))


def navigation_html(current: str, target: str | None) -> str:
    links = [f'<a class="wb-home" href="{address("", target)}">NEA Workbench</a>']
    for name, entry in PAGES.items():
        mark = ' aria-current="page"' if name == current else ""
        links.append(f'<a href="{address(name, target)}"{mark}>{entry.question}</a>')
    return f'<nav class="wb-nav" aria-label="Questions">{"".join(links)}</nav>'
