"""The flight that gains most distance: between two dates, or over all that the windows allow."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from workbench.errors import NoSolution
from workbench.kernels.compiled import Array
from workbench.sky.body import DAY
from workbench.solvers.flight import ALLOWED_MISS, Flight, route_events
from workbench.solvers.hard_hits import hardest_hit
from workbench.solvers.impactor import best_arcs, coasting_flights, rough_flight
from workbench.solvers.indirect.flights import flights_of
from workbench.solvers.indirect.point import Point
from workbench.solvers.indirect.restart import reopened
from workbench.solvers.indirect.search import search
from workbench.solvers.route import Route, Stop
from workbench.solvers.verification import Auditor
from workbench.studies import methods
from workbench.studies.deflection.threat import Threat
from workbench.studies.job import Job

_AIMINGS, _WELL_AIMED_RAD = 3, 0.01
_NEARBY, _LONG = 60 * DAY, 300 * DAY


class Campaign(NamedTuple):
    threat: Threat
    route: Route  # not yet aimed
    method: str | None
    auditor: Auditor

    @property
    def coasts(self) -> bool:
        """Whether Lambert arcs are all that the spacecraft can fly."""
        return not self.route.engine.thrust and self.route.leg_count == 1

    def passing(self, flights: list[Flight]) -> list[Flight]:
        """Those that pass their audit. Raises `NoSolution` if there are some and all fail."""
        audits = [self.auditor(flight) for flight in flights]
        if audits and not any(audit.passed for audit in audits):
            audits[0].require()
        return [flight for flight, audit in zip(flights, audits, strict=True) if audit.passed]

    def gain(self, flight: Flight) -> float:
        return self.threat.gain(self.threat.predicted(flight))

    def allows(self, launch: float, impact: float) -> bool:
        shortest, longest = self.route.duration
        in_order = all(
            launch < via.window[1] and via.window[0] < impact for via in self.route.stops[1:-1]
        )
        return in_order and shortest - 1e-7 <= impact - launch <= longest + 1e-7

    def around(self, launch: float, impact: float, slack: float = 0.0) -> "Campaign":
        """With the launch and the impact within `slack` of two times."""
        first, *vias, last = self.route.stops
        span = launch - slack, impact + slack
        stops = (
            _within(first, launch - slack, launch + slack),
            *(_within(via, *span) for via in vias),
            _within(last, impact - slack, impact + slack),
        )
        duration = np.clip(self.route.duration, *(impact - launch + 2 * slack * np.array([-1, 1])))
        return self._replace(
            route=replace(self.route, stops=stops, duration=tuple(duration.tolist()))
        )


def _within(stop: Stop, early: float, late: float) -> Stop:
    return replace(stop, window=tuple(np.clip(stop.window, early, late).tolist()))


def best_flight(campaign: Campaign, job: Job, rival: Flight | None = None) -> Flight:
    """`rival` is a flight known to be good, such as the best of a map."""
    found, failure = list[tuple[Flight, Array]](), None
    for aim in campaign.threat.aims(campaign.route):
        try:
            found += [(flight, aim) for flight in _flights(campaign, aim, job.unsaved())]
        except NoSolution as error:
            failure = error
    if rival and all(campaign.gain(rival) > campaign.gain(flight) for flight, _ in found):
        aim = campaign.threat.predicted(rival)
        found += [(flight, aim) for flight in _nearby(campaign, rival, aim, job)]
        found += [(rival, aim)] if campaign.method != "direct" or not found else []
    if failure and not found:
        raise failure
    return _aimed_again(campaign, *max(found, key=lambda pair: campaign.gain(pair[0])), job)


def reopened_flight(campaign: Campaign, unknowns: Array, job: Job) -> Flight:
    """The flight that a cell of the map has kept. Its residuals tell which aim it had."""
    threat, route = campaign.threat, campaign.route
    flown = [(reopened(threat.aimed(route, aim), unknowns), aim) for aim in threat.aims(route)]
    flight, aim = min(flown, key=lambda pair: max(pair[0].verification.optimality.values()))
    return _aimed_again(campaign, flight, aim, job)


def _flights(campaign: Campaign, aim: Array, job: Job) -> list[Flight]:
    return campaign.passing(_candidates(campaign, aim, job))


def _candidates(campaign: Campaign, aim: Array, job: Job) -> list[Flight]:
    route = campaign.threat.aimed(campaign.route, aim)
    if campaign.coasts:
        return coasting_flights(route, job.check_stop)
    if not route.engine.thrust:
        return _directly(route, None, job)
    hits = _long_flights(route)
    if campaign.method == "direct" and hits:
        with suppress(NoSolution):
            return _directly(route, hits[0], job)
        hits = []
    if hits:  # the slow ways of last resort are not needed
        return hits + _verified(route, search(route, methods.mapper_of(job)).exact)
    return [methods.solve(route, campaign.method, job)]


def _long_flights(route: Route) -> list[Flight]:
    """What the usual search may miss. Over wide windows, the map's cells stand in for this."""
    is_narrow = all(np.ptp(stop.window) <= 2 * _NEARBY + DAY for stop in route.stops)
    if route.leg_count > 1 or route.duration[1] < _LONG or not is_narrow:
        return []
    hit = hardest_hit(route)
    return _verified(route, [hit] if hit else [])


def _verified(route: Route, points: list[Point]) -> list[Flight]:
    """The first, if it arrives when it is flown again."""
    flown = flights_of(route, points[:1])
    return [each for each in flown if each.verification.within(*ALLOWED_MISS[each.method])]


def _directly(route: Route, guess: Flight | None, job: Job) -> list[Flight]:
    from workbench.solvers.direct import solve_direct  # CasADi is slow to import

    return [solve_direct(route, guess, job.check_stop)]


def _nearby(campaign: Campaign, flight: Flight, aim: Array, job: Job) -> list[Flight]:
    """The best flight like a given one for a new aim, if there is any."""
    try:
        if campaign.method == "direct" or not campaign.route.engine.thrust:
            route = campaign.threat.aimed(campaign.route, aim)
            return campaign.passing(_directly(route, flight, job))
        dates = flight.legs[0].times[0], flight.legs[-1].times[-1]
        return _flights(campaign.around(*dates, _NEARBY), aim, job.unsaved())
    except NoSolution:
        return []


def _aimed_again(campaign: Campaign, flight: Flight, aim: Array, job: Job) -> Flight:
    """The distance grows fastest straight away from the Earth, seen from where the push ends."""
    for _ in range(_AIMINGS):
        place = campaign.threat.predicted(flight)
        if abs(np.angle(complex(*place) / complex(*aim))) < _WELL_AIMED_RAD:
            break
        flight, aim = (
            max([flight, *_nearby(campaign, flight, place, job)], key=campaign.gain),
            place,
        )
    return flight


def cell_flight(campaign: Campaign, dates: tuple[float, float]) -> Flight | None:
    """One cell of the map, by the quickest method. A coast is a Lambert arc about the Sun alone,
    and `campaign.auditor` must then be that of a mission with no perturbers.
    """
    fixed, flights = campaign.around(*dates), []
    for aim in campaign.threat.aims(fixed.route):
        route = campaign.threat.aimed(fixed.route, aim)
        if campaign.coasts:
            arcs = best_arcs(route, *np.array(dates)[:, None])
            if arcs.vinf[0] <= route.vinf_max:
                arc = rough_flight(route, arcs, 0)
                flights.append(replace(arc, events=route_events(route, arc.legs)))
            continue
        flights += _long_flights(route) or _verified(route, search(route).exact)
    return max(campaign.passing(flights), key=campaign.gain, default=None)
