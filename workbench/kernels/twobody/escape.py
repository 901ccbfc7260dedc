"""Escape from a circular parking orbit, or capture into one, by one burn at periapsis.

    delta-v = sqrt(vinf^2 + 2 vc^2) - vc

vc is the speed in the parking orbit. With vc = 0 the burn is the whole v-infinity.

Curtis (2005), Orbital Mechanics for Engineering Students, Elsevier.
"""

from typing import Any

import numpy as np

from workbench.kernels.jit import formula


@formula
def escape_burn(vinf_squared: Any, circular_speed: float) -> Any:
    return np.sqrt(vinf_squared + 2.0 * circular_speed * circular_speed) - circular_speed
