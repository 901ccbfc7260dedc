"""The augmented Lagrangian of a program, as a function of its rows.

A limit, and the size of a vector, are each the greatest y . r - s(y) over multipliers y up to a
bound, where s(y) is y times the end of the interval, or |y| times the free size. With the last
multipliers y0 and the penalty p, each is smoothed to

    max over y of    y . r - s(y) - |y - y0|^2 / (2 p)

whose gradient is the best y. Setting y0 to that y, again and again, takes the smoothing away with
a finite penalty: a burn that does not pay becomes exactly zero. A limit that cannot be kept takes
its multiplier to the bound, and is then missed by as little as it can be.

Rockafellar (1976), "Augmented Lagrangians and applications of the proximal point algorithm in
convex programming", Mathematics of Operations Research 1, 97-116.
"""

from typing import NamedTuple

from workbench.kernels.impulsive.program import COST, Terms
from workbench.kernels.jit import Array, routine
from workbench.kernels.numerics.vectors import (
    add,
    add_scaled,
    dot,
    norm,
    put,
    scale,
    subtract,
    take,
)


class Point(NamedTuple):
    """What `lagrangian` finds at some values of the rows. Each field has an entry for each row."""

    totals: Array  # with the sizes of vectors added
    multipliers: Array
    weights: Array  # the gradient: a vector's multiplier times that of the row that takes its size
    direction: Array  # of each vector
    curvature: Array  # of a limited row; of a vector, along and across it in its first two rows


@routine
def lagrangian(terms: Terms, rows: Array, last: Array, penalty: float, point: Point) -> float:
    """Its value. `last` holds y0."""
    totals, multipliers, weights, direction, curvature = point
    for row in range(len(rows)):
        totals[row] = rows[row]
    for n in range(len(terms.sized)):
        first, free, most = terms.sized[n, 0], terms.allowances[n, 0], terms.allowances[n, 1]
        shifted = add_scaled(take(last, first), penalty, take(rows, first))
        length = norm(shifted) + 1e-300
        over, unit = length - penalty * free, scale(1.0 / length, shifted)
        size = min(max(over, 0.0), most)
        change = subtract(scale(size, unit), take(last, first))
        gain = size * (dot(unit, take(rows, first)) - free)
        totals[terms.sized[n, 1]] += gain - 0.5 * dot(change, change) / penalty
        put(multipliers, first, scale(size, unit))
        put(direction, first, unit)
        curvature[first] = penalty if 0.0 < over < most else 0.0
        curvature[first + 1] = penalty * (size / length)
    value, weights[COST] = totals[COST], 1.0
    for n in range(len(terms.limited)):
        row, (low, high, most) = terms.limited[n], take(terms.intervals[n], 0)
        end = min(max(totals[row] + last[row] / penalty, low), high)
        pull = last[row] + penalty * (totals[row] - end) if end in (low, high) else 0.0
        multipliers[row] = weights[row] = min(max(pull, -most), most)
        curvature[row] = penalty if end in (low, high) and abs(pull) < most else 0.0
        value += (
            weights[row] * (totals[row] - end) - 0.5 * (weights[row] - last[row]) ** 2 / penalty
        )
    for n in range(len(terms.sized)):
        first = terms.sized[n, 0]
        put(weights, first, scale(weights[terms.sized[n, 1]], take(multipliers, first)))
    return value


@routine
def curvature_times(terms: Terms, point: Point, change: Array, out: Array) -> None:
    """The change in the gradient that a small change in the rows makes."""
    for row in range(len(out)):
        out[row] = 0.0
    for row in terms.limited:
        out[row] = point.curvature[row] * change[row]
    for n in range(len(terms.sized)):
        first, row = terms.sized[n, 0], terms.sized[n, 1]
        out[row] += point.curvature[row] * dot(take(point.multipliers, first), take(change, first))
    for n in range(len(terms.sized)):
        first, row = terms.sized[n, 0], terms.sized[n, 1]
        unit, own = take(point.direction, first), take(change, first)
        along, across = point.curvature[first], point.curvature[first + 1]
        turned = add_scaled(scale(across, own), (along - across) * dot(unit, own), unit)
        weighted = scale(point.weights[row], turned)
        put(out, first, add(weighted, scale(out[row], take(point.multipliers, first))))
