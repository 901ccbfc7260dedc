"""Workers that start afresh and inherit nothing, as all do on Windows and macOS."""

import subprocess
import sys

import workbench as wb

SCRIPT = """
import multiprocessing, sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import workbench as wb


def inherited():
    return hasattr(sys, "only_in_the_parent")


if __name__ == "__main__":
    import dask, distributed

    sys.only_in_the_parent, names = True, sys.argv[1:]
    multiprocessing.set_start_method("spawn")
    dask.config.set({"distributed.worker.multiprocessing-method": "spawn"})
    with ProcessPoolExecutor(1) as pool:
        assert not pool.submit(inherited).result()
        for name, result in zip(names, pool.map(partial(wb.run, workers=2), names)):
            wb.save(result, name + ".threads.nc")
        print(type(pool.submit(wb.run, "none.toml").exception()).__name__)
    quiet = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": "."}
    with distributed.Client(n_workers=2, threads_per_worker=1, **quiet) as client:
        assert not any(client.run(inherited).values())
        for name in names:
            with distributed.get_task_stream(client) as stream:
                wb.save(wb.run(name, scheduler=client, checkpoint="saved"), name + ".cluster.nc")
            print(name, bool(stream.data))
"""
SPACECRAFT = {"preset": "explorer"}
MISSIONS = {
    "refuel": {
        "study": "refuel",
        "asteroids": ["2017 YW3", "2009 OS5"],
        "departure": {"date": ["2035-01-01", "2037-01-01"]},
        "stop": {"duration_days": [100, 300]},
        "arrival": {"duration_days": [100, 300]},
    },
    "survey": {
        "study": "survey",
        "asteroids": ["2000 SG344", "2006 RH120"],
        "spacecraft": SPACECRAFT,
        "departure": {"date": ["2027-06-01", "2028-06-01"]},
        "arrival": {"duration_days": [300, 500]},
    },
    "sweep": {
        "spacecraft": SPACECRAFT,
        "departure": {"date": "2028-03-15", "vinf_max_km_s": 1.5},
        "arrival": {"body": "2000 SG344", "duration_days": 130},
        "sweep": {"thrust_n": [0.3, 0.4]},
    },
}


def test_threads_in_a_spawned_process_and_a_spawned_cluster_agree(tmp_path):
    names = [f"{name}.toml" for name in MISSIONS]
    for name, mission in zip(names, MISSIONS.values(), strict=True):
        wb.read_mission(mission).save(tmp_path / name)
        wb.run(mission)  # so that every process loads the same compiled code
    (tmp_path / "script.py").write_text(SCRIPT, "utf-8")
    command = [sys.executable, "script.py", *names]
    printed = subprocess.check_output(command, cwd=tmp_path, encoding="utf-8", timeout=600)
    assert printed.splitlines() == ["InputError", *(f"{name} True" for name in names)]
    for name in names:
        threads, cluster = (wb.load(tmp_path / f"{name}.{by}.nc") for by in ("threads", "cluster"))
        assert (threads["status"] == "solved").any() and threads.identical(cluster)
