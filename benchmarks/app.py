"""How soon each page of the app shows its first plot, and how soon it answers a tap."""

import statistics
import time
from typing import Any

from benchmarks.harness import Figure, Unavailable
from tests.app import browsing
from workbench.app.contents import PAGES

_READING_S = 15  # a user's time on the page before, in which the server loads its next kernel
_TAPS = [(0.35, 0.35), (0.55, 0.5), (0.7, 0.3), (0.45, 0.6), (0.6, 0.4)]
# Notes when a plot with data is first painted, and when the right pane last changed after a tap.
_STOPWATCH = """
window.times = {}
const paneOf = (node) =>
  node && (node.closest?.(".wb-pane") ?? paneOf(node.getRootNode().host))
const fillText = CanvasRenderingContext2D.prototype.fillText
CanvasRenderingContext2D.prototype.fillText = function (...words) {
  const pane = paneOf(this.canvas)
  if (pane) times.first ??= performance.now()
  if (pane?.matches(".wb-detail") && times.tap) times.answer ??= performance.now()
  return fillText.apply(this, words)
}
addEventListener("pointerup", () => (window.times = {tap: performance.now()}), true)
"""


def measure(quick: bool = False) -> list[Figure]:
    if browsing.CHROMIUM is None:
        raise Unavailable("Chromium is not on PATH")
    figures = []
    with browsing.served() as address, browsing.chromium() as browser:
        context = browser.new_context(viewport={"width": 1280, "height": 720})
        context.add_init_script(_STOPWATCH)
        for name in ["launch"] if quick else PAGES:
            _opened(context, address + name).close()  # this may compile
            time.sleep(_READING_S)
            tab, question = _opened(context, address + name), PAGES[name].question
            first_s = tab.page.evaluate("times.first") / 1e3
            figures.append(Figure(f"First plot of “{question}”", first_s, "s", at_most=8))
            figures.append(Figure(f"Median tap on “{question}”", _tap_s(tab), "s", at_most=0.5))
            tab.close()
    return figures


def _opened(context: Any, address: str) -> browsing.Tab:
    tab = browsing.Tab(context, address)
    tab.wait_until_done()
    tab.page.wait_for_function("times.first")
    tab.page.wait_for_timeout(3000)
    return tab


def _tap_s(tab: browsing.Tab) -> float:
    """From lifting the finger to painting the trajectory. A tap that opens none is not counted."""
    rows, waits = tab.page.locator(".wb-overview .wb-rows option:visible").count(), []
    for n, place in enumerate(_TAPS, 1):
        if rows:
            tab.choose_row(n % rows)
        else:
            tab.tap(*place)
        tab.page.wait_for_timeout(3000)
        times = tab.page.evaluate("times")
        if "answer" in times:
            waits.append((times["answer"] - times["tap"]) / 1e3)
    return statistics.median(waits) if waits else float("inf")
