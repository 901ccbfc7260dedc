"""Screening targets: the estimated delta-v of a route, against what the spacecraft can give.

By the rocket equation, with the propellant m_p that the tank and the flight time allow,

    available = max over vinf of (vinf - c ln(1 - m_p / m(vinf))) + allowance

where m(vinf) is the heaviest launch, less all that is dropped. The allowance stands for what
`closed_form` leaves out.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array
from workbench.sky.body import DAY, Body
from workbench.solvers.encounters.kinds import GravityAssist
from workbench.solvers.lowthrust.estimates import closed_form
from workbench.solvers.problem import Route

_RENDEZVOUS_STEP, _INTERCEPT_STEP = 15 * DAY, DAY
_MOST_BURNT = 0.95  # of the mass, where nothing else limits it
_IMPULSIVE = 1e6  # the capacity when a launcher or a planet adds an impulse of its own
_ALLOWANCE = 1e-3  # 30 m/s, for such things as the Earth's motion about the barycentre
PERTURBER_ALLOWANCE = 0.025  # what a perturber may give: the Earth's escape speed at 0.01 au
_BATCH = 2000


class Estimate(NamedTuple):
    estimate: float  # delta-v, the launch's included
    share: float  # of the available delta-v


@dataclass(frozen=True)
class Screen:
    """Estimates for any target of a route. The body of its last stop is ignored."""

    route: Route

    def by_orbit(self, states: Array) -> Array:
        """An `Estimate` for each row of states, wherever the bodies are on their orbits."""
        batches = np.split(states, range(_BATCH, len(states), _BATCH))
        delta_v = np.concatenate([self._between_orbits(batch) for batch in batches])
        shares = delta_v / self._available(states, self.route.duration[1])[0]
        return np.nan_to_num(np.c_[delta_v, shares], nan=np.inf, posinf=np.inf)

    def by_dates(self, target: Body) -> Estimate:
        """The estimate on the best dates of the windows, from the target's positions then."""
        departures, arrivals, origins = self._dates
        if self._assists:
            return Estimate(
                *self.by_orbit(target.states(arrivals[[len(arrivals) // 2]]))[0].tolist()
            )
        targets, durations = target.states(arrivals), arrivals - departures
        available, capacity = self._available(targets, durations)
        if self._intercepts:
            delta_v = closed_form.to_intercept(origins, targets, durations)
        else:
            delta_v = closed_form.to_rendezvous(origins, targets, durations, capacity)
        shares = np.nan_to_num(delta_v / available, nan=np.inf)
        return Estimate(float(delta_v[shares.argmin()]), float(shares.min()))

    def _between_orbits(self, states: Array) -> Array:
        start = self.route.stops[0]
        if not self._assists:
            estimate = closed_form.to_cross if self._intercepts else closed_form.between_orbits
            return estimate(start.body.state(start.window[0]), states)
        planet = self._assists[-1].state(start.window[0])
        if self._intercepts:
            return closed_form.to_cross(planet, states) / closed_form.LEVERAGE ** len(self._assists)
        return closed_form.after_assists(
            planet, states, self.route.departure.vinf_max, len(self._assists)
        )

    def _available(self, targets: Array, duration: Array | float) -> tuple[Array, Array]:
        """The available delta-v, and the engine's capacity with unlimited propellant."""
        route, engine = self.route, self.route.engine
        squares = [
            closed_form.mean_square_distance(states) for states in (targets, self._dates[2][0])
        ]
        nearest, age = np.fmin(*squares), duration / 2
        # The best thrust and the best exhaust speed, although no one mode may have both.
        speed = np.max([engine.at(nearest, age, mode).exhaust_speed for mode in engine.modes], 0)
        flow = engine.strongest(nearest, age).thrust / speed * duration
        vinf = np.linspace(0, route.departure.vinf_max, 16 if route.departure.launch_mass else 2)
        dropped = sum(min(stop.encounter.mass_change, 0.0) for stop in route.stops)
        mass = (route.departure.mass_at(vinf)[:, None] + dropped).clip(1e-9)
        tank = np.inf if route.propellant_limit is None else route.propellant_limit
        unlimited, limited = (
            -speed * np.log1p(-np.minimum(burnt / mass, _MOST_BURNT))
            for burnt in (flow, np.minimum(flow, tank))
        )
        perturbed = len(route.perturbers.gm) > 0
        capacity = (
            np.full_like(flow, _IMPULSIVE)
            if route.departure.vinf_max or perturbed
            else unlimited[0]
        )
        allowance = PERTURBER_ALLOWANCE if perturbed else _ALLOWANCE
        return (vinf[:, None] + limited).max(axis=0) + allowance, capacity

    @cached_property
    def _dates(self) -> tuple[Array, Array, Array]:
        """Departures and arrivals along the longest flights, and the states at those departures.

        A longer flight never costs more, because it may begin or end with a coast.
        """
        start, (first, last) = self.route.stops[0], self.route.stops[-1].window
        longest = self.route.duration[1]
        if not self._intercepts:
            first = min(start.window[0] + longest, last)
        step = _INTERCEPT_STEP if self._intercepts else _RENDEZVOUS_STEP
        arrivals = np.linspace(first, last, 2 + int((last - first) / step))
        departures = (arrivals - longest).clip(*start.window)
        return departures, arrivals, start.track(departures)

    @property
    def _assists(self) -> list[Body]:
        return [stop.body for stop in self.route.stops if isinstance(stop.encounter, GravityAssist)]

    @property
    def _intercepts(self) -> bool:
        return not self.route.ends_in_rendezvous
