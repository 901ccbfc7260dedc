"""Solving a route by the method that serves it best, and saying why when none does."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from workbench.errors import NoSolution, Status
from workbench.kernels.indirect import problem as p
from workbench.kernels.units import TIME_DAYS
from workbench.sky.time import day_text, jd_from_time
from workbench.solvers.flight import Flight
from workbench.solvers.indirect.fastest import hurried, is_too_short, slowed
from workbench.solvers.indirect.flights import flight_of, flights_of
from workbench.solvers.indirect.ladder import blank
from workbench.solvers.indirect.point import Point
from workbench.solvers.indirect.restart import from_multipliers
from workbench.solvers.indirect.search import Findings, Listener, Mapper, hastened, search
from workbench.solvers.route import Objective, Route
from workbench.studies.job import Job

_ONLY_DIRECT = (
    "Only the direct method converged, so the optimality conditions are met less exactly."
)
_NARROW_DAYS = 120  # the direct method searches windows up to this wide by itself
_GUESSES = 3
_IMPULSIVE = 2.0  # times the Sun's pull at 1 au, so 12 mm/s2


def solve(
    route: Route, method: str | None = None, job: Job | None = None, thoroughness: float = 1.0
) -> Flight:
    """The best flight found. `thoroughness` scales the effort of a search over dates."""
    return solutions(route, method, job, thoroughness)[0]


def solutions(
    route: Route,
    method: str | None = None,
    job: Job | None = None,
    thoroughness: float = 1.0,
    on_flyable: Listener | None = None,
) -> list[Flight]:
    """The distinct flights found, best first. Raises `NoSolution` if there is none."""
    job = job or Job(workers=1)
    flights = (_direct if method == "direct" else _indirect)(route, job, thoroughness, on_flyable)
    return _affordable(route, flights) if route.objective is Objective.FINAL_MASS else flights


def _affordable(route: Route, flights: list[Flight]) -> list[Flight]:
    tank = route.propellant_limit
    affordable = [flight for flight in flights if tank is None or flight.propellant <= tank]
    if affordable or tank is None or not flights:
        return affordable
    needed_kg = min(flight.propellant for flight in flights) * route.mass_unit_kg
    raise NoSolution(
        f"The cheapest transfer found needs {needed_kg:.4g} kg of propellant; the tank holds "
        f"{tank * route.mass_unit_kg:.4g}. Raise spacecraft.propellant_kg, or allow other dates.",
        Status.OVER_BUDGET,
    )


def mapper_of(job: Job, prefix: str = "", partial: Callable[[], Any] | None = None) -> Mapper:
    """`Job.map` as solvers take it, with each stage's progress reported."""

    def mapper(stage: str, function: Callable[[Any], Any], items: list[Any]) -> Iterator[Any]:
        job.report(prefix + stage, 0, len(items), partial)
        for done, outcome in enumerate(job.map(prefix + stage, function, items), 1):
            yield outcome
            job.report(prefix + stage, done, len(items), partial)

    return mapper


def _indirect(
    route: Route, job: Job, thoroughness: float, on_flyable: Listener | None
) -> list[Flight]:
    found = search(route, mapper_of(job), thoroughness, on_flyable=on_flyable, alternatives=True)
    if route.objective is Objective.TIME and not found.smoothed:
        found = hastened(route, mapper_of(job, "Second search: "), thoroughness)
    if found.exact:
        flights = flights_of(route, found.exact)
        if overlooked := flights_of(route, found.overlooked[:1]):
            with suppress(NoSolution):
                flights.append(_rescued(route, job, overlooked))
        return sorted(flights, key=lambda flight: round(flight.merit(route), 7))
    fastest = None if found.smoothed else _fastest(route, job, thoroughness)
    if fastest and (point := slowed(route, blank(route), fastest)):
        return [flight_of(route, point)]
    guesses = _guesses(route, job, found.smoothed, fastest)
    with suppress(NoSolution):
        return [_rescued(route, job, guesses)]
    # This search may miss the fastest family, so it has its say only after the direct method.
    if not guesses and (fastest := _fastest(route, job, thoroughness, hastened)):
        if point := slowed(route, blank(route), fastest):
            return [flight_of(route, point)]
        guesses = flights_of(route, [fastest])
    raise _unexplained(route, guesses)


def _direct(
    route: Route, job: Job, thoroughness: float, on_flyable: Listener | None
) -> list[Flight]:
    widest = max(stop.window[1] - stop.window[0] for stop in route.stops)
    if route.leg_count == 1 and widest * TIME_DAYS <= _NARROW_DAYS:
        with suppress(NoSolution):
            return _from_guesses(route, job, [])
    smoothed = search(route, mapper_of(job), thoroughness, False, on_flyable).smoothed
    fastest = None if smoothed else _fastest(route, job, thoroughness)
    guesses = _guesses(route, job, smoothed, fastest)
    try:
        return _from_guesses(route, job, guesses)
    except NoSolution:
        raise _unexplained(route, guesses) from None


def _rescued(route: Route, job: Job, guesses: list[Flight]) -> Flight:
    """The direct method's flight, made exact by the indirect method if its multipliers allow."""
    flight = _from_guesses(route, job, guesses)[0]
    point = from_multipliers(route, flight)
    return flight_of(route, point) if point else flight.noting(_ONLY_DIRECT)


def _fastest(
    route: Route, job: Job, thoroughness: float, way: Callable[..., Findings] = search
) -> Point | None:
    """The smoothed fastest flight. Raises `NoSolution` if even that comes too late."""
    stage = "Fastest transfer: " if way is search else "Fastest transfer, second search: "
    found = way(hurried(route), mapper_of(job, stage), thoroughness / 2)
    if (fastest := found.best_flyable) and is_too_short(route, fastest):
        raise NoSolution(
            f"The fastest transfer found takes {fastest.duration * TIME_DAYS:,.0f} days and "
            f"arrives on {day_text(jd_from_time(fastest.z[-1, p.END]))}, but the mission "
            f"allows {route.duration[1] * TIME_DAYS:,.0f} days. Allow more time, thrust or launch "
            "v-infinity.",
            Status.TOO_SHORT,
        )
    return found.smoothed[0] if found.smoothed else None


def _guesses(route: Route, job: Job, smoothed: list[Point], fastest: Point | None) -> list[Flight]:
    """Where the tank is a constraint, the cheapest flight keeps it, or shows that none can."""
    if smoothed:
        return flights_of(route, smoothed[:_GUESSES])
    guesses = flights_of(route, [fastest] if fastest else [])
    if route.objective is Objective.FINAL_MASS:
        return guesses
    thrifty = replace(route, objective=Objective.FINAL_MASS)
    cheapest = search(thrifty, mapper_of(job, "Cheapest transfer: "), 0.5).exact[:1]
    return _affordable(route, flights_of(thrifty, cheapest)) + guesses


def _from_guesses(route: Route, job: Job, guesses: list[Flight]) -> list[Flight]:
    from workbench.solvers.direct import solve_direct  # CasADi is slow to import

    if not guesses:
        return [solve_direct(route, None, job.check_stop)]
    flights = []
    for guess in guesses:
        with suppress(NoSolution):
            flights.append(solve_direct(route, guess, job.check_stop))
    if not flights:
        raise NoSolution("The direct method did not converge.")
    return sorted(flights, key=lambda flight: flight.merit(route))


def _unexplained(route: Route, guesses: list[Flight]) -> NoSolution:
    if route.engine.thrust > _IMPULSIVE:
        return NoSolution(
            "The solvers did not converge: this engine is so strong that its burns are all but "
            "impulses. Use a porkchop study, or lower spacecraft.thrust_n."
        )
    if not guesses:
        return NoSolution(
            "No transfer was found, even with years more to fly: the target may be out of this "
            "spacecraft's reach. Try more thrust, a launch v-infinity or another target."
        )
    return NoSolution(
        "The solvers did not converge, although a flight of "
        f"{guesses[0].duration * TIME_DAYS:,.0f} days seems possible. Try other dates, or give "
        "them as windows."
    )
