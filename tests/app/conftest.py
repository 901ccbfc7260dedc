"""A browser for each file of tests, and a fresh profile in it for each test."""

import pytest

from tests.app import browsing
from tests.conftest import NO_CHROMIUM


@pytest.fixture(scope="module")
def browser():
    """Playwright runs an event loop in this thread, which must not outlive the file."""
    if browsing.CHROMIUM is None:
        pytest.skip(NO_CHROMIUM)
    with browsing.chromium() as launched:
        yield launched


@pytest.fixture
def open_tab(browser):
    """Opens an address at 1280 x 720. A console error or a request off the machine fails."""
    context, tabs = browser.new_context(viewport={"width": 1280, "height": 720}), []

    def opened(address):
        tabs.append(browsing.Tab(context, address))
        return tabs[-1]

    yield opened
    faults = [fault for tab in tabs for fault in tab.faults]
    for tab in tabs:
        tab.close()
    context.close()
    assert not faults
