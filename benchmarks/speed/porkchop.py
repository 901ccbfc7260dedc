"""A porkchop from end to end: the ephemerides, the arcs and the result."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import workbench as wb
from benchmarks.harness import Figure, ask_peer, best_seconds, growth, in_fresh_process, over_runs

_FIRST, _DURATIONS_DAYS = np.datetime64("2035-01-01"), (101, 500)
_MJD2000 = np.datetime64("2000-01-01")


def _mission(departures: int) -> dict[str, Any]:
    return {
        "study": "porkchop",
        "departure": {"date": [str(_FIRST), str(_FIRST + departures - 1)]},
        "arrival": {"body": "mars", "duration_days": list(_DURATIONS_DAYS)},
        "model": {"max_revolutions": 0},
        "sweep": {"departure_step_days": 1, "duration_step_days": 1},
    }


def figures(runs: int, quick: bool) -> Iterator[Figure]:
    departures = 100 if quick else 730
    run, pairs = partial(wb.run, _mission(departures), workers=1), []
    ours = run()["delta_v_km_s"]
    question = {"first": int((_FIRST - _MJD2000).astype(int)), "departures": departures}
    for _ in range(runs):
        answer = ask_peer("pykep_porkchop", question | {"durations": _DURATIONS_DAYS})
        # Its quickest ephemeris is a fit of mean elements.
        np.testing.assert_allclose(answer["least_km_s"], ours.min("duration_days"), 0.03)
        pairs.append((1e3 * best_seconds(run), 1e3 * answer["seconds"]))
    yield over_runs(f"A porkchop of {ours.size:,} cells, one core", "ms", "pykep", pairs, 25)
    larger = partial(wb.run, _mission(10 * departures), workers=1)
    usual_gb, large_gb = (
        in_fresh_process(f"import workbench\nworkbench.run({_mission(count)!r})")[1]
        for count in (departures, 10 * departures)
    )
    yield from growth("cells", (best_seconds(run), usual_gb), (best_seconds(larger), large_gb))
