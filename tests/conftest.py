"""Settings and fixtures that all tests share."""

import gc
import os
import sys
from collections import Counter

import pytest
from hypothesis import HealthCheck, settings

from benchmarks.harness import NO_OUTSIDE_DATA, WrongFolder, outside_if_set

NO_CHROMIUM = "Chromium is not on PATH"
# The only skips that CI allows, and how to be rid of each.
REMEDIES = {
    NO_OUTSIDE_DATA: "docs/development/testing.md says how to supply it",
    NO_CHROMIUM: "install it to run the browser tests",
}
NOT_POSIX = "they need what only POSIX has, such as bash, named pipes and limits on files"
posix_only = pytest.mark.skipif(sys.platform == "win32", reason=NOT_POSIX)
if sys.platform == "win32":
    REMEDIES[NOT_POSIX] = "they run on Linux and macOS"

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure(config):
    gc.set_threshold(100_000)  # as the command line does
    # xdist would start with the files that have most tests, and so end with the slowest.
    config.option.loadscopereorder = False
    try:
        outside_if_set()
    except WrongFolder as problem:
        raise pytest.UsageError(str(problem)) from None


def pytest_collection_modifyitems(items):
    """End with many short files, so that no worker waits long for another."""
    items.sort(key=lambda item: item.nodeid.startswith(("tests/mission/", "tests/sky/")))


def pytest_collection_finish():
    gc.freeze()  # the libraries need not be searched for garbage again


@pytest.fixture(scope="session")
def outside():
    """The folder of reference data that the project may not redistribute."""
    return outside_if_set() or pytest.skip(NO_OUTSIDE_DATA)


@pytest.fixture(scope="session", autouse=True)
def own_home(tmp_path_factory):
    """Keep the user's own catalogue and caches out of the tests."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("WORKBENCH_HOME", str(tmp_path_factory.mktemp("home")))
        yield


def skips_by_reason(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    skipped = reporter.stats.get("skipped", []) if reporter else []
    return Counter(report.longrepr[2].removeprefix("Skipped: ") for report in skipped)


def pytest_sessionfinish(session):
    if os.environ.get("CI") and skips_by_reason(session.config).keys() - REMEDIES.keys():
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


def pytest_unconfigure(config):
    """Printed last of all, where it is not lost among the other summaries."""
    for reason, count in skips_by_reason(config).items():
        remedy = REMEDIES.get(reason, "CI fails on this skip")
        print(f"Tests skipped: {count}, because {reason}; {remedy}.")
