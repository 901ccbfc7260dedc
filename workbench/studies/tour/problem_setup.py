"""From a `tour` mission to the candidates and rules that its search takes."""

import math
from dataclasses import replace

from workbench.errors import InputError
from workbench.kernels.twobody.elements import shapes_from_states
from workbench.kernels.units import SPEED_KM_S
from workbench.mission.chosen_route import as_flown
from workbench.mission.schemas.tour import TourMission
from workbench.sky.directory import Sky, display_name
from workbench.sky.small_bodies.motion import SmallBody
from workbench.sky.small_bodies.orbit import Orbit
from workbench.solvers.problem import Objective, Route
from workbench.solvers.search.tours.problem import Candidates, TourRules
from workbench.solvers.search.tours.region import STEP_DAYS
from workbench.solvers.search.tours.rounds import Effort
from workbench.studies.common.low_thrust import route_of
from workbench.studies.common.targets import chosen_orbits

MOST_SIGHTINGS = 100_000_000  # candidates times dates, of which a sixth or so take memory
MOST_STEPS, _STEP_S = 20_000_000_000, 6e-6  # of tours in beams, and roughly the time of one
_MOST_ECCENTRICITY = 0.9  # of the tour's ends


def posed(mission: TourMission, sky: Sky) -> tuple[TourRules, Candidates, list[str]]:
    """The rules, the candidates, and warnings about their source."""
    ends = [mission.departure.body] * 2  # the origin stands in for a target that is left open
    route = route_of(as_flown(mission, ends), sky, Objective.FINAL_MASS)
    _require_ordinary_ends(route)
    required, excluded = (_named(mission, sky, key) for key in ("require", "exclude"))
    at_ends = {stop.body.name for stop in route.stops}
    for name in required.keys() & excluded.keys():
        raise InputError(f"exclude: {name} is required too; remove it from one list.")
    for name in at_ends & required.keys():
        raise InputError(f"require: the tour starts or ends at {name}; remove it from the list.")
    for name in at_ends & excluded.keys():
        raise InputError(f"exclude: the tour starts or ends at {name}; remove it from the list.")
    orbits, warnings = chosen_orbits(mission, sky)
    chosen = required | {orbit.name: orbit for orbit in orbits.values()}
    left = [orbit for name, orbit in chosen.items() if name not in at_ends and name not in excluded]
    if not left:
        key, remedy = ("asteroids", "list more") if mission.asteroids else ("filter", "widen it")
        raise InputError(f"{key}: none is left but the tour's ends and those excluded; {remedy}.")
    speed_limit = (mission.flyby_speed_max_km_s or math.inf) / SPEED_KM_S
    has_target = mission.arrival.body is not None
    rules = TourRules(route, has_target, mission.flybys, len(required), speed_limit)
    return rules, Candidates(left, Sky(sky.nbody).moving), warnings


def _named(mission: TourMission, sky: Sky, key: str) -> dict[str, Orbit]:
    orbits = {}
    for name in getattr(mission, key):
        if not isinstance(body := sky.body(name, key), SmallBody):
            raise InputError(f"{key}: {name} is not a small body; remove it.")
        orbits[body.name] = body.orbit
    return orbits


def _require_ordinary_ends(route: Route) -> None:
    """The estimate's elements are those of prograde ellipses."""
    for key, stop in zip(("departure", "arrival"), route.stops, strict=True):
        _, e, inclination = shapes_from_states(stop.track(stop.window[0])[None])[0]
        if e > _MOST_ECCENTRICITY or inclination > math.pi / 2:
            raise InputError(
                f"{key}.body: a tour runs between prograde orbits with e under "
                f"{_MOST_ECCENTRICITY}, which {display_name(stop.body.name)} has not; "
                "choose another."
            )


def effort_of(mission: TourMission, candidates: int) -> Effort:
    """Refuses a search that is too large to finish."""
    search, (dates_jd, (_, longest_days)) = mission.search, mission.schedule()
    years = (dates_jd[-1][1] - dates_jd[0][0]) / 365.25
    if candidates * years * 365.25 / STEP_DAYS > MOST_SIGHTINGS:
        most = int(MOST_SIGHTINGS * STEP_DAYS / (365.25 * years))
        raise InputError(
            f"filter: {candidates:,} candidates over {years:.0f} years are too many to search; "
            f"narrow it to {most:,}, or shorten departure.date."
        )
    effort = Effort(search.beam_width, search.beams, search.round_limit, search.seed)
    rounds = range(1, 2 if search.time_limit_s else 1 + (effort.rounds or 0))
    steps = effort.beams * sum(map(effort.width_in, rounds)) * longest_days / STEP_DAYS
    if steps > MOST_STEPS:
        raise InputError(
            f"search: this would take about {steps * _STEP_S / 3600:,.0f} hours of one core, and "
            f"the limit is {MOST_STEPS * _STEP_S / 3600:.0f}; lower search.rounds, search.beams or "
            "search.beam_width, or give search.time_limit_s."
        )
    return effort


def straight_to_target(rules: TourRules) -> Route:
    """The route with no fly-by, and without the limit that only a tour's short legs could keep."""
    return replace(rules.route, max_revolutions=None)
