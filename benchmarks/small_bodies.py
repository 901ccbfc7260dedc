"""Twenty years of an asteroid's motion, against REBOUND's IAS15 at the same error.

Each program's error is measured against its own tightest run, since REBOUND integrates the planets
and has no relativity, whereas the workbench reads them from DE440.
"""

from functools import partial

import numpy as np

from benchmarks.harness import Figure, ask_peer, best_seconds, seconds
from workbench.kernels.jit import Array
from workbench.kernels.units import AU_KM, YEAR_DAYS
from workbench.sky import planets
from workbench.sky.body import DAY
from workbench.sky.catalogue import find_orbit
from workbench.sky.small_bodies.motion import NBODY_TOLERANCE, NBody
from workbench.sky.small_bodies.orbit import Orbit
from workbench.sky.time import time_from_jd

_ASTEROIDS = ("Eros", "Bennu", "Didymos", "Itokawa", "Phaethon", "Ryugu", "Toutatis")
_DURATION = 20 * YEAR_DAYS * DAY
_EPSILONS = [10.0**-power for power in range(1, 11)]  # 1e-9 is IAS15's default


def measure(quick: bool = False) -> list[Figure]:
    orbits = [find_orbit(name) for name in _ASTEROIDS[: 3 if quick else None]]
    _final_position(orbits[0])
    planets._daily.cache_clear()
    first_ms = 1e3 * seconds(partial(_final_position, orbits[0]))
    ours_ms = [1e3 * best_seconds(partial(_final_position, orbit)) for orbit in orbits]
    misses = [_final_position(orbit) - _final_position(orbit, 1e-16) for orbit in orbits]
    error_km = float(np.median(np.linalg.norm(misses, axis=1))) * AU_KM
    peer, peer_ms = _ias15(orbits, error_km)
    work, median_ms = "Twenty years of an asteroid", float(np.median(ours_ms))
    return [
        Figure(f"{work}, median", median_ms, "ms", at_least=3, peer=peer, peer_value=peer_ms),
        Figure(f"{work}, slowest", max(ours_ms), "ms", at_most=20),
        Figure(f"{work}, the first, which also tabulates the planets", first_ms, "ms"),
        Figure(f"{work}, median integration error", error_km, "km"),
    ]


def _final_position(orbit: Orbit, tolerance: float = NBODY_TOLERANCE) -> Array:
    body = NBody(orbit, tolerance)
    return body.state(body.epoch + _DURATION)[:3]


def _ias15(orbits: list[Orbit], error_km: float) -> tuple[str, float]:
    """The median milliseconds of the fastest setting whose median error is no larger than ours."""
    epoch = time_from_jd(orbits[0].epoch_jd_tdb)
    question = {
        "gm": [planet.gm for planet in planets.MASSIVE],
        "planets": [planet.state(epoch).tolist() for planet in planets.MASSIVE],
        "asteroids": [NBody(orbit).state(epoch).tolist() for orbit in orbits],
        "duration": _DURATION,
        "epsilons": _EPSILONS,
    }
    runs = ask_peer("ias15", question)
    positions = np.array([[position for position, _ in run] for run in runs])
    errors_km = np.median(np.linalg.norm(positions - positions[-1], axis=2), axis=1) * AU_KM
    times_ms = np.median([[1e3 * taken for _, taken in run] for run in runs], axis=1)
    best = np.where(errors_km <= error_km, times_ms, np.inf).argmin()
    return f"REBOUND IAS15, epsilon {_EPSILONS[best]:g}", float(times_ms[best])
