"""What a result keeps of an indirect or impulsive solution: enough to fly it with no search.

Units are canonical, with time from J2000 and the spacecraft's stated mass as the unit of mass.
"""

from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array

# Raise it when a required field is added or one changes, and convert in `results.migration`.
VERSION = 1

# The fields of a leg, with the shape and the meaning of each.
LEG_FIELDS = {
    "start_time": ((), "time at which the leg starts"),
    "end_time": ((), "time at which the leg ends"),
    "start_mass": ((), "mass at the start"),
    "position_costate": ((3,), "position costate at the start"),
    "velocity_costate": ((3,), "velocity costate at the start"),
    "mass_costate": ((), "mass costate at the start"),
    "leaving_vinf": ((3,), "velocity relative to the body left"),
    "arriving_vinf": ((3,), "velocity relative to the body reached"),
    "time_multiplier": ((), "multiplier of the stay before the leg, or first of the duration"),
    "vinf_multiplier": ((), "multiplier of equal v-infinities at the assist before the leg"),
    "turn_multiplier": ((), "multiplier of that assist's largest turn"),
}
LEG = np.dtype([(name, float, shape) for name, (shape, _) in LEG_FIELDS.items()])


class StoredSolution(NamedTuple):
    """`burn_times` is (leg, burn, start or end), and has no burns if the costates decide them.

    A start of -inf is the leg's own start, and an end of +inf its end. A burn that starts at +inf
    does not happen. `touches` is (leg, touch, time or multiplier) for the perihelia that lie on the
    least distance from the Sun, padded with zeros; it is None if there are none.

    `impulses` is (leg, burn, axis) for a chemical flight, whose burns end as they start.
    """

    legs: np.ndarray  # of LEG
    burn_times: Array
    smoothing: float = 0.0  # of the throttle; 0 is bang-bang
    thrust_reserve: float = 0.0  # stretches that smoothing
    touches: Array | None = None
    impulses: Array | None = None
