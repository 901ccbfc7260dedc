"""Piecewise polynomials and cubic Hermite interpolation: how kernels read a tabulated function.

On a step of length h, with s from 0 to 1, end values y0 and y1, end rates m0 and m1, and
d = y1 - y0, the Hermite cubic is

    y(s) = y0 + h m0 s + (3 d - 2 h m0 - h m1) s^2 + (h m0 + h m1 - 2 d) s^3

Stoer and Bulirsch (2002), Introduction to Numerical Analysis, 3rd edition, Springer.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array, brief_kernel, inner


class Track(NamedTuple):
    """Piece k is the sum over p of coefficients[k, p] s**p, as s goes from 0 to 1 between knots.

    Knots rise or fall throughout. Beyond the ends, the first and last pieces extrapolate.
    """

    knots: Array  # (pieces + 1)
    coefficients: Array  # (pieces, order, components)

    def __call__(self, times: Array | float) -> Array:
        """The values at these times, one row each."""
        return self.with_rates(times)[0]

    def with_rates(self, times: Array | float) -> tuple[Array, Array]:
        """The values and their time derivatives."""
        values, rates = _sample(self, np.array(times, dtype=float).ravel())
        shape = (*np.shape(times), values.shape[1])
        return values.reshape(shape), rates.reshape(shape)


def hermite(knots: Array, values: Array, rates: Array) -> Track:
    """The cubic track through values and rates given at the knots, one row each."""
    step = np.diff(knots)[:, None]
    rise, first, last = np.diff(values, axis=0), step * rates[:-1], step * rates[1:]
    powers = [values[:-1], first, 3 * rise - 2 * first - last, first + last - 2 * rise]
    return Track(np.array(knots, dtype=float), np.ascontiguousarray(np.stack(powers, axis=1)))


def hermite_error(in_value: Array, in_rate: Array, step: Array | float) -> Array:
    """The larger of the errors in the cubic that a knot's value error and its rate error cause.

    4/27 is the peak of the basis function s (1 - s)^2, which multiplies the rate.
    """
    return np.maximum(in_value, 4 / 27 * in_rate * step)


def joined(tracks: Sequence[Track]) -> Track:
    """One track from several, each starting where the one before it ends."""
    knots = np.concatenate([tracks[0].knots[:1], *(track.knots[1:] for track in tracks)])
    return Track(knots, np.concatenate([track.coefficients for track in tracks]))


@inner
def locate(knots: Array, first: int, last: int, time: float) -> int:
    """The piece that holds a time, among those between knots `first` and `last`."""
    rising = knots[last] > knots[first]
    share = (time - knots[first]) / (knots[last] - knots[first])
    if 0.0 <= share < 1.0:  # most knots are evenly spaced
        piece = first + int(share * (last - first))
        if piece < last and knots[piece] <= time < knots[piece + 1]:
            return piece
    while last - first > 1:
        middle = (first + last) // 2
        if (time >= knots[middle]) == rising:
            first = middle
        else:
            last = middle
    return first


@inner
def component(track: Track, piece: int, index: int, time: float) -> tuple[float, float]:
    """One component's value and rate, by Horner's rule."""
    step = track.knots[piece + 1] - track.knots[piece]
    s = (time - track.knots[piece]) / step
    value, slope = 0.0, 0.0
    for power in range(track.coefficients.shape[1] - 1, -1, -1):
        slope = slope * s + value
        value = value * s + track.coefficients[piece, power, index]
    return value, slope / step


@brief_kernel
def _sample(track: Track, times: Array) -> tuple[Array, Array]:
    shape = (len(times), track.coefficients.shape[2])
    values, rates = np.empty(shape), np.empty(shape)
    for row in range(shape[0]):
        piece = locate(track.knots, 0, len(track.knots) - 1, times[row])
        for index in range(shape[1]):
            values[row, index], rates[row, index] = component(track, piece, index, times[row])
    return values, rates
