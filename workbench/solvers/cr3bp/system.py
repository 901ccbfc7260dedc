"""Two bodies in a circular orbit, and the three-body problem about them in physical units."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from workbench.errors import InputError, NoSolution
from workbench.kernels.cr3bp.dynamics import ThreeBody, jacobi_excess
from workbench.kernels.jit import Array
from workbench.kernels.units import DAY_S
from workbench.solvers.cr3bp.propagation import flown, lagrange_points, transition

_LOST = "The flight strikes a body's centre or circles it too often to follow; shorten it."


@dataclass(frozen=True)
class CR3BPSystem:
    """States are x, y, z in km and vx, vy, vz in km/s, in the frame that is centred on the
    secondary and turns with it, with x pointing away from the primary."""

    primary: str
    secondary: str
    primary_gm_km3_s2: float
    secondary_gm_km3_s2: float
    distance_km: float
    secondary_radius_km: float  # 0 for a point

    @property
    def mass_ratio(self) -> float:
        return self.secondary_gm_km3_s2 / (self.primary_gm_km3_s2 + self.secondary_gm_km3_s2)

    @property
    def period_days(self) -> float:
        """Of the two bodies about each other."""
        return 2 * math.pi * self.unit_days

    @cached_property
    def model(self) -> ThreeBody:
        return ThreeBody(self.mass_ratio, math.cbrt(self.mass_ratio))

    @property
    def unit_km(self) -> float:
        return self.distance_km * self.model.scale

    @property
    def unit_days(self) -> float:
        return math.sqrt(self.unit_km**3 / self.secondary_gm_km3_s2) / DAY_S

    @property
    def unit_km_s(self) -> float:
        return self.unit_km / (self.unit_days * DAY_S)

    @property
    def _units(self) -> Array:
        return np.repeat([self.unit_km, self.unit_km_s], 3)

    def lagrange_points_km(self) -> dict[str, Array]:
        points = self.unit_km * lagrange_points(self.model)
        return {f"L{number}": point for number, point in enumerate(points, 1)}

    def jacobi_km2_s2(self, states: ArrayLike) -> Any:
        """The Jacobi constant of a state, or of each row, less the constant that would swamp it."""
        scaled = self._scaled(states)
        values = jacobi_excess(self.model, np.ascontiguousarray(scaled.reshape(-1, 6)))
        return self.unit_km_s**2 * values.reshape(scaled.shape[:-1])[()]

    def jacobi_constant(self, states: ArrayLike) -> Any:
        """The textbook's number, which about an asteroid is 3 to almost every digit."""
        excess = self.jacobi_km2_s2(states) * (self.model.scale / self.unit_km_s) ** 2
        return (1 - self.mass_ratio) * (3 - self.mass_ratio) + excess

    def zero_velocity_curves_km(self, jacobi_km2_s2: float, reach_km: float) -> list[Array]:
        """Rows of x and y along each curve, within a square about the secondary."""
        from contourpy import contour_generator

        x, y = np.meshgrid(*[np.linspace(-reach_km, reach_km, 300)] * 2)
        at_rest = self.jacobi_km2_s2(np.stack([x, y, *[np.zeros_like(x)] * 4], axis=-1))
        return [np.asarray(line) for line in contour_generator(x, y, at_rest).lines(jacobi_km2_s2)]

    def propagate(self, state: ArrayLike, days: ArrayLike) -> Array:
        """The state after a time, or a row for each of several. Bodies are points here."""
        start, times = self._scaled(state, one=True), self._times(days)
        states = np.broadcast_to(start, (*times.shape, 6)).copy()
        for sense in (-1, 1):
            if (chosen := sense * times > 0).any():
                end = sense * np.abs(times[chosen]).max()
                if (track := flown(self.model, start, end)).knots[-1] != end:
                    raise NoSolution(_LOST)
                states[chosen] = track(times[chosen])
        return states * self._units

    def transition_matrix(self, state: ArrayLike, days: float) -> Array:
        """The derivative of the state after a time with respect to the state now."""
        matrix = transition(self.model, self._scaled(state, one=True), self._times(days).item())[1]
        if not np.isfinite(matrix).all():
            raise NoSolution(_LOST)
        return matrix * self._units[:, None] / self._units

    def _scaled(self, states: ArrayLike, one: bool = False) -> Array:
        given = np.asarray(states, dtype=float)
        if (given.shape if one else given.shape[-1:]) != (6,) or not np.isfinite(given).all():
            raise InputError(
                "state: give six finite numbers, x, y, z in km and vx, vy, vz in km/s."
            )
        return given / self._units

    def _times(self, days: ArrayLike) -> Array:
        times = np.array(days, dtype=float)
        if not np.isfinite(times).all():
            raise InputError("days: a time is not finite; give finite numbers.")
        return np.asarray(times / self.unit_days)
