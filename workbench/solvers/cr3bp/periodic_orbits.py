"""Symmetric periodic orbits, by differential correction and natural-parameter continuation.

An orbit is four numbers: x, z and vy where it crosses the plane y = 0 at right angles, and the half
period, after which it must do so again. With x or z held, Newton's method varies the others, u:

    J du = -(y, vx, vz) at the half period

The columns of J come from the state transition matrix and, for the half period, the state's rate.
A planar orbit drops z and vz. Continuation steps the amplitude, and predicts along the tangent.

Howell (1984), "Three-dimensional, periodic, 'halo' orbits", Celestial Mechanics 32, 53-71.
The Lyapunov guess is the linear motion in Richardson (1980), "Analytic construction of periodic
orbits about the collinear points", Celestial Mechanics 22, 241-253.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from workbench.kernels.cr3bp.dynamics import ThreeBody, derivative
from workbench.kernels.jit import Array
from workbench.solvers.cr3bp.propagation import lagrange_points, transition

X, Z, VY, HALF = range(4)
_MUST_VANISH = [1, 3, 5]  # y, vx and vz
_NEWTON_STEPS, _TOLERANCE, _MAX_CORRECTION = 10, 1e-9, 0.01
_MAX_STEP, _MIN_STEP, _MAX_STEPS = 0.4, 1e-5, 600  # in log(amplitude)


def start_state(orbit: Array) -> Array:
    return np.array([orbit[X], 0.0, orbit[Z], 0.0, orbit[VY], 0.0])


def closure_error(orbits: Array, halfway: Array) -> Array:
    """How far planar orbits are from crossing at right angles, relative to their size and speed."""
    return np.hypot(halfway[..., 1] / orbits[..., X], halfway[..., 3] / orbits[..., VY])


class Corrected(NamedTuple):
    orbit: Array
    tangent: Array  # its derivative with respect to the fixed coordinate


def correct(
    model: ThreeBody, guess: Array, fixed: int, errors: list[float] | None = None
) -> Corrected | None:
    """Newton's method with x (a planar orbit) or z held; None if it does not converge.

    Each iteration's closure error is appended to `errors`.
    """
    free = [VY, HALF] if fixed == X else [X, VY, HALF]
    rows, orbit = _MUST_VANISH[: len(free)], guess.copy()
    for _ in range(_NEWTON_STEPS):
        halfway, matrix = transition(model, start_state(orbit), orbit[HALF])
        if not np.isfinite(matrix).all():
            return None
        if errors is not None:
            errors.append(float(closure_error(orbit, halfway)))
        jacobian = np.column_stack([matrix[:, [0, 2, 4]], derivative(model, halfway)])[rows]
        try:
            steps = np.linalg.solve(jacobian[:, free], -np.c_[halfway[rows], jacobian[:, fixed]])
        except np.linalg.LinAlgError:
            return None
        before = orbit.copy()
        orbit[free] += steps[:, 0]
        if not 0.5 < orbit[HALF] / guess[HALF] < 2:
            return None
        if _relative_difference(before, orbit) < _TOLERANCE:
            tangent = np.eye(4)[fixed]
            tangent[free] = steps[:, 1]
            return Corrected(orbit, tangent)
    return None


def _relative_difference(other: Array, orbit: Array) -> float:
    """The largest relative difference between two orbits."""
    size = math.hypot(orbit[X], orbit[Z])
    scales = np.array([size, size, abs(orbit[VY]) + size, orbit[HALF]])
    return float(np.abs((other - orbit) / scales).max())


class FamilyEnds(Exception):
    """Continuation could not reach the amplitude that was asked for."""

    def __init__(self, amplitude: float) -> None:
        self.amplitude = amplitude  # the largest that was reached


@dataclass(frozen=True)
class Family:
    """Orbits whose `fixed` coordinate is `origin` plus `sense` times their amplitude."""

    model: ThreeBody
    fixed: int
    origin: float
    sense: float
    small: float  # up to this amplitude, `guess` is good enough to correct
    guess: Callable[[float], Array]

    def orbits(self, amplitudes: Sequence[float]) -> Iterator[Array]:
        """The orbit of each amplitude, which must rise. Raises `FamilyEnds` if one is lost."""
        reached, found = 0.0, None
        for amplitude in amplitudes:
            if reached < self.small:
                reached = min(amplitude, self.small)
                found = correct(self.model, self.guess(reached), self.fixed)
            if found is None:
                raise FamilyEnds(0.0)
            reached, found = amplitude, self._continue_to(found, reached, amplitude)
            yield found.orbit

    def _continue_to(self, found: Corrected, reached: float, goal: float) -> Corrected:
        """Continue from the amplitude `reached` to `goal`, halving any step that fails."""
        step = _MAX_STEP
        for _ in range(_MAX_STEPS):
            if reached == goal:
                return found
            amplitude = min(goal, reached * math.exp(step))
            if further := self._predict_and_correct(found, amplitude):
                reached, found = amplitude, further
                step = min(1.5 * step, _MAX_STEP)
            elif (step := math.log(amplitude / reached) / 2) < _MIN_STEP:
                break
        raise FamilyEnds(reached)

    def _predict_and_correct(self, found: Corrected, amplitude: float) -> Corrected | None:
        """One predictor-corrector step; None if it fails or jumps to another family.

        A jump shows when either orbit's tangent does not predict the other orbit.
        """
        coordinate = self.origin + self.sense * amplitude
        guess = found.orbit + (coordinate - found.orbit[self.fixed]) * found.tangent
        guess[self.fixed] = coordinate
        if not 0.5 < guess[HALF] / found.orbit[HALF] < 2:
            return None
        further = correct(self.model, guess, self.fixed)
        if further is None:
            return None
        back = further.orbit - (coordinate - found.orbit[self.fixed]) * further.tangent
        smooth = (
            max(_relative_difference(further.orbit, guess), _relative_difference(back, found.orbit))
            < _MAX_CORRECTION
        )
        return further if smooth else None


def retrograde_guess(model: ThreeBody, x: float) -> Array:
    """A blend of the two limits: a circle about the secondary, and an ellipse about the primary."""
    size, d = abs(x), 1 + model.scale * x
    # Vis-viva, in this frame
    ellipse_speed = size * (d * d + d + 2) / (d * (math.sqrt(2 / d - 1) + d))
    speed = ellipse_speed / 2 + math.sqrt(1 / size + ellipse_speed**2 / 4)
    rate = size**-1.5
    return np.array([x, 0.0, -math.copysign(speed, x), math.pi / math.sqrt(1 + rate + rate**2)])


def retrograde_family(model: ThreeBody, sense: float) -> Family:
    """`sense` is -1 to start on the primary's side, and 1 on the other."""
    return Family(model, X, 0.0, sense, 0.2, lambda size: retrograde_guess(model, sense * size))


def lyapunov_family(model: ThreeBody, point: int) -> Family:
    """Planar orbits about L1 or L2, starting on the side away from the secondary."""
    x = lagrange_points(model)[point - 1, 0]
    sense = math.copysign(1.0, x)
    # The linear motion about the point, in Richardson's notation.
    c2 = abs(x) ** -3 + (1 - model.mass_ratio) / (1 + model.scale * x) ** 3
    frequency = math.sqrt((2 - c2 + math.sqrt(9 * c2**2 - 8 * c2)) / 2)
    slope = np.array([1.0, 0.0, -(frequency**2 + 1 + 2 * c2) / 2, 0.0])
    rest = np.array([x, 0.0, 0.0, math.pi / frequency])
    return Family(model, X, x, sense, 1e-3, lambda size: rest + sense * size * slope)


def halo_family(model: ThreeBody, point: int, sense: float) -> Family:
    """Halo orbits, which bifurcate from the Lyapunov orbit with dvz/dz = 0 at the half period.

    There, a small vertical oscillation has the period of the orbit itself.
    """
    from scipy.optimize import brentq

    planar = lyapunov_family(model, point)

    def dvz_dz(orbit: Array) -> float:
        return transition(model, start_state(orbit), orbit[HALF])[1][5, 2]

    sizes = np.geomspace(0.005, 0.3, 14).tolist()
    signs = (dvz_dz(orbit) > 0 for orbit in planar.orbits(sizes))
    first = next(signs)
    past = next((n for n, sign in enumerate(signs, 1) if sign != first), None)
    if past is None:
        raise FamilyEnds(0.0)
    size = brentq(lambda a: dvz_dz(*planar.orbits([a])), sizes[past - 1], sizes[past], xtol=1e-6)
    branch, up = next(planar.orbits([size])), np.eye(4)[Z]
    return Family(model, Z, 0.0, sense, 0.02, lambda height: branch + sense * height * up)
