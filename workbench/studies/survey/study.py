"""Screen many asteroids by an estimate, and optimise those that remain."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import xarray as xr

from workbench.errors import InputError, NoSolution, Status
from workbench.mission.parts.spacecraft import Spacecraft
from workbench.mission.schemas.survey import SurveyMission
from workbench.mission.unused_keys import unused_keys
from workbench.results.dataset import described, mission_of, sky_of
from workbench.results.solutions import stored_solution
from workbench.runtime.job import Job
from workbench.sky.directory import Sky
from workbench.sky.small_bodies.orbit import Orbit
from workbench.solvers.lowthrust.estimates.screening import Screen
from workbench.solvers.problem import Objective, Route, least_time_between
from workbench.solvers.search.methods import reopened, solve
from workbench.solvers.verification import Auditor
from workbench.studies.common.low_thrust import route_of
from workbench.studies.common.targets import FAILED, chosen_orbits, row_of, table_result
from workbench.studies.survey.assists import assist_bodies
from workbench.studies.survey.candidates import SCREENED_OUT, Attempt, Candidate, attempt, estimate
from workbench.studies.survey.chemical import ChemicalScreen
from workbench.studies.survey.variables import SurveyTable, survey_variables
from workbench.studies.transfer.variables import transfer_result

# At its epoch, an orbit may seem to cost this many times what it will after passing a planet.
_EPOCH_ALLOWANCE = 1.5
_BATCH = 50
_STAND_IN = "L4"  # any body serves as the target of a route until a real one takes its place


def run(mission: SurveyMission, sky: Sky, job: Job) -> xr.Dataset:
    routes = [_route(mission, sky, origin, _STAND_IN) for origin in mission.departure.body]
    named, warnings = chosen_orbits(mission, sky)
    warnings += unused_keys(mission)
    orbits = list(named.values())
    stop = mission.asteroid_stop
    table = _screened(
        [_screen(route, stop) for route in routes],
        orbits,
        Sky(sky.nbody),
        mission.screening.margin,
        job,
    )
    pairs = table.within(mission.screening.margin)
    kept = set(list(dict.fromkeys(row for row, _ in pairs))[: mission.screening.limit])
    if left_out := len({row for row, _ in pairs} - kept):
        warnings.append(f"screening.limit left {left_out:,} promising asteroids untried.")
    pairs = [pair for pair in pairs if pair[0] in kept]
    table.attempts |= dict.fromkeys(pairs, Attempt(Status.PENDING.value))
    result = partial(_result, mission, sky, named, table, assist_bodies(routes[0]), warnings)
    transfers = [mission.transfer(body, _STAND_IN) for body in mission.departure.body]
    auditors = [Auditor(transfer, sky, stop) for transfer in transfers]
    work = partial(attempt, routes, auditors, Sky(sky.nbody), mission.method, stop)
    candidates = [Candidate(n, orbits[row], table.estimates[row, n, 1]) for row, n in pairs]
    for done, outcome in enumerate(job.map("flights", work, candidates)):
        table.attempts[pairs[done]] = outcome
        job.report("Optimising", done + 1, len(pairs), result)
    return result()


def _route(mission: SurveyMission, sky: Sky, origin: str, target: str) -> Route:
    return route_of(mission.transfer(origin, target), sky, Objective(mission.objective))


def _screen(route: Route, stop: int) -> Screen | ChemicalScreen:
    """An electric round trip is screened by its way out alone."""
    if route.is_chemical:
        return ChemicalScreen(route, stop)
    if stop == route.leg_count:
        return Screen(route)
    after = sum(map(least_time_between, route.stops[stop:], route.stops[stop + 1 :]))
    outward = replace(
        route, stops=route.stops[: stop + 1], duration=(0.0, route.duration[1] - after)
    )
    return Screen(outward)


def _screened(
    screens: Sequence[Screen | ChemicalScreen],
    orbits: Sequence[Orbit],
    sky: Sky,
    margin: float,
    job: Job,
) -> SurveyTable:
    """Every orbit is judged by its shape, and the likelier ones again by their dates."""
    states = np.array([orbit.state for orbit in orbits])
    table = SurveyTable(np.stack([screen.by_orbit(states) for screen in screens], axis=1), {})
    pairs = table.within(_EPOCH_ALLOWANCE * margin)
    candidates = [Candidate(origin, orbits[row]) for row, origin in pairs]
    batches = [candidates[first : first + _BATCH] for first in range(0, len(pairs), _BATCH)]
    estimates = chain.from_iterable(job.map("dates", partial(estimate, screens, sky), batches))
    for done, (pair, figures) in enumerate(zip(pairs, estimates, strict=True), 1):
        if isinstance(figures, str):
            table.attempts[pair], table.estimates[pair] = Attempt(FAILED, figures), np.inf
        else:
            table.estimates[pair] = figures
        job.report("Screening", done, len(pairs))
    return table


def _result(
    mission: SurveyMission,
    sky: Sky,
    named: Mapping[str, Orbit],
    table: SurveyTable,
    planets: Sequence[str],
    warnings: list[str],
) -> xr.Dataset:
    """An orbit that a filter gave and that was screened out is kept only as its compact row."""
    pairs, names = table.ranked(), list(named)
    ranked = {names[row]: named[names[row]] for row, _ in pairs}
    variables = survey_variables(mission, table, pairs, planets)
    h_mag = np.array([orbit.h_mag for orbit in ranked.values()], float)
    variables["h_mag"] = described("asteroid", h_mag, "1", "absolute magnitude H")
    if not mission.asteroids:
        unused = set(names) - {names[row] for row, _ in table.attempts}
        unused -= {*sky.own, *mission.departure.body, *(via.body for via in mission.via)}
        unused -= {mission.arrival.body}
        sky = replace(
            sky, used={key: orbit for key, orbit in sky.used.items() if key not in unused}
        )
    return table_result(mission, sky, ranked, variables, warnings)


def trajectory(result: xr.Dataset, **selection: Any) -> xr.Dataset:
    """The `transfer` result of one `asteroid`; by default, of the best."""
    for key in selection.keys() - {"asteroid"}:
        raise InputError(f"{key}: not a coordinate; choose a survey's row by asteroid.")
    row = row_of(result, selection["asteroid"]) if selection else result.isel(asteroid=0)
    name, status = row["asteroid"].item(), row["status"].item()
    if status != Status.SOLVED:
        subject = name if selection else f"No asteroid was reached. The closest, {name},"
        raise _unreached(subject, row, mission_of(result).spacecraft)
    survey, origin = mission_of(result), row["departure_body"].item()
    mission, sky = survey.transfer(origin, name), sky_of(result, survey)
    route, stored = _route(survey, sky, origin, name), stored_solution(row)
    if stored is None:  # the direct method found it, and will again
        return transfer_result(mission, sky, route, solve(route, mission.method))
    return transfer_result(mission, sky, route, reopened(route, stored))


def _unreached(subject: str, row: xr.Dataset, craft: Spacecraft) -> NoSolution:
    status, estimate_km_s = row["status"].item(), row["estimate_km_s"].item()
    budget = "propellant_kg" if craft.delta_v_max_km_s is None else "delta_v_max_km_s"
    if status == SCREENED_OUT:
        cost = (
            f"at an estimated {estimate_km_s:.2f} km/s"
            if np.isfinite(estimate_km_s)
            else "as far beyond reach"
        )
        engine = "" if craft.is_chemical else "thrust_n, "
        return NoSolution(
            f"{subject} was screened out {cost}; raise spacecraft.{budget}, {engine}the time "
            "allowed or screening.margin."
        )
    known = Status(status) if status != FAILED else Status.NOT_CONVERGED
    words = f"{subject} has the status {status!r}. {row['note'].item()}".strip()
    if known is Status.OVER_BUDGET and "propellant_kg" not in words:
        words += f" Raise spacecraft.{budget}."
    return NoSolution(words, known)
