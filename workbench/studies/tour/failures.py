"""Why a search ended with no tour, and the longest that it did find."""

from dataclasses import replace

from workbench.errors import NoSolution, Status
from workbench.mission.schemas.tour import TourMission
from workbench.runtime.job import Job
from workbench.solvers.search.tours.rounds import TourSearch
from workbench.solvers.search.tours.solving import Tour

_MOST_NAMED = 8
_MORE = "allow more time, thrust, propellant or candidates"


def failure_of(mission: TourMission, search: TourSearch, is_complete: bool, job: Job) -> NoSolution:
    """`is_complete` says that it has the fly-bys asked for, but passed no audit."""
    best, eased = search.best, _MORE
    if mission.flyby_speed_max_km_s is not None:
        eased += ", or raise flyby_speed_max_km_s"
    if best and is_complete:
        return NoSolution(
            f"No tour converged exactly enough to pass its audit, though {_told(search, best)} "
            "seems possible. Try another search.seed."
        )
    if best:
        return NoSolution(
            f"flybys: no tour of {mission.flybys} was found. The longest is {_told(search, best)}. "
            f"Lower it to {best.flybys}, or {eased}.",
            Status.BEYOND_LIMITS,
        )
    if mission.require and (other := _without_required(search, job)):
        return NoSolution(
            f"require: no tour was found that passes {' and '.join(mission.require)}. The longest "
            f"without that demand is {_told(search, other)}. Require less, or {eased}.",
            Status.BEYOND_LIMITS,
        )
    key, count = "asteroids" if mission.asteroids else "filter", len(search.candidates.orbits)
    ending = "" if mission.arrival.body else " and another to end at"
    return NoSolution(
        f"{key}: among {count:,} candidate{'s' * (count > 1)}, the search found not even one to "
        f"pass{ending}; {eased}.",
        Status.BEYOND_LIMITS,
    )


def _without_required(search: TourSearch, job: Job) -> Tour | None:
    """The best of one narrow round."""
    relaxed = TourSearch(
        replace(search.rules, required=0, flybys=None),
        search.candidates,
        search.region,
        search.references,
        search.effort._replace(rounds=1),
        lambda number, best: job.mapper("Without the required bodies: "),
    )
    relaxed.run()
    return relaxed.best


def _told(search: TourSearch, tour: Tour) -> str:
    names = [search.candidates.orbits[n].name for n in tour.itinerary.bodies[: tour.flybys]]
    listed = ", ".join(names[:_MOST_NAMED]) + (", ..." if len(names) > _MOST_NAMED else "")
    mass_kg = tour.final_mass * search.rules.route.mass_unit_kg
    return f"one of {tour.flybys} ({listed}) that keeps about {mass_kg:.4g} kg"
