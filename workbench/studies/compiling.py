"""The first electric run compiles on two cores.

The shooting kernel takes as long to compile as all the others of a transfer. So a second process
puts it in the cache, while this one goes on. If that process fails, the kernel is compiled here.
"""

import gc
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from workbench.errors import NoSolution
from workbench.kernels.indirect.continuation import follow_path
from workbench.kernels.indirect.replay import replay_of
from workbench.kernels.indirect.shooting import NOT_FLOWN
from workbench.kernels.jit import awaits_compiling, before_compiling
from workbench.mission.reading import read_mission
from workbench.solvers.lowthrust.indirect.homotopy import setup_of
from workbench.solvers.problem import Objective
from workbench.solvers.trajectory import Flight, Leg, Verification, route_events
from workbench.studies.common.low_thrust import flight_result, route_of

# The types that kernels are compiled for are the same in every mission.
_MISSION = {
    "spacecraft": "cubesat",
    "departure": {"date": "2030-01-01"},
    "arrival": {"body": "mars", "duration_days": 10},
}
_ONE_HELPER = threading.Lock()


@contextmanager
def shooting_compiled_beside() -> Iterator[None]:
    """Within this, the shooting kernel comes from a second process, unless it is cached."""
    if not (awaits_compiling(follow_path) and _ONE_HELPER.acquire(blocking=False)):
        yield
        return
    helper = _started_helper()
    try:
        with before_compiling(follow_path, lambda: _wait_for(helper) if helper else None):
            yield
    finally:
        _ONE_HELPER.release()
        if helper:
            helper.kill()
            helper.wait()


def _started_helper() -> subprocess.Popen[bytes] | None:
    """It imports from this process's path, so that it finds the same package and cache."""
    path = os.pathsep.join(str(Path(folder).resolve()) for folder in sys.path)
    quiet: Any = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    if not sys.executable or getattr(sys, "frozen", False):
        return None
    try:
        command = [sys.executable, "-P", "-m", __name__]
        return subprocess.Popen(command, env=os.environ | {"PYTHONPATH": path}, **quiet)
    except OSError:
        return None


def _wait_for(helper: subprocess.Popen[bytes]) -> None:
    """Use the wait to compile what a result needs, by making that of a flight that misses."""
    mission: Any = read_mission(_MISSION)
    route = route_of(mission, sky := mission.sky(), Objective.FINAL_MASS)
    times = np.array([stop.window[0] for stop in route.stops])
    states = np.c_[route.stops[0].track(times), np.ones(2)]
    legs = [Leg(times, states, np.zeros((2, 3)), np.zeros(2))]
    coast = Flight("indirect", legs, route_events(route, legs), Verification(0.0, 0.0))
    with suppress(NoSolution):
        flight_result(mission, sky, route, coast)
    setup = setup_of(route)
    shot = NOT_FLOWN._replace(ends=setup.z, residuals=setup.z, rows=np.ones(1, np.int64))
    replay_of(setup.problem, setup.settings, setup.z, setup.free, shot)
    helper.wait()


def _compile_shooting() -> None:
    mission: Any = read_mission(_MISSION)
    setup_of(route_of(mission, mission.sky(), Objective.FINAL_MASS)).replayed()


if __name__ == "__main__":
    gc.disable()  # it would take a tenth of the time, and this process is short-lived
    _compile_shooting()
    os._exit(0)  # the cache is written, and the caller need not wait while memory is freed
