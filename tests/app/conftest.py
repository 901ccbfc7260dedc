"""One server for all the tests of the app, and a browser for each."""

import pytest

from tests.app import browsing
from tests.conftest import NO_CHROMIUM


@pytest.fixture
def browser():
    """Playwright runs an event loop in this thread, which must not outlive the test."""
    if browsing.CHROMIUM is None:
        pytest.skip(NO_CHROMIUM)
    with browsing.chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def app_address(own_home):
    with browsing.served() as address:
        yield address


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


@pytest.fixture
def visit(open_tab, app_address):
    """Opens a page of the app by its name."""
    return lambda name: open_tab(app_address + name)
