"""Runs that are interrupted and resumed, and runs on a cluster."""

import os
import pickle
import signal
import socket
import sqlite3
import subprocess
import sys
import threading
import zlib
from contextlib import closing

import pytest

import workbench
from tests.conftest import posix_only
from workbench import InputError, Stopped
from workbench.mission.reading import changed
from workbench.runtime.checkpoint import Checkpoint
from workbench.runtime.job import Job
from workbench.solvers.impulsive.stopover import StopoverSearch
from workbench.studies import running

COUNT = 100
MISSION = workbench.read_mission(
    {
        "study": "refuel",
        "filter": {"a_au": [1, 1.3], "i_deg": 3, "limit": COUNT},
        "departure": {"date": ["2035-01-01", "2039-01-01"]},
        "stop": {"duration_days": [100, 300]},
        "arrival": {"duration_days": [100, 300]},
        "sweep": {"departure_step_days": 10, "duration_step_days": 10},
        "model": {"orbits": "kepler"},
    }
)
CHILD = """
import psutil, signal, sys, workbench
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background shell job ignores it
def progress(progress):
    if progress.done == 30:
        {mishap}
try:
    workbench.run(sys.argv[1], checkpoint=sys.argv[2], progress=progress)
except workbench.InputError as error:
    sys.exit(str(error))
"""
COUNTED = """
import psutil, sys, workbench
from workbench.solvers.impulsive.stopover import StopoverSearch
by_way_of = StopoverSearch.by_way_of
tried = []
StopoverSearch.by_way_of = lambda *arguments: tried.append(1) or by_way_of(*arguments)
workbench.save(workbench.run(sys.argv[1], checkpoint=sys.argv[2], {options}), sys.argv[3])
print(len(tried))
"""
MISHAPS = {
    "Ctrl-C": ("signal.raise_signal(signal.SIGINT)", "KeyboardInterrupt"),
    "kill -9": ("psutil.Process().kill()", ""),
    "no room": (
        "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (1, 1))",
        "same command to resume",
    ),
}


@pytest.fixture(scope="module")
def whole():
    return workbench.run(MISSION, workers=1)


def run_in_new_process(folder, options=""):
    """The result, and the number of asteroids that the process worked on itself."""
    paths = [folder / name for name in ("mission.toml", "saved", "result.nc")]
    MISSION.save(paths[0])
    command = [sys.executable, "-c", COUNTED.format(options=options), *paths]
    count = subprocess.check_output(command, timeout=300)
    return workbench.load(paths[2]), int(count)


@pytest.fixture(scope="module")
def whole_from_cache(whole, tmp_path_factory):
    """What other processes find. `whole` fills the cache, so its last digits may differ."""
    result, count = run_in_new_process(tmp_path_factory.mktemp("whole"))
    assert count == COUNT
    return result


@pytest.fixture
def tried(monkeypatch):
    """The asteroids that are worked on in this process."""
    names, by_way_of = [], StopoverSearch.by_way_of

    def noted(search, stop):
        names.append(stop.name)
        return by_way_of(search, stop)

    monkeypatch.setattr(StopoverSearch, "by_way_of", noted)
    return names


def interrupt(mission, folder):
    stop = threading.Event()
    with pytest.raises(Stopped):
        workbench.run(
            mission, checkpoint=folder, stop=stop, progress=lambda at: at.done == 30 and stop.set()
        )


@pytest.mark.parametrize("mishap", ["Ctrl-C", "kill -9", pytest.param("no room", marks=posix_only)])
def test_a_run_resumes_after(mishap, whole_from_cache, tmp_path):
    (code, words), folder = MISHAPS[mishap], tmp_path / "saved"
    MISSION.save(tmp_path / "mission.toml")
    command = [sys.executable, "-c", CHILD.format(mishap=code), tmp_path / "mission.toml", folder]
    child = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert child.returncode != 0 and words in child.stderr
    result, count = run_in_new_process(tmp_path)
    assert result.identical(whole_from_cache)
    assert count == COUNT - 30
    assert not folder.exists()


def test_another_mission_orbit_or_version_starts_afresh(tried, tmp_path, monkeypatch):
    interrupt(MISSION, tmp_path)

    def work_done(mission):
        tried.clear()
        workbench.run(mission, checkpoint=tmp_path)
        return len(tried)

    assert work_done(changed(MISSION, stop={"max_onward_ratio": 1.2})) == COUNT
    earlier = workbench.run(MISSION)
    moved = earlier.attrs["orbits"].replace("2461000.5", "2461001.5", 1)
    assert work_done(earlier.assign_attrs(orbits=moved)) == COUNT
    with monkeypatch.context() as patch:
        patch.setattr(running, "__version__", "99")
        assert work_done(MISSION) == COUNT
    assert work_done(MISSION) == COUNT - 30


def test_a_failure_to_save_the_result_loses_no_work(whole, tried, tmp_path):
    with pytest.raises(InputError), Checkpoint(tmp_path) as checkpoint:
        workbench.save(workbench.run(MISSION, checkpoint=checkpoint), tmp_path / "no" / "folder")
    assert workbench.run(MISSION, checkpoint=tmp_path).identical(whole)
    assert len(tried) == COUNT


@pytest.mark.parametrize("kept", [0, 50, 6000])
def test_a_damaged_checkpoint_is_not_believed(kept, whole, tmp_path):
    interrupt(MISSION, tmp_path)
    (path,) = tmp_path.iterdir()
    content = path.read_bytes()
    path.write_bytes(content[:kept] + b"\xff" * 3000 + content[kept + 3000 :])
    assert workbench.run(MISSION, checkpoint=tmp_path).identical(whole)


def test_a_checkpoint_holds_data_only(whole, tmp_path):
    interrupt(MISSION, tmp_path)
    content = pickle.dumps(os.getcwd)
    with closing(sqlite3.connect(next(tmp_path.iterdir()))) as saved, saved:
        saved.execute(
            "UPDATE outcomes SET content = ?, checksum = ?", (content, zlib.crc32(content))
        )
    assert workbench.run(MISSION, checkpoint=tmp_path).identical(whole)


def test_two_runs_do_not_share_a_checkpoint(tmp_path):
    with Checkpoint(tmp_path) as first:
        workbench.run(MISSION, checkpoint=first)
        with pytest.raises(InputError, match="another run"):
            workbench.run(MISSION, checkpoint=tmp_path)


@pytest.mark.parametrize("workers", [1, 3])
def test_outcomes_come_in_order_and_errors_come_through(workers):
    assert list(Job(workers).map("sizes", abs, range(-200, 0))) == list(range(200, 0, -1))
    with pytest.raises(ValueError, match="many"):
        list(Job(workers).map("numbers", int, ["1", "many"]))


def test_a_cluster_that_loses_a_worker_gives_the_local_result(whole_from_cache, tmp_path):
    from distributed import Client, LocalCluster

    quiet = {"dashboard_address": None, "local_directory": tmp_path}
    with LocalCluster(n_workers=0, host="127.0.0.1", **quiet) as cluster, Client(cluster) as client:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        options = ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        workers = [subprocess.Popen([*command, *options], cwd=tmp_path) for _ in range(2)]
        try:
            client.wait_for_workers(2, timeout=120)
            address = repr(cluster.scheduler_address)
            kill = f"lambda at: at.done == 10 and psutil.Process({workers[0].pid}).kill()"
            result, count = run_in_new_process(tmp_path, f"scheduler={address}, progress={kill}")
            assert workers[0].wait(10) == (signal.SIGTERM if os.name == "nt" else -signal.SIGKILL)
            assert result.identical(whole_from_cache) and count == 0
            own_client = f"scheduler=__import__('distributed').Client({address})"
            result, count = run_in_new_process(tmp_path, own_client)
            assert result.identical(whole_from_cache) and count == 0
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_missing_scheduler_is_named(monkeypatch):
    monkeypatch.setattr("workbench.runtime.pools._CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no dask scheduler answers"):
            workbench.run(MISSION, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    with pytest.raises(InputError, match="scheduler: 8786 is not"):
        workbench.run(MISSION, scheduler=8786)
