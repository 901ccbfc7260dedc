"""The best ballistic flights by way of a stop, by the method of `kernels.lambert.stopover`."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array, Indices
from workbench.kernels.lambert.stopover import cheapest_by_time, least_onward
from workbench.sky.body import Body
from workbench.solvers.impulsive.arc_grid import ArcGrid, Sums, states_at, sums


class Itinerary(NamedTuple):
    """One flight by way of a stop. Costs are canonical, and dates are milliseconds since J2000."""

    outbound: float = np.nan
    onward: float = np.nan
    departure: float = np.nan
    stop_arrival: float = np.nan
    stop_departure: float = np.nan
    arrival: float = np.nan


class Choices(NamedTuple):
    cheapest: Itinerary  # the least outbound cost, and then the least onward cost
    balanced: Itinerary  # the least outbound cost plus `time_price` times the whole duration
    trade: Array  # the least outbound cost within each of `StopoverSearch.totals`


@dataclass(frozen=True)
class StopoverSearch:
    """The grids and limits that all stops share. The onward grid departs on `leaving`'s dates."""

    origin: Body
    destination: Body
    outbound: ArcGrid
    stays_ms: Indices
    leaving: Sums  # of arrivals at the stop and stays
    onward: ArcGrid
    max_onward_ratio: float
    time_price: float  # the cost that one millisecond is worth

    @cached_property
    def spans(self) -> Sums:
        return sums(self.stays_ms, self.onward.durations_ms)

    @cached_property
    def totals(self) -> Sums:
        return sums(self.outbound.durations_ms, self.spans.distinct)

    @cached_property
    def _end_states(self) -> tuple[Array, Array]:
        return (
            states_at(self.origin, self.outbound.departures_ms),
            states_at(self.destination, self.onward.arrivals.distinct),
        )

    def by_way_of(self, stop: Body) -> Choices | None:
        """The best flights by way of one stop; None if every onward flight costs too much."""
        origins, destinations = self._end_states
        arrivals_ms, arrival = self.outbound.arrivals
        outbound = self.outbound.solve(origins, states_at(stop, arrivals_ms), 1)[0]
        onward = self.onward.solve(states_at(stop, self.leaving.distinct), destinations, 1)[0]
        least = least_onward(
            onward, self.leaving.places, self.spans.places, len(self.spans.distinct)
        )
        trade, cells = cheapest_by_time(
            outbound, arrival, least, self.max_onward_ratio, self.totals.places
        )
        if np.isinf(trade[-1]):
            return None
        balanced = np.argmin(trade + self.time_price * self.totals.distinct)
        return Choices(
            self._itinerary(cells[-1], trade[-1], onward, soonest=False),
            self._itinerary(cells[balanced], trade[balanced], onward, soonest=True),
            trade,
        )

    def _itinerary(self, cell: int, cost: float, onward: Array, soonest: bool) -> Itinerary:
        """An outbound cell with its cheapest onward flight, or the soonest one within the ratio."""
        arrivals_ms, index = self.outbound.arrivals
        leaving = self.leaving.places[index.flat[cell]]
        costs = onward[leaving]
        if soonest:
            quickest = self.spans.places[costs <= self.max_onward_ratio * cost].min()
            costs = np.where(self.spans.places == quickest, costs, np.inf)
        stay, flight = np.unravel_index(costs.argmin(), costs.shape)
        left_ms = self.leaving.distinct[leaving[stay]]
        departure_ms = self.outbound.departures_ms[cell // index.shape[1]]
        arrival_ms = left_ms + self.onward.durations_ms[flight]
        dates_ms = departure_ms, arrivals_ms[index.flat[cell]], left_ms, arrival_ms
        return Itinerary(float(cost), float(costs[stay, flight]), *map(float, dates_ms))
