"""The predictor of `continuation`: the parabola through the last three solutions.

In Newton's divided differences, after a step of length k, the prediction a step h ahead is

    z(s + h) = z(s) + h slope + h (h + k) bend

Where a burn appears or vanishes the path has a corner. The last term is then the larger, and is
left out.
"""

from typing import NamedTuple

import numpy as np

from workbench.kernels.indirect.coordinates import Coordinates, convert, copy_table, shift
from workbench.kernels.indirect.problem import START, Problem
from workbench.kernels.jit import Array, generic, routine


class Predictor(NamedTuple):
    base: Array
    slope: Array
    bend: Array


@generic
def new_predictor(z: Array) -> Predictor:
    return Predictor(np.zeros(z.shape), np.zeros(z.shape), np.zeros(z.shape))


@routine
def start_predictor(
    problem: Problem, coordinates: Coordinates, start: Array, goal: Array, predictor: Predictor
) -> bool:
    """Aim it at the fixed unknowns of `goal`. Returns whether it works in `coordinates`."""
    base, slope, is_transformed = predictor.base, predictor.slope, False
    copy_table(start, base)
    shift(goal, -1.0, start, slope)
    for n in range(len(start)):
        is_transformed |= slope[n, START] != 0.0 or coordinates.is_free[n, START] != 0.0
    if not is_transformed:
        return False
    convert(problem, coordinates, base, False)
    if _square(slope) == 0.0:
        return True
    copy_table(goal, slope)
    convert(problem, coordinates, slope, False)
    for n in range(len(start)):
        for i in range(start.shape[1]):
            slope[n, i] = 0.0 if goal[n, i] == start[n, i] else slope[n, i] - base[n, i]
    return True


@routine
def _square(table: Array) -> float:
    total = 0.0
    for n in range(len(table)):
        for i in range(table.shape[1]):
            total += table[n, i] * table[n, i]
    return total


@routine
def predict(predictor: Predictor, step: float, last_step: float, z: Array) -> bool:
    """Fill `z`. Returns whether it differs from the last solution."""
    slope_squared = _square(predictor.slope)
    shift(predictor.base, step, predictor.slope, z)
    if _square(predictor.bend) * (step + last_step) ** 2 < slope_squared:
        shift(z, step * (step + last_step), predictor.bend, z)
    return slope_squared != 0.0


@routine
def extend(predictor: Predictor, z: Array, step: float, last_step: float) -> None:
    """Take in the solution at the end of a step. `last_step` is 0 for the first."""
    base, slope, bend = predictor.base, predictor.slope, predictor.bend
    for n in range(len(z)):
        for i in range(z.shape[1]):
            secant = (z[n, i] - base[n, i]) / step
            bend[n, i] = (secant - slope[n, i]) / (step + last_step) if last_step else 0.0
            slope[n, i], base[n, i] = secant, z[n, i]
