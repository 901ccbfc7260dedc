import pytest

from workbench.widgets import Explorer


@pytest.fixture
def mission():
    return {
        "spacecraft": {"mass_kg": 600, "thrust_n": 0.15, "isp_s": 3000},
        "departure": {"date": "2027-06-01"},
        "arrival": {"body": "Apophis", "duration_days": 700},
        "model": {"orbits": "kepler"},
    }


@pytest.fixture
def explore(closed_after):
    """Makes explorers, and closes them afterwards."""
    return lambda *arguments: closed_after(Explorer(*arguments))
