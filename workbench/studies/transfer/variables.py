"""What a transfer's result holds beside its trajectory."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from workbench.kernels.twobody.flyby import LEAST_ASSIST_SPEED
from workbench.kernels.units import SPEED_KM_S, TIME_DAYS
from workbench.mission.parts.powered import PoweredMission
from workbench.results.dataset import Variables, described
from workbench.results.flight.propulsion import COSTS, costs_of
from workbench.results.solutions import SolutionArray, solution_variables
from workbench.sky.directory import Sky, display_name
from workbench.sky.planets import EARTH, EARTH_MOON, FIRST_JD, LAST_JD
from workbench.sky.time import dates_from_jd, jd_from_time, time_from_jd
from workbench.solvers.encounters.kinds import GravityAssist
from workbench.solvers.impulsive.dsm.leg_arcs import MOST_VINF
from workbench.solvers.impulsive.dsm.round_trips import RoundTrips, is_round_trip
from workbench.solvers.problem import Objective, Route
from workbench.solvers.search.distinct_flights import differences, geometry_of
from workbench.solvers.trajectory import Flight
from workbench.studies.common.low_thrust import flight_result

_PHASING_DAYS, _PHASING_POINTS = 5 * 365.25, 240
_RETURN_DAYS = 30


def phasing(route: Route) -> Variables:
    """The phase angle from the Earth to the last other body, for years about the departure."""
    beyond = [stop.body for stop in route.stops[1:] if stop.body not in (EARTH, EARTH_MOON)]
    if not beyond:
        return {}
    first, last = jd_from_time(np.array(route.stops[0].window)) + _PHASING_DAYS * np.array([-1, 1])
    jd = np.linspace(max(first, FIRST_JD), min(last, LAST_JD), _PHASING_POINTS).round() - 0.5
    times = time_from_jd(jd.clip(FIRST_JD, LAST_JD))
    target, earth = beyond[-1].states(times), EARTH_MOON.states(times)
    lead = np.angle((target[:, 0] + 1j * target[:, 1]) / (earth[:, 0] + 1j * earth[:, 1]), deg=True)
    words = "target's heliocentric longitude less the Earth's"
    return {
        "phase_date": described("phase_date", dates_from_jd(jd), "TDB", "date"),
        "longitude_lead_deg": described("phase_date", lead, "deg", words),
    }


def round_trips(route: Route, flight: Flight) -> Variables:
    """For a chemical round trip with free dates, the least delta-v of two Lambert arcs."""
    if not (flight.burns and is_round_trip(route)) or route.objective is Objective.MOMENTUM:
        return {}
    trips = RoundTrips(route, MOST_VINF[0] + sum(burn.size for burn in flight.burns))
    allowed = trips.durations > route.duration[0] - 1e-9
    if len(trips.departures) < 2 or allowed.sum() < 2:
        return {}
    dims, dates = (
        ("trip_departure", "trip_duration_days"),
        dates_from_jd(jd_from_time(trips.departures)),
    )
    least_km_s = np.nan_to_num(trips.delta_v()[:, allowed] * SPEED_KM_S, posinf=np.nan)
    words = "least delta-v with no deep-space burn"
    return {
        dims[0]: described(dims[0], dates, "TDB", "departure date"),
        dims[1]: described(dims[1], trips.durations[allowed] * TIME_DAYS, "day", "mission length"),
        "trip_delta_v_km_s": described(dims, least_km_s.astype(np.float32), "km/s", words),
    }


def impact(route: Route, flight: Flight) -> Variables:
    momentum = flight.final_mass * route.mass_unit_kg * flight.events[-1].vinf * SPEED_KM_S
    words = "final mass times speed relative to the target"
    return {"momentum_kg_km_s": described((), momentum, "kg km/s", words)}


def alternatives(route: Route, flights: Sequence[Flight]) -> Variables:
    """The distinct flights that a search found, the best first."""
    times = [
        [flight.legs[0].times[0], *(leg.times[-1] for leg in flight.legs)] for flight in flights
    ]
    dates, unit_kg = dates_from_jd(jd_from_time(np.array(times))), route.mass_unit_kg
    best, *others = (geometry_of(route, flight) for flight in flights)
    apart = ["the best", *("; ".join(differences(route, best, other)) for other in others)]
    turns = [geometry.sweeps.sum() / (2 * np.pi) for geometry in (best, *others)]
    columns = {
        "difference": (apart, "1", "what sets it apart from the best"),
        "revolutions": (turns, "1", "revolutions about the Sun"),
        "departure": (dates[:, 0], "TDB", "departure date"),
        "duration_days": ([flight.duration * TIME_DAYS for flight in flights], "day", "duration"),
        "final_mass_kg": ([flight.final_mass * unit_kg for flight in flights], "kg", "final mass"),
        "propellant_kg": ([flight.propellant * unit_kg for flight in flights], "kg", "propellant"),
    }
    costs = [costs_of(route.engine, flight) for flight in flights]
    columns |= {name: ([each[name] for each in costs], *about) for name, about in COSTS.items()}
    return {
        "alternative": described("alternative", np.arange(len(flights)), "1", "rank, from 0"),
        **{
            f"alternative_{name}": described("alternative", *parts)
            for name, parts in columns.items()
        },
        "alternative_dates": described(("alternative", "stop"), dates, "TDB", "date at each body"),
        **solution_variables("alternative", (flight.solution for flight in flights)),
    }


def own_solution(flight: Flight) -> Variables:
    """The solution of a flight that has no alternatives, from which it can be continued."""
    array = SolutionArray({}, len(flight.legs))
    array[()] = flight.solution
    return array.variables()


def transfer_result(
    mission: PoweredMission, sky: Sky, route: Route, flight: Flight, extra: Variables | None = None
) -> xr.Dataset:
    for event in flight.events:
        if event.kind == GravityAssist.kind and event.vinf < 1.05 * LEAST_ASSIST_SPEED:
            flight = flight.noting(
                f"The assist at {display_name(event.body)} is as slow as the search allows, and "
                "gives next to nothing; the flight may be cheaper without that via."
            )
    for origin, target, leg in zip(route.stops, route.stops[1:], flight.legs, strict=False):
        is_assist = isinstance(target.encounter, GravityAssist) and flight.burns is not None
        if (
            is_assist
            and origin.body is target.body
            and np.ptp(leg.times) * TIME_DAYS < _RETURN_DAYS
        ):
            flight = flight.noting(
                f"The flight is back at {display_name(target.body.name)} within "
                f"{_RETURN_DAYS} days, where conics about the Sun are a poor model. That assist "
                "does not pay; remove its via, or give it a later date."
            )
    momentum = impact(route, flight) if route.objective is Objective.MOMENTUM else {}
    return flight_result(
        mission,
        sky,
        route,
        flight,
        phasing(route) | round_trips(route, flight) | momentum | (extra or {}),
    )
