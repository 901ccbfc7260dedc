"""A beam search over tours, on the estimate of `kernels.tours`.

Each level holds the most promising tours with one more fly-by than the last. Of those that end
with the same two bodies, only the best is kept, which keeps the beam varied. Tours that have passed
more of the required bodies do not compete with those that have passed fewer.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array, Indices
from workbench.kernels.tours.beam import CHILD, Rules, list_children, make_children
from workbench.kernels.tours.least_energy import NODE
from workbench.kernels.tours.rendezvous import best_rendezvous
from workbench.mission.schemas.tour import MAX_FLYBYS
from workbench.solvers.lowthrust.indirect.interruption import report_shots
from workbench.solvers.search.tours.estimate import BeamOptions, Estimate
from workbench.solvers.search.tours.itineraries import Ending, itinerary_of, nodes_along
from workbench.solvers.search.tours.problem import Itinerary, Stem, TourRules
from workbench.solvers.search.tours.region import Region

_FAMILY = 100_000  # the most children of one parent
_PASS_STEPS = 12  # two fly-bys of a body this near in time are the same pass
_LAUNCH_STEPS = 4  # and two launches this near are the same launch
_SPEED_SLACK = 1.02  # the solver can take this much off a fly-by's speed
_ENDING_LEGS, _ALWAYS_ENDED = 8, 64  # a tour that has time for more legs is seldom worth ending
_COUNTS, _LEGS_RETURNED = 3, 60  # the greatest counts of fly-bys are returned, each with these
_PILOTS, _PILOT_SHARE, _NARROWEST_PILOT = 5, 12, 100


class Level(NamedTuple):
    nodes: np.ndarray
    launches: Indices  # the launch that each comes from
    paths: np.ndarray  # the sightings of each


def itineraries(rules: TourRules, region: Region, options: BeamOptions) -> list[Itinerary]:
    """The best tours with the stated count of fly-bys, or else with the greatest counts found.

    For a stated count, narrow beams first find how much energy to allow.
    """
    estimate, endings, least_mass = Estimate.of(rules, region, options), list[Ending](), 0.0
    if not len(estimate.launches):
        return []
    pilot = max(options.width // _PILOT_SHARE, min(options.width, _NARROWEST_PILOT))
    for _ in range(_PILOTS if rules.flybys else 0):
        found = _endings(estimate.allowing(least_mass), pilot, options, rules.flybys or 0)
        endings += found
        if not found or not (goal := estimate.goal_below(found[0].final_mass)) > least_mass:
            break
        least_mass = goal
    endings += _endings(estimate.allowing(least_mass), options.width, options, 1)
    counts, chosen = sorted({one.flybys for one in endings}, reverse=True), []
    endings.sort(key=lambda one: -one.final_mass)
    for count in counts[: 1 if rules.flybys in counts else _COUNTS]:
        best: dict[tuple[int, ...], Ending] = {}
        for ending in (one for one in endings if one.flybys == count):
            best.setdefault(ending.bodies, ending)
        most = max(_LEGS_RETURNED // (count + 1), 2) // (1 if count == counts[0] else 2)
        chosen += [*best.values()][:most]
    return [itinerary_of(estimate, one) for one in chosen]


def _endings(estimate: Estimate, width: int, options: BeamOptions, fewest: int) -> list[Ending]:
    """Those of each level with at least the `fewest` fly-bys, each level's best first."""
    levels = _levels(estimate, width, options)
    return [
        ending
        for level in levels
        if level.paths.shape[1] - estimate.rules.ends_in_flyby >= fewest
        for ending in _endings_of(estimate, level)
    ]


def _levels(estimate: Estimate, width: int, options: BeamOptions) -> Iterator[Level]:
    rules, launches = estimate.rules, estimate.launches
    rows = np.argsort(launches["total"] - launches["budget"], kind="stable")[: 2 * width]
    level = Level(np.take(launches, rows), rows, np.empty((len(rows), 0), np.int32))
    if options.stem:
        nodes = nodes_along(estimate, Stem(launches, options.stem.path))[1][-1:]
        level = Level(nodes, rows, options.stem.path[None])
    for _ in range(level.paths.shape[1], (rules.flybys or MAX_FLYBYS) + rules.ends_in_flyby):
        level = _next_level(estimate, level, _children(estimate, level, width, options.time_power))
        if not len(level.nodes):
            return
        yield level


def _children(estimate: Estimate, level: Level, width: int, time_power: float) -> np.ndarray:
    """The most promising fly-bys to add. What must be beaten rises as they are listed."""
    rules, timetable = estimate.rules, estimate.region.timetable
    is_last = level.paths.shape[1] + 1 - rules.ends_in_flyby == rules.flybys
    needs_time = not is_last or rules.chooses_rendezvous
    target, floors = max(estimate.chosen, default=-1), np.zeros(rules.required + 1)
    listing = Rules(rules.speed_limit, target, time_power * needs_time, floors)
    given = timetable, estimate.model, listing, level.nodes, level.paths
    children, parent, count = np.empty(2 * width + _FAMILY, CHILD), 0, 0
    while parent < len(level.nodes):
        report_shots(0)
        parent, count = list_children(*given, parent, children, count, 2 * width)
        listed = children[:count]
        if is_last and rules.ends_in_flyby:
            listed = listed[estimate.may_arrive(level.launches[listed["parent"]], listed["date"])]
        kept = _best(timetable.bodies, level, listed, width, floors)
        count = len(kept)
        children[:count] = kept
    return children[:count]


def _best(
    bodies: Indices, level: Level, children: np.ndarray, width: int, floors: Array
) -> np.ndarray:
    """The most promising that differ. It raises the `floors` to what they promise."""
    children = np.take(children, np.argsort(-children["promise"], kind="stable"))
    if level.paths.shape[1]:
        before = bodies[level.paths[children["parent"], -1]]
    else:
        before = level.nodes["date"][children["parent"]] // _LAUNCH_STEPS
    passes = children["date"] // _PASS_STEPS
    features = before, bodies[children["sighting"]], passes, children["required"]
    keys = np.ravel_multi_index(features, [1 + int(each.max(initial=0)) for each in features])
    rows, kept = np.sort(np.unique(keys, return_index=True)[1]), []
    required, share = children["required"][rows], max(width // len(floors), 1)
    for passed in range(len(floors)):
        kept.append(rows[required == passed][:share])
        if len(kept[-1]) == share:
            floors[passed] = children["promise"][kept[-1][-1]]
    return np.take(children, np.concatenate(kept))


def _next_level(estimate: Estimate, level: Level, children: np.ndarray) -> Level:
    children = np.take(children, np.lexsort((children["date"], children["parent"])))
    nodes = np.empty(len(children), NODE)
    make_children(
        estimate.region.timetable, estimate.model, level.nodes, children, nodes[:0], nodes
    )
    is_slow = nodes["speed"] < _SPEED_SLACK * estimate.rules.speed_limit
    rows = np.flatnonzero((nodes["total"] < nodes["budget"]) & is_slow)
    rows = rows[np.argsort(-children["promise"][rows], kind="stable")]
    parents, sightings = children["parent"][rows], children["sighting"][rows].astype(np.int32)
    paths = np.column_stack([level.paths[parents], sightings])
    return Level(np.take(nodes, rows), level.launches[parents], paths)


def _endings_of(estimate: Estimate, level: Level) -> list[Ending]:
    """The tours that end after this level, with the most mass first."""
    rules, region, nodes = estimate.rules, estimate.region, level.nodes
    flybys, may_end = (
        level.paths.shape[1] - rules.ends_in_flyby,
        nodes["required"] == rules.required,
    )
    if rules.ends_in_flyby:
        may_end &= estimate.may_arrive(level.launches, nodes["date"])
        may_end &= nodes["speed"] <= rules.route.arrival_vinf_max
        may_end &= region.timetable.bodies[level.paths[:, -1]] >= rules.required
    if rules.chooses_rendezvous and flybys != rules.flybys:
        flown = nodes["date"] - estimate.launches["date"][level.launches]
        is_due = flybys * (nodes["last_burn"] - nodes["date"]) < _ENDING_LEGS * flown
        may_end &= is_due | (may_end.cumsum() <= _ALWAYS_ENDED)
    rows = np.flatnonzero(may_end)
    nodes, paths, targets = np.take(nodes, rows), level.paths[rows], np.empty((len(rows), 0), int)
    if rules.chooses_rendezvous:
        given = region.timetable, estimate.model, nodes, paths
        targets = best_rendezvous(*given, region.targets, region.target_bodies)[:, None]
    masses = estimate.final_masses(nodes)
    best = np.argsort(-masses, kind="stable")[: min(_LEGS_RETURNED, np.isfinite(masses).sum())]
    return [
        Ending(
            (*region.timetable.bodies[paths[n]].tolist(), *targets[n].tolist(), *estimate.chosen),
            flybys,
            masses[n],
            Stem(estimate.launches[[level.launches[rows[n]]]], paths[n].copy()),
            nodes[[n]],
        )
        for n in best
    ]
