"""How soon each page of the app shows its first plot, and how soon it answers a tap."""

import statistics
import time
from typing import Any

from benchmarks.harness import Figure, Unavailable
from tests.app import browsing
from workbench.widgets.pages.contents import PAGES

_READING_S = 15  # a user's time on the page before, in which the server loads its next kernel
_TAPS = [(0.3, 0.3), (0.55, 0.65), (0.75, 0.25), (0.3, 0.7), (0.6, 0.35)]
# Notes when a plot first has colour in its middle, which empty axes have not, and when the right
# pane was last painted.
_STOPWATCH = """
window.times = {}
const paneOf = (node) =>
  node && (node.closest?.(".wb-pane") ?? paneOf(node.getRootNode().host))
const showsData = (context) => {
  const {width, height} = context.canvas
  const {data} = context.getImageData(width / 7, height / 7, (width * 5) / 7, (height * 5) / 7)
  return data.some((red, n) => n % 4 == 0 && Math.abs(red - data[n + 2]) > 60)
}
const painted = new Set(), fillText = CanvasRenderingContext2D.prototype.fillText
CanvasRenderingContext2D.prototype.fillText = function (...words) {
  const pane = paneOf(this.canvas)
  if (pane && !painted.has(this)) {
    painted.add(this)
    setTimeout(() => {
      painted.delete(this)
      if (!times.first && showsData(this)) times.first = performance.now()
      if (pane.matches(".wb-detail")) times.painted = performance.now()
    })
  }
  return fillText.apply(this, words)
}
addEventListener("pointerup", () => (times.tap = performance.now()), true)
"""


def measure(quick: bool = False) -> list[Figure]:
    if browsing.CHROMIUM is None:
        raise Unavailable("Chromium is not on PATH")
    figures = []
    with browsing.chromium() as browser:
        context = browser.new_context(viewport={"width": 1280, "height": 720})
        context.add_init_script(_STOPWATCH)
        with browsing.served() as address:
            names = ["launch"] if quick else list(PAGES)
            for n, name in enumerate(names, 1):
                # The pauses alone take half a minute a page, which in silence looks like a stall.
                print(f"Page {n} of {len(names)}, about a minute each: {name}", flush=True)
                _opened(context, address + name).close()  # this may compile
                time.sleep(_READING_S)
                tab, page = _opened(context, address + name), f"“{PAGES[name].question}”"
                figures.append(Figure(f"First plot of {page}", _first_s(tab), "s", at_most=8))
                figures.append(Figure(f"Median tap on {page}", _tap_s(tab), "s", at_most=0.5))
                tab.close()
        with browsing.served() as address:
            tab = _opened(context, address + "launch")
            work = "First plot of the launch page, asked for as the server starts"
            figures.append(Figure(work, _first_s(tab), "s"))
            tab.close()
    return figures


def _opened(context: Any, address: str) -> browsing.Tab:
    tab = browsing.Tab(context, address)
    tab.wait_until_done()
    tab.page.wait_for_function("times.first && performance.now() - times.painted > 2000")
    return tab


def _first_s(tab: browsing.Tab) -> float:
    """From asking for the page."""
    return tab.page.evaluate("times.first") / 1e3


def _tap_s(tab: browsing.Tab) -> float:
    """From lifting the finger to the last paint. A tap that opens nothing new is not counted."""
    waits = []
    for place in _TAPS:
        tab.tap(*place)
        tab.page.wait_for_timeout(3000)
        times = tab.page.evaluate("times")
        if times["painted"] > times["tap"] and tab.page.is_visible(".wb-detail .wb-canvas"):
            waits.append((times["painted"] - times["tap"]) / 1e3)
    return statistics.median(waits) if waits else float("inf")
