"""The one thrust model."""

from typing import Any, NamedTuple

import numpy as np

CONSTANT, INVERSE_SQUARE, INVERSE_SQUARE_CAPPED = range(3)
POWER_LAWS = ("constant", "inverse_square", "inverse_square_capped")

# A perturber on the route does not pull within the first distance, in au. Its pull fades in by
# the second, so that the Hamiltonian stays smooth.
MUTED_WITHIN_AU, FULL_PULL_AU = 0.01, 0.011


class Engine(NamedTuple):
    """Canonical, with the spacecraft's stated mass as the unit of mass."""

    thrust: float  # at 1 au, after the duty cycle
    exhaust_speed: float
    power_law: int

    def available(self, radius_squared: Any) -> Any:
        """The most thrust at a distance from the Sun: for floats, arrays and CasADi symbols."""
        if self.power_law == CONSTANT:
            return self.thrust + 0 * radius_squared
        capped = self.power_law == INVERSE_SQUARE_CAPPED
        return self.thrust / (np.fmax(radius_squared, 1.0) if capped else radius_squared)
