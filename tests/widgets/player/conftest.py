"""Saved results to play, and players that are closed afterwards."""

import pytest

import workbench as wb
from tests.widgets.conftest import SAMPLES
from workbench.widgets import TrajectoryPlayer


@pytest.fixture(scope="session")
def transfer():
    return wb.load(SAMPLES / "format-2" / "transfer.nc")


@pytest.fixture(scope="session")
def stopover():
    """Two Lambert arcs with a stay between them."""
    return wb.trajectory(wb.load(SAMPLES / "format-2" / "refuel.nc"))


@pytest.fixture
def player_of(closed_after):
    return lambda result=None: closed_after(TrajectoryPlayer(result))
