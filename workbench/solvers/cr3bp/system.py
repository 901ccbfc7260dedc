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
from workbench.mission.parts.quantities import numbers_in, one_number_in
from workbench.solvers.cr3bp.propagation import flown, lagrange_points, transition

_LOST = "The flight strikes a body's centre or circles it too often to follow; shorten it."


@dataclass(frozen=True)
class CR3BPSystem:
    """Two bodies in a circular orbit, as `three_body` returns them.

    States are x, y, z in km and vx, vy, vz in km/s, in the frame that is centred on the secondary
    and turns with it, with x pointing away from the primary.

    Attributes
    ----------
    primary, secondary : str
        Their names.
    primary_gm_km3_s2, secondary_gm_km3_s2 : float
        Their GMs, km3/s2.
    distance_km : float
        The distance between them, km.
    secondary_radius_km : float
        The secondary's radius, km; 0 for a point.

    Examples
    --------
    >>> import workbench as wb
    >>> pair = wb.three_body("moon", "earth")
    >>> pair.secondary, pair.distance_km
    ('Moon', 384400.0)
    """

    primary: str
    secondary: str
    primary_gm_km3_s2: float
    secondary_gm_km3_s2: float
    distance_km: float
    secondary_radius_km: float

    @property
    def mass_ratio(self) -> float:
        """The secondary's share of the total mass."""
        return self.secondary_gm_km3_s2 / (self.primary_gm_km3_s2 + self.secondary_gm_km3_s2)

    @property
    def period_days(self) -> float:
        """The period of the two bodies about each other, days."""
        return 2 * math.pi * self.unit_days

    @cached_property
    def model(self) -> ThreeBody:
        """The constants of the scaled equations of motion."""
        return ThreeBody(self.mass_ratio, math.cbrt(self.mass_ratio))

    @property
    def unit_km(self) -> float:
        """The unit of length of the scaled equations, km."""
        return self.distance_km * self.model.scale

    @property
    def unit_days(self) -> float:
        """The unit of time of the scaled equations, days: one radian of the orbit."""
        return math.sqrt(self.unit_km**3 / self.secondary_gm_km3_s2) / DAY_S

    @property
    def unit_km_s(self) -> float:
        """The unit of speed of the scaled equations, km/s."""
        return self.unit_km / (self.unit_days * DAY_S)

    @property
    def _units(self) -> Array:
        return np.repeat([self.unit_km, self.unit_km_s], 3)

    def lagrange_points_km(self) -> dict[str, Array]:
        """The five Lagrange points.

        Returns
        -------
        dict of str to numpy.ndarray
            The position of each, from "L1" to "L5": x, y and z in km.

        Examples
        --------
        >>> import workbench as wb
        >>> pair = wb.three_body("moon", "earth")
        >>> round(pair.lagrange_points_km()["L1"][0])
        -58019
        """
        points = self.unit_km * lagrange_points(self.model)
        return {f"L{number}": point for number, point in enumerate(points, 1)}

    def jacobi_km2_s2(self, states: ArrayLike) -> Any:
        """The Jacobi constant in physical units, less the constant that would swamp it.

        Parameters
        ----------
        states : array_like, shape (6,) or (..., 6)
            Position in km and velocity in km/s.

        Returns
        -------
        float or numpy.ndarray
            Its value for each state, km2/s2.

        Examples
        --------
        >>> import workbench as wb
        >>> pair = wb.three_body("moon", "earth")
        >>> print(f"{pair.jacobi_km2_s2([-40_000, 0, 0, 0, 0.45, 0]):.3f}")
        0.079
        """
        scaled = self._scaled(states)
        values = jacobi_excess(self.model, np.ascontiguousarray(scaled.reshape(-1, 6)))
        return self.unit_km_s**2 * values.reshape(scaled.shape[:-1])[()]

    def jacobi_constant(self, states: ArrayLike) -> Any:
        """The textbook's Jacobi constant, which about an asteroid is 3 to almost every digit.

        Parameters
        ----------
        states : array_like, shape (6,) or (..., 6)
            Position in km and velocity in km/s.

        Returns
        -------
        float or numpy.ndarray
            Its value for each state, with no unit.

        Examples
        --------
        >>> import workbench as wb
        >>> pair = wb.three_body("moon", "earth")
        >>> at_l1 = [*pair.lagrange_points_km()["L1"], 0, 0, 0]
        >>> print(f"{pair.jacobi_constant(at_l1):.4f}")
        3.1883
        """
        excess = self.jacobi_km2_s2(states) * (self.model.scale / self.unit_km_s) ** 2
        return (1 - self.mass_ratio) * (3 - self.mass_ratio) + excess

    def zero_velocity_curves_km(self, jacobi_km2_s2: float, reach_km: float) -> list[Array]:
        """The curves in the plane of the orbit that a flight of one Jacobi constant cannot cross.

        Parameters
        ----------
        jacobi_km2_s2 : float
            The constant, km2/s2, as the method of that name gives it.
        reach_km : float
            Half the side of the square about the secondary in which to look, km.

        Returns
        -------
        list of numpy.ndarray
            Rows of x and y along each curve, km.

        Examples
        --------
        >>> import workbench as wb
        >>> pair = wb.three_body("moon", "earth")
        >>> at_rest = pair.jacobi_km2_s2([20_000, 0, 0, 0, 0, 0])
        >>> len(pair.zero_velocity_curves_km(at_rest, reach_km=50_000))
        1
        """
        from contourpy import contour_generator

        jacobi_km2_s2 = one_number_in("jacobi_km2_s2", jacobi_km2_s2)
        reach_km = one_number_in("reach_km", reach_km)
        x, y = np.meshgrid(*[np.linspace(-reach_km, reach_km, 300)] * 2)
        at_rest = self.jacobi_km2_s2(np.stack([x, y, *[np.zeros_like(x)] * 4], axis=-1))
        return [np.asarray(line) for line in contour_generator(x, y, at_rest).lines(jacobi_km2_s2)]

    def propagate(self, state: ArrayLike, days: ArrayLike) -> Array:
        """Coast from a state, with both bodies taken as points.

        Parameters
        ----------
        state : array_like, shape (6,)
            The start: position in km and velocity in km/s.
        days : float or array_like
            The time from the start, days, or several; negative for the past.

        Returns
        -------
        numpy.ndarray
            The state in km and km/s, or a row for each time.

        Raises
        ------
        NoSolution
            If the flight strikes a body's centre or circles it too often to follow.

        Examples
        --------
        >>> import workbench as wb
        >>> pair = wb.three_body("moon", "earth")
        >>> pair.propagate([-40_000, 0, 0, 0, 0.45, 0], days=[1, 2, 3]).shape
        (3, 6)
        """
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
        """The derivative of the state after a time with respect to the state now.

        Parameters
        ----------
        state : array_like, shape (6,)
            The start: position in km and velocity in km/s.
        days : float
            The time from the start, days.

        Returns
        -------
        numpy.ndarray, shape (6, 6)
            The state transition matrix, for states in km and km/s.

        Raises
        ------
        NoSolution
            If the flight strikes a body's centre or circles it too often to follow.

        Examples
        --------
        >>> import workbench as wb
        >>> import numpy as np
        >>> pair = wb.three_body("moon", "earth")
        >>> matrix = pair.transition_matrix([-40_000, 0, 0, 0, 0.45, 0], days=3)
        >>> print(f"{np.linalg.det(matrix):.4f}")
        1.0000
        """
        start, time = self._scaled(state, one=True), one_number_in("days", days) / self.unit_days
        matrix = transition(self.model, start, time)[1]
        if not np.isfinite(matrix).all():
            raise NoSolution(_LOST)
        return matrix * self._units[:, None] / self._units

    def _scaled(self, states: ArrayLike, one: bool = False) -> Array:
        given = numbers_in("state", states, 3 * ["km"] + 3 * ["km/s"])
        if (given.shape if one else given.shape[-1:]) != (6,) or not np.isfinite(given).all():
            raise InputError(
                "state: give six finite numbers, x, y, z in km and vx, vy, vz in km/s."
            )
        return given / self._units

    def _times(self, days: ArrayLike) -> Array:
        times = numbers_in("days", days)
        if not np.isfinite(times).all():
            raise InputError("days: a time is not finite; give finite numbers.")
        return np.asarray(times / self.unit_days)
