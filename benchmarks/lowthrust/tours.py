"""Fly-bys against computing time: GTOC4, and the bundled catalogue in other years."""

import json
import tempfile
import time
from pathlib import Path
from typing import Any

import workbench as wb
from benchmarks.harness import Figure, Skipped, Unavailable, in_fresh_process, outside
from workbench.mission.reading import changed

MISSIONS: dict[str, dict[str, Any]] = {
    "A CubeSat, 2029, 3 years, H up to 22": {
        "spacecraft": {"preset": "cubesat", "propellant_kg": 3},
        "filter": {"h_mag": 22},
        "departure": {"date": ["2029-01-01", "2029-12-31"]},
        "arrival": {"duration_days": [100, 1095], "match": "intercept"},
    },
    "600 kg on solar power, 2038, 5 years, the whole catalogue": {
        "spacecraft": {
            "mass_kg": 600,
            "propellant_kg": 200,
            "thrust_n": 0.09,
            "isp_s": 3100,
            "power": "inverse_square",
        },
        "departure": {"date": ["2038-01-01", "2038-12-31"], "vinf_max_km_s": 2},
        "arrival": {"duration_days": [100, 1826]},
    },
}
ON_THE_WAY = {
    "flybys": 2,
    "spacecraft": "cubesat",
    "filter": {"h_mag": 22},
    "departure": {"date": ["2026-08-01", "2026-12-31"]},
    "arrival": {"body": "2000 SG344", "date": ["2028-09-01", "2028-09-30"]},
}
_QUICK = {"search": {"beam_width": 200, "rounds": 2, "beams": 2}}


def record(mission_path: str, log_path: str) -> None:
    """Write the seconds, fly-bys and final mass of the audited best after each round."""
    start, log = time.perf_counter(), {}

    def note(stage: str, result: Any) -> None:
        figures = int(result["flyby_count"]), float(result["final_mass_kg"])
        log[stage] = time.perf_counter() - start, *figures

    def listen(progress: Any) -> None:
        stage = progress.label.split(" (")[0]
        if progress.partial and stage not in log:
            note(stage, progress.partial())

    note("", wb.run(mission_path, progress=listen))
    Path(log_path).write_text(json.dumps([*log.values()]))


def _by_round(name: str, mission: wb.Mission, **last_limits: float) -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        paths = [str(Path(folder, file)) for file in ("mission.toml", "log.json")]
        mission.save(paths[0])
        _, memory_gb = in_fresh_process(f"from {__name__} import record; record(*{paths!r})")
        *rounds, last = json.loads(Path(paths[1]).read_text())
    stages = {f"round {n}": row for n, row in enumerate(rounds, 1)} | {"the end": last}
    figures = [
        Figure(f"{name}; {stage}: {count} fly-bys, {mass_kg:.4g} kg left", seconds, "s")
        for stage, (seconds, count, mass_kg) in stages.items()
    ]
    print(name, *stages.values(), flush=True)  # the whole table takes a quarter of an hour
    figures[-1] = figures[-1]._replace(at_most=last_limits.get("seconds"))
    return [*figures, Figure(f"{name}; peak memory", memory_gb, "GB", last_limits.get("memory_gb"))]


def measure(quick: bool) -> list[Figure | Skipped]:
    def mission(keys: Any) -> wb.Mission:
        return changed(wb.read_mission(keys), **(_QUICK if quick else {}))

    tour = {"study": "tour"}
    wb.run(changed(mission(tour | ON_THE_WAY), filter={"h_mag": 18}, **_QUICK))  # it compiles
    start = time.perf_counter()
    mass_kg = float(wb.run(mission(tour | ON_THE_WAY))["final_mass_kg"])
    work = f"A CubeSat's best two fly-bys on the way to 2000 SG344: {mass_kg:.5g} kg left"
    figures: list[Figure | Skipped] = [Figure(work, time.perf_counter() - start, "s", at_most=60)]
    for name, keys in MISSIONS.items():
        figures += _by_round(name, mission(tour | keys))
    try:
        gtoc4 = mission(outside() / "cases/gtoc4/gtoc4.toml")
        figures += _by_round("GTOC4", gtoc4, seconds=1800, memory_gb=4)
    except Unavailable as reason:
        figures.append(Skipped("GTOC4", str(reason)))
    return figures
