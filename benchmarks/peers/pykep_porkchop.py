"""A daily porkchop from the Earth to Mars by pykep: the best of three times, and each row's least.

Each date's state is computed once, by its quickest ephemeris, and numpy does all but the arcs.
"""

import json
import sys
import time

import numpy as np
import pykep as pk


def porkchop(first: int, departures: int, durations: tuple[int, int]) -> tuple[np.ndarray, ...]:
    days = np.arange(durations[0], durations[1] + 1)
    earth = pk.planet(pk.udpla.jpl_lp("earth")).eph_v(first + np.arange(departures))
    mars = pk.planet(pk.udpla.jpl_lp("mars")).eph_v(first + np.arange(departures + days[-1]))
    targets, flights = (
        mars[:, :3].tolist(),
        list(zip(days.tolist(), days * pk.DAY2SEC, strict=True)),
    )
    solve, gm, velocities = pk.lambert_problem, pk.MU_SUN, np.empty((departures, len(days), 6))
    for row, origin in enumerate(earth[:, :3].tolist()):
        arcs = [
            solve(origin, targets[row + day], seconds, gm, False, 0) for day, seconds in flights
        ]
        velocities[row] = [arc.v0[0] + arc.v1[0] for arc in arcs]
    arrivals = np.add.outer(np.arange(departures), days)
    leaving = np.linalg.norm(velocities[..., :3] - earth[:, None, 3:], axis=2) / 1e3
    arriving = np.linalg.norm(velocities[..., 3:] - mars[arrivals, 3:], axis=2) / 1e3
    return leaving + arriving, leaving**2, arriving


question, fastest = json.load(sys.stdin), float("inf")
for _ in range(3):
    start = time.perf_counter()
    delta_v_km_s = porkchop(**question)[0]
    fastest = min(fastest, time.perf_counter() - start)
print(json.dumps({"seconds": fastest, "least_km_s": delta_v_km_s.min(axis=1).tolist()}), flush=True)
