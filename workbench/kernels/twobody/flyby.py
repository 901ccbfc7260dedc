"""The hyperbolic fly-by of a planet, and the limit on its turn.

An unpowered fly-by keeps the size of the v-infinity, and turns it by the angle d, where

    sin(d / 2) = 1 / (1 + vinf^2 rp / GM)

for a periapsis rp. The lowest periapsis that is allowed therefore gives the largest turn.

Curtis (2005), Orbital Mechanics for Engineering Students, Elsevier.
"""

from typing import Any

import numpy as np

from workbench.kernels.jit import formula

# 0.1 km/s. At zero v-infinity the turn is undefined, and a leg back to the same planet collapses.
LEAST_ASSIST_SPEED = 0.0034


@formula
def turn_limit_cosine(vinf_squared: Any, gm_over_periapsis: float) -> tuple[Any, Any]:
    """The cosine of the largest turn, and its derivative by the squared v-infinity."""
    half_sine = gm_over_periapsis / (gm_over_periapsis + vinf_squared)
    return 1.0 - 2.0 * half_sine**2, 4.0 * half_sine**3 / gm_over_periapsis


@formula
def turn_limit_rad(vinf_squared: Any, gm_over_periapsis: float) -> Any:
    return np.arccos(turn_limit_cosine(vinf_squared, gm_over_periapsis)[0])


def periapsis_for_turn(vinf_squared: float, gm: float, turn_rad: float) -> float:
    """Huge but finite where there is no speed or no turn."""
    return gm / max(vinf_squared, 1e-30) * (1 / max(np.sin(turn_rad / 2), 1e-30) - 1)
