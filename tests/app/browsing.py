"""Working the app in a real browser, as a user does."""

import io
import os
import re
import shutil
import subprocess
import sys
import time
import tomllib
from contextlib import contextmanager
from urllib.parse import urlsplit

import numpy as np
from PIL import Image
from playwright.sync_api import expect, sync_playwright

import workbench

PATIENCE_MS = 360_000  # enough for a first run, which compiles, on a busy machine
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_COMMAND = [sys.executable, "-c", "from workbench.cli import main; main()"]


@contextmanager
def served(*notebook):
    """The address of a running app, or of the notebook that it serves instead."""
    command = [*_COMMAND, "app", *notebook, "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as app:
        try:
            yield re.search(r"http://\S+", app.stdout.readline()).group()
        finally:
            app.terminate()


@contextmanager
def lab(folder, token):
    """The address of JupyterLab, with its notebooks and all its settings in `folder`."""
    command = [*_COMMAND, "lab", folder / "notebooks", "--port", "0", "--no-browser"]
    own = {"JUPYTER_CONFIG_DIR": str(folder), "JUPYTER_DATA_DIR": str(folder)}
    environment = os.environ | own | {"JUPYTER_TOKEN": token}
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment) as server:
        try:
            addresses = (re.search(r"http://127[\d.:]+/lab", line) for line in server.stderr)
            yield next(filter(None, addresses)).group()
        finally:
            server.terminate()
            server.communicate()


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=_QUIET)
        yield browser
        browser.close()


class Tab:
    """One browser tab. Its panes are "overview", on the left, and "detail"."""

    def __init__(self, context, address):
        self.page, self.faults = context.new_page(), []
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("console", self._note_message)
        self.page.on("pageerror", lambda error: self.faults.append(f"{error.stack}"))
        self.page.on("request", self._note_request)
        self.page.goto(address)

    def _note_message(self, message):
        if message.type == "error":
            self.faults.append(f"{message.text} at {message.location['url']}")

    def _note_request(self, request):
        address = urlsplit(request.url)
        if address.scheme not in ("data", "blob", "file") and address.hostname != "127.0.0.1":
            self.faults.append(f"a request left the machine: {request.url}")

    def close(self):
        self.page.goto("about:blank")  # leaving the page ends its kernel
        self.page.close()

    def field(self, key):
        """The row of the control for a dotted key."""
        return self.page.locator(".wb-key-" + re.sub(r"\W+", "-", key))

    def fill(self, key, *entries):
        """Type into a control's boxes, or choose from its list."""
        for n, entry in enumerate(entries):
            box = self.field(key).locator("input, select").nth(n)
            if box.evaluate("box => box.tagName") == "SELECT":
                box.select_option(entry)
            else:
                box.fill(str(entry))
                box.press("Enter")

    def find(self, words):
        """Choose what the page is to find."""
        box = self.page.locator(".wb-find select")
        # Widgets write no-break spaces, which an older playwright does not match.
        label = re.compile("^" + r"\s".join(map(re.escape, words.split())) + "$")
        option = box.locator("option").filter(has_text=label)
        box.select_option(index=option.evaluate("option => option.index"))

    def fill_all(self, changes):
        for key, value in changes.items():
            self.fill(key, *(value if isinstance(value, list) else [value]))

    def wait_for_status(self, pattern):
        status = self.page.locator(".wb-status")
        expect(status).to_contain_text(re.compile(pattern), timeout=PATIENCE_MS)

    def wait_until_done(self):
        """Fails at once if the page shows an error instead."""
        status = self.page.locator(".wb-status")
        done = status.get_by_text(re.compile("Done in|Opened a saved"))
        done.or_(status.get_by_role("alert")).wait_for()
        assert done.count(), status.inner_text()

    def run(self):
        self.page.locator(".wb-run").press("Enter")

    def run_and_stop(self):
        """The page presses Stop itself once it can, so that a slow test cannot come too late."""
        press = "stop => new MutationObserver((_, watch) => (stop.click(), watch.disconnect()))"
        press += ".observe(stop, {attributeFilter: ['disabled']})"
        self.page.locator(".wb-stop:disabled").evaluate(press)
        self.run()
        self.wait_for_status("Stopped")

    def wait_for_text(self, text, pane="detail"):
        expect(self.page.locator(f".wb-{pane}")).to_contain_text(text, timeout=PATIENCE_MS)

    def open_tab(self, title, pane="detail"):
        self.page.locator(f".wb-{pane} .wb-tabs").get_by_role("button", name=title).click()

    def pixels(self, pane):
        return _pixels(self.page.locator(f".wb-{pane} .wb-canvas"))

    def wait_for_plot(self, pane, unlike=None):
        return self.wait_for_colour(self.page.locator(f".wb-{pane} .wb-canvas"), unlike)

    def wait_for_colour(self, place, unlike=None):
        """The pixels of a plot, once it shows data."""
        began = time.monotonic()
        while (waited_ms := 1e3 * (time.monotonic() - began)) < PATIENCE_MS:
            pixels = _pixels(place)
            if _has_colour(pixels) and not np.array_equal(pixels, unlike):
                return pixels
            self.page.wait_for_timeout(300 + waited_ms / 10)  # screenshots cost the app its turn
        raise AssertionError(f"{place} is blank or unchanged")

    def tap(self, across, down, pane="overview"):
        """Tap a plot at these fractions of its size."""
        box = self.page.locator(f".wb-{pane} .wb-canvas").bounding_box()
        self.page.mouse.click(box["x"] + across * box["width"], box["y"] + down * box["height"])

    def choose_row(self, n, pane="overview"):
        self.page.locator(f".wb-{pane} .wb-rows option").nth(n).click()

    def beyond_the_tab_key(self):
        """The visible controls that pressing Tab never reaches."""
        controls = self.page.locator(".wb-page :is(a, :enabled:not(option)):visible")
        controls.evaluate_all("all => all.forEach(one => (one.onfocus = () => (one.met = true)))")
        controls.first.focus()
        for _ in range(controls.count() + 10):  # plots and panes that scroll take a turn too
            self.page.keyboard.press("Tab")
        return controls.evaluate_all("all => all.filter(one => !one.met).map(one => one.outerHTML)")

    def download(self, button, folder):
        with self.page.expect_download() as arrival:
            self.page.get_by_role("button", name=button).press("Enter")
        path = folder / arrival.value.suggested_filename
        arrival.value.save_as(path)
        return path

    def upload(self, *paths):
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_role("button", name="Open").click()
        chooser.value.set_files(paths)


def _pixels(place):
    return np.asarray(Image.open(io.BytesIO(place.screenshot())).convert("RGB")).astype(int)


def _has_colour(pixels):
    """Empty axes have none. The margins are left out, for a legend or a colour bar is no data."""
    height, width, _ = pixels.shape
    inside = pixels[height // 7 :, : width * 6 // 7]
    return np.count_nonzero(np.ptp(inside, axis=2) > 60) > 60


def fits_the_window(tab):
    tab.wait_until_done()
    tab.wait_for_plot("detail")
    assert tab.page.evaluate("document.documentElement.scrollHeight <= innerHeight")
    assert tab.page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def keeps_its_promises(tab, folder, *, bad, slow):
    """Download, one bad input, the stop button and upload, on a page whose run has finished.

    `bad` is a dotted key and a value that it refuses. `slow` has values, by key, that make a run
    long enough to stop.
    """
    fits_the_window(tab)
    mission, result = tab.download("Save mission", folder), tab.download("Save result", folder)
    study = tomllib.loads(mission.read_text())["study"]
    assert workbench.load(result).attrs["study"] == workbench.read_mission(mission).study == study

    key, value = bad
    box = tab.field(key).locator("input").first
    good = box.input_value()
    tab.fill(key, value)
    tab.run()
    tab.field(key).get_by_role("alert").wait_for()
    tab.fill(key, good)
    tab.field(key).get_by_role("alert").wait_for(state="detached")

    tab.fill_all(slow)
    tab.run_and_stop()

    tab.upload(result)
    tab.wait_for_status("Opened a saved result")
    tab.wait_for_plot("detail")
    tab.upload(mission)
    tab.wait_for_status("Done in")
    tab.wait_for_plot("detail")
    assert not tab.faults
