"""What a survey's screening and quick search miss, against a window map of each asteroid.

Nothing here is timed, so the machine need not be quiet.
"""

import math

import numpy as np

import workbench
from benchmarks.cases import SURVEY, SURVEYED_FLIGHT
from benchmarks.harness import Figure
from workbench.mission.parts.catalogue_filter import asteroids

_MAP = {"departure_step_days": 3652 / 39, "duration_step_days": 200}  # 40 x 5
_MASS_KG, _TANK_KM_S = 21.0, 2.1 * 9.80665 * math.log(21 / 18)


def measure(quick: bool = False) -> list[Figure]:
    return _against_maps(_near_the_cut_off(6 if quick else 100))


def _near_the_cut_off(count: int) -> list[str]:
    """A seeded sample: 70% have estimates from 0.55 to 1 times the tank, and 30% up to 1.25."""
    easy = asteroids(delta_v_km_s=5)["name"].to_numpy()
    pool = np.random.default_rng(2030).permutation(easy)[: 60 * count].tolist()
    screened = workbench.run(SURVEY | {"asteroids": pool, "screening": {"limit": 1}})
    shares = screened["estimate_km_s"].to_series().reindex(pool) / _TANK_KM_S
    outside = shares[shares.between(1.03, 1.25)].index[: round(0.3 * count)]
    return [*shares[shares.between(0.55, 1.03)].index[: count - len(outside)], *outside]


def _against_maps(names: list[str]) -> list[Figure]:
    surveyed = workbench.run(SURVEY | {"asteroids": names})["final_mass_kg"].sel(asteroid=names)
    mapped = np.array([_best_cell_kg(name) for name in names])
    reachable, found = np.isfinite(mapped), np.isfinite(surveyed.values)
    excess = ((mapped - surveyed.values) / (_MASS_KG - mapped))[reachable & found]
    missed = 100 * np.mean(~found[reachable])
    sample = f"Survey of {len(names)} asteroids near the cut-off"
    return [
        Figure(
            f"{sample}: missed, of the {reachable.sum()} that maps reach", missed, "%", at_most=2
        ),
        Figure(
            f"{sample}: most propellant over a map's best",
            100 * excess.max(initial=-1),
            "%",
            at_most=1,
        ),
    ]


def _best_cell_kg(name: str) -> float:
    arrival = SURVEYED_FLIGHT["arrival"] | {"body": name}
    cells = workbench.run(SURVEYED_FLIGHT | {"arrival": arrival, "sweep": _MAP})
    return np.fmax.reduce(
        cells["final_mass_kg"].where(cells["status"] == "solved").values, axis=None
    )
