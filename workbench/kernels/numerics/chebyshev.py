"""Chebyshev series on equal intervals, as in a planetary ephemeris, by Clenshaw's recurrence.

With s from -1 to 1 across an interval, and b and its derivative d zero beyond the last term:

    b_k = c_k + 2 s b_(k+1) - b_(k+2),    d_k = 2 b_(k+1) + 2 s d_(k+1) - d_(k+2)
    f = c_0 + s b_1 - b_2,                df/ds = b_1 + s d_1 - d_2

Clenshaw (1955), "A note on the summation of Chebyshev series", Mathematical Tables and Other Aids
to Computation 9, 118-120.
"""

import numpy as np

from workbench.kernels.jit import Array, brief_kernel
from workbench.kernels.numerics.vectors import add_scaled, put, scale, subtract


@brief_kernel
def chebyshev_states(coefficients: Array, start: float, interval: float, times: Array) -> Array:
    """A row of a vector and its rate for each time. `coefficients` is (axis, interval, term)."""
    states, (_, intervals, terms) = np.empty((len(times), 6)), coefficients.shape
    for row in range(len(times)):
        whole = np.floor((times[row] - start) / interval)
        n = int(min(whole, intervals - 1.0)) if whole > 0.0 else 0
        # The interval's start is exact, so the time loses no digits to the ephemeris's long span.
        s = 2.0 * (times[row] - (start + n * interval)) / interval - 1.0
        b1 = b2 = d1 = d2 = 0.0, 0.0, 0.0
        for k in range(terms - 1, -1, -1):
            c = coefficients[0, n, k], coefficients[1, n, k], coefficients[2, n, k]
            factor = 2.0 if k else 1.0
            d1, d2 = subtract(scale(factor, add_scaled(b1, s, d1)), d2), d1
            b1, b2 = add_scaled(subtract(c, b2), factor * s, b1), b1
        put(states[row], 0, b1)
        put(states[row], 3, scale(2.0 / interval, d1))
    return states
