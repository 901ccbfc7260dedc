"""Whether the bodies that a search chose are among those that its mission allows."""

from collections.abc import Iterator, Sequence
from typing import Any

from workbench.sky.directory import Sky
from workbench.solvers.verification.checks import DIFFERS, Check, excess, largest
from workbench.solvers.verification.encounters import FlownEncounter
from workbench.solvers.verification.record import Record
from workbench.solvers.verification.stops import body_named
from workbench.solvers.verification.tolerances import MEETING_M_S


def choice_checks(
    mission: Any, sky: Sky, record: Record, encounters: Sequence[FlownEncounter]
) -> Iterator[Check]:
    """`mission` is one that `chooses_route`."""
    if mission.study == "tour":
        return _tour_checks(mission, sky, record, encounters)
    return _assist_checks(mission, encounters)


def _tour_checks(
    mission: Any, sky: Sky, record: Record, encounters: Sequence[FlownEncounter]
) -> Iterator[Check]:
    flybys = encounters[1:-1]
    passed = [encounter.stop.body.name for encounter in flybys]
    ends = {encounters[n].stop.body.name for n in (0, -1)}
    repeats = len(passed) - len(set(passed) - ends)
    yield Check("asteroids", repeats, 0.5, "fly-bys", "a body is met again")
    for key, count in (
        ("flybys", mission.flybys),
        ("flyby_count", record.figures.get("flyby_count")),
    ):
        if count is not None:
            yield Check(key, abs(count - len(passed)), 0.5, "fly-bys", DIFFERS)
    required, excluded = (
        {body_named(sky, name, key).name for name in getattr(mission, key)}
        for key in ("require", "exclude")
    )
    met = {*passed, encounters[-1].stop.body.name}
    yield Check("require", len(required - met), 0.5, "bodies", "the tour falls short")
    yield Check("exclude", len(excluded & met), 0.5, "bodies", "is broken")
    if (most_km_s := mission.flyby_speed_max_km_s) is not None:
        over_m_s = 1e3 * largest([excess(each.sides[0].speed_km_s, most_km_s) for each in flybys])
        yield Check("flyby_speed_max_km_s", over_m_s, MEETING_M_S, "m/s", "is exceeded")


def _assist_checks(mission: Any, encounters: Sequence[FlownEncounter]) -> Iterator[Check]:
    planets = [encounter.stop.body.name for encounter in encounters[1:-1]]
    others = sum(name not in mission.search.assists for name in planets)
    yield Check("search.assists", others, 0.5, "assists", "other planets are passed")
    surplus = max(len(planets) - mission.search.max_assists, 0)
    yield Check("search.max_assists", surplus, 0.5, "assists", "is exceeded")
