"""Lawden's primer vector p along the coasts of a leg.

    p'' = G p,    where G is the gradient of the Sun's gravity

That is the equation of a small change in position, so p is the difference of two conics. It and its
rate are continuous across a burn. At an optimal burn p is the burn's direction, of length 1, and a
small burn along p saves delta-v wherever |p| > 1.

Lawden (1963), Optimal Trajectories for Space Navigation, Butterworths. Lion and Handelsman (1968),
"Primer vector on fixed-time impulsive trajectories", AIAA Journal 6, 127-132.
"""

import numpy as np

from workbench.kernels.jit import Array, kernel, routine
from workbench.kernels.numerics.vectors import Vector, add, add_scaled, put, scale, subtract, take
from workbench.kernels.twobody.kepler import propagate_kepler

_STEP = 1e-7
State = tuple[Vector, Vector]


@routine
def _carried(state: State, primer: State, elapsed: float) -> tuple[State, State]:
    """The state, and the primer with its rate, after a coast."""
    (r, v), (p, rate) = state, primer
    end = propagate_kepler(r, v, elapsed)
    near = propagate_kepler(add_scaled(r, _STEP, p), add_scaled(v, _STEP, rate), elapsed)
    change = subtract(near[0], end[0]), subtract(near[1], end[1])
    return end, (scale(1 / _STEP, change[0]), scale(1 / _STEP, change[1]))


@kernel
def primers_along(
    starts: Array, states: Array, burns: Array, known: Array, primers: Array, times: Array
) -> Array:
    """For several legs, the primer and its rate at each of their `times`.

    A leg leaves its state at its start. `burns` is (leg, burn, time and vector), in order of time.
    `primers` holds the primer and its rate at the `known` time: the start, or that of a burn.
    """
    found = np.empty((len(times), times.shape[1], 6))
    for n in range(len(times)):
        now, passed = starts[n], 0
        state, primer = (
            (take(states[n], 0), take(states[n], 3)),
            (take(primers[n], 0), take(primers[n], 3)),
        )
        for k in range(-1, times.shape[1]):
            goal = times[n, k] if k >= 0 else known[n]
            while True:
                ahead = passed < burns.shape[1] and burns[n, passed, 0] < goal
                behind = not ahead and passed > 0 and burns[n, passed - 1, 0] > goal
                burn = burns[n, passed if ahead else max(passed - 1, 0)]
                then = burn[0] if ahead or behind else goal
                state, carried = _carried(state, primer, then - now)
                now, primer = then, carried if k >= 0 else primer
                if not (ahead or behind):
                    break
                state = state[0], add(state[1], scale(1.0 if ahead else -1.0, take(burn, 1)))
                passed += 1 if ahead else -1
            if k >= 0:
                put(found[n, k], 0, primer[0])
                put(found[n, k], 3, primer[1])
    return found
