"""Settings and fixtures that all tests share."""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def outside():
    """The folder of outside reference material, which holds `data`, `cases` and `published`."""
    folder = os.environ.get("WORKBENCH_TEST_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("WORKBENCH_TEST_DATA does not name the folder of outside reference data")
    return Path(folder).resolve()


@pytest.fixture(scope="session", autouse=True)
def own_home(tmp_path_factory):
    """Keep the user's own catalogue and caches out of the tests."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("WORKBENCH_HOME", str(tmp_path_factory.mktemp("home")))
        yield


def pytest_sessionfinish(session):
    """CI allows no skip."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("CI") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
