"""A beam search over tours, on the estimate of `kernels.tours`.

Each level holds the most promising tours with one more fly-by than the last. Of those that end
with the same two bodies, only the best is kept, which keeps the beam varied. Tours that have passed
more of the required bodies do not compete with those that have passed fewer.

Izzo, Hennes, Simoes and Martens (2016), "Designing complex interplanetary trajectories for the
global trajectory optimization competitions", in Space Engineering, Springer, 151-176.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array, Indices
from workbench.kernels.tours.beam import CHILD, Rules, list_children, make_children, price_launches
from workbench.kernels.tours.least_energy import NODE, Model
from workbench.kernels.tours.rendezvous import best_rendezvous
from workbench.kernels.twobody.gauss_equations import MOTION
from workbench.solvers.lowthrust.indirect.interruption import report_shots
from workbench.solvers.problem import MOST_PROPELLANT, Route
from workbench.solvers.search.tours import ends
from workbench.solvers.search.tours.ends import Reference
from workbench.solvers.search.tours.itineraries import Ending, itinerary_of, nodes_along
from workbench.solvers.search.tours.problem import Itinerary, Stem, TourRules
from workbench.solvers.search.tours.region import Region

MOST_FLYBYS = 200
_RADII = 400
_FAMILY = 100_000  # the most children of one parent
_PASS_STEPS = 12  # two fly-bys of a body this near in time are the same pass
_ENDING_LEGS, _ALWAYS_ENDED = 8, 64  # a tour that has time for more legs is seldom worth ending
_LEGS_RETURNED = 60  # for each count
_SUSTAINED = 0.85  # the share of its load that the engine can bear for a whole tour
_COUNTS = 3  # the greatest counts of fly-bys whose tours are returned
_PILOTS, _PILOT_SHARE, _SLACK = 5, 12, 1.25


class Calibration(NamedTuple):
    """What the solver's flights have shown of the estimate."""

    propellant_share: float = 0.9
    most_load: float = 1.0


class BeamOptions(NamedTuple):
    width: int
    seed: tuple[int, ...]
    calibration: Calibration
    time_power: float
    reference: Reference | None = None
    stem: Stem | None = None  # to go on from, in place of new launches


class Level(NamedTuple):
    nodes: np.ndarray
    launches: Indices  # the launch that each comes from
    paths: np.ndarray  # the sightings of each

    def take(self, rows: Indices) -> "Level":
        return Level(*(np.take(column, rows, axis=0) for column in self))


def itineraries(rules: TourRules, region: Region, options: BeamOptions) -> list[Itinerary]:
    """The best tours with the stated count of fly-bys, or else with the greatest counts found.

    For a stated count, narrow beams first find how much energy to allow.
    """
    beam = _Beam.of(rules, region, options)
    endings: list[Ending] = []
    pilot, least_mass = max(options.width // _PILOT_SHARE, 100), 0.0
    for _ in range(_PILOTS if rules.flybys is not None else 0):
        found = [one for one in beam.run(pilot, least_mass) if one.flybys == rules.flybys]
        endings += found
        if not found or not (goal := beam.goal_below(found[0].final_mass)) > least_mass:
            break
        least_mass = goal
    endings += beam.run(options.width, least_mass)
    counts = sorted({one.flybys for one in endings})[-1 if rules.flybys is not None else -_COUNTS :]
    chosen = []
    for count in counts[::-1]:
        ranked = sorted(
            (one for one in endings if one.flybys == count), key=lambda one: one.final_mass
        )
        most = max(_LEGS_RETURNED // (count + 1), 2) // (1 if count == counts[-1] else 2)
        best = {one.bodies: one for one in ranked}.values()
        chosen += sorted(best, key=lambda one: -one.final_mass)[:most]
    return [itinerary_of(beam.route, region, beam.model, one, options.reference) for one in chosen]


@dataclass(frozen=True)
class _Beam:
    rules: TourRules
    route: Route
    region: Region
    options: BeamOptions
    model: Model
    launches: np.ndarray

    @classmethod
    def of(cls, rules: TourRules, region: Region, options: BeamOptions) -> "_Beam":
        route, times, reference = rules.route, region.times, options.reference
        random, guide = np.random.default_rng(options.seed), ends.NO_GUIDE
        if reference:
            arrival = reference.times[-1]
            if route.ends_in_rendezvous:
                arrival = float(ends.latest_arrival(route, reference.times[0]))
            early, late = np.clip(arrival - np.array(route.duration[::-1]), *route.stops[0].window)
            origin, target = route.stops
            stops = (
                replace(origin, window=(early, late)),
                replace(target, window=(arrival, arrival)),
            )
            route = replace(
                route, stops=stops, duration=(0.0, route.duration[1] + region.timetable.step)
            )
            guide = ends.guide_of(route, times, reference, arrival)
        radii = np.linspace(0, 2 * region.shell.farthest, _RADII)
        engine, step = ends.engine_terms(route, radii.clip(0.1)), region.timetable.step
        # To move a fly-by by a step costs a hundredth of what full thrust would in that time.
        date_variance = 100 * step * route.engine.exhaust_speed / route.engine.thrust
        model = Model(step, radii[1], engine, guide, date_variance, *options.calibration)
        launches = ends.launches(route, times, 2 * options.width, random, reference)
        launches = launches[launches["date"] < launches["last_burn"]]
        launches = options.stem.launch.copy() if options.stem else launches
        price_launches(model, launches)
        return cls(rules, route, region, options, model, launches)

    def goal_below(self, final_mass: float) -> float:
        """A final mass that leaves some slack on what the fly-bys cost."""
        direct = self._final_masses(self.launches).max()
        return direct - _SLACK * (direct - final_mass)

    def run(self, width: int, least_mass: float) -> list[Ending]:
        """The best endings of each level, the best first."""
        return [one for level in self._levels(width, least_mass) for one in self._endings(level)]

    def _levels(self, width: int, least_mass: float) -> Iterator[Level]:
        nodes, flybys = self.launches.copy(), self.rules.flybys
        nodes["budget"] = self._budgets(nodes, least_mass)
        rows = np.argsort(nodes["total"] - nodes["budget"], kind="stable")[: 2 * width]
        level = Level(nodes, np.arange(len(nodes)), np.empty((len(nodes), 0), np.int32)).take(rows)
        if stem := self.options.stem:
            nodes = nodes_along(self.region, self.model, Stem(nodes, stem.path))[1][-1:]
            level = Level(nodes, level.launches, stem.path[None])
        for _ in range(level.paths.shape[1], (flybys or MOST_FLYBYS) + self._ends_in_flyby):
            level = self._next(level, width)
            if not len(level.nodes):
                return
            yield level

    @property
    def _ends_in_flyby(self) -> bool:
        return not (self.rules.has_target or self.route.ends_in_rendezvous)

    def _budgets(self, nodes: np.ndarray, least_mass: float) -> Array:
        """The energy that burns the propellant at hand, or else that the engine can give."""
        route, model = self.route, self.model
        tank = MOST_PROPELLANT if route.propellant_limit is None else route.propellant_limit
        propellant = (nodes["launch_mass"] - least_mass).clip(0, tank)
        flow = ends.engine_terms(route, nodes["mean"][:, MOTION] ** (-2 / 3))[:, 1] + 1e-300
        capacity = flow * model.step * (nodes["last_burn"] - nodes["first_burn"]).clip(1)
        most = _SUSTAINED * model.most_load * capacity
        if self.rules.has_target:  # the flight that guides it is possible, whatever its estimate
            capacity = model.guide.capacities[nodes["date"]]
            most = np.maximum(most, _SLACK * nodes["total"].min())
        return np.minimum((propellant / model.propellant_share) ** 2 / capacity, most)

    def _next(self, level: Level, width: int) -> Level:
        timetable, floors = self.region.timetable, np.zeros(self.rules.required + 1)
        is_last = level.paths.shape[1] + 1 - self._ends_in_flyby == self.rules.flybys
        needs_time = not is_last or not (self.rules.has_target or self._ends_in_flyby)
        rules = Rules(self.rules.speed_limit, self.options.time_power * needs_time, floors)
        children, parent, count = np.empty(2 * width + _FAMILY, CHILD), 0, 0
        while parent < len(level.nodes):
            report_shots(0)
            parent, count = list_children(
                timetable,
                self.model,
                rules,
                level.nodes,
                level.paths,
                parent,
                children,
                count,
                2 * width,
            )
            kept = self._best(level, children[:count], width, floors)
            count = len(kept)
            children[:count] = kept
        kept = np.take(kept, np.lexsort((kept["date"], kept["parent"])))
        nodes = np.empty(count, NODE)
        make_children(timetable, self.model, level.nodes, kept, nodes[:0], nodes)
        is_flown = (nodes["total"] < nodes["budget"]) & (nodes["speed"] < 1.02 * rules.speed_limit)
        rows = np.flatnonzero(is_flown)
        rows = rows[np.argsort(-kept["promise"][rows], kind="stable")]
        parents, sightings = kept["parent"][rows], kept["sighting"][rows].astype(np.int32)
        paths = np.column_stack([level.paths[parents], sightings])
        return Level(np.take(nodes, rows), level.launches[parents], paths)

    def _best(self, level: Level, children: np.ndarray, width: int, floors: Array) -> np.ndarray:
        """The most promising that differ. It raises the `floors` to what they promise."""
        bodies = self.region.timetable.bodies
        children = np.take(children, np.argsort(-children["promise"], kind="stable"))
        if level.paths.shape[1]:
            before = bodies[level.paths[children["parent"], -1]]
        else:
            before = level.nodes["date"][children["parent"]] // 4
        keys = (before * np.int64(2**21) + bodies[children["sighting"]]) * 2**12
        keys = (keys + children["date"] // _PASS_STEPS) * len(floors) + children["required"]
        rows, kept = np.sort(np.unique(keys, return_index=True)[1]), []
        required, share = children["required"][rows], max(width // len(floors), 1)
        for passed in range(len(floors)):
            kept.append(rows[required == passed][:share])
            if len(kept[-1]) == share:
                floors[passed] = children["promise"][kept[-1][-1]]
        return np.take(children, np.concatenate(kept))

    def _final_masses(self, nodes: np.ndarray) -> Array:
        to_come = self.model.guide.capacities[nodes["date"]] if self.rules.has_target else 0.0
        return nodes["launch_mass"] - nodes["throttle"] * (nodes["capacity"] + to_come)

    def _endings(self, level: Level) -> list[Ending]:
        """The tours that end after this level, with the most mass first."""
        flybys, region = level.paths.shape[1] - self._ends_in_flyby, self.region
        nodes, launched = level.nodes, self.launches["date"][level.launches]
        may_end, targets = nodes["required"] == self.rules.required, None
        if self._ends_in_flyby:
            times, target = region.times, self.route.stops[-1]
            earliest = np.maximum(target.window[0], times[launched] + self.route.duration[0])
            may_end &= times[nodes["date"]] + self.model.step >= earliest
            may_end &= nodes["speed"] <= self.route.arrival_vinf_max
        rows = np.flatnonzero(may_end)
        if self.route.ends_in_rendezvous and not self.rules.has_target:
            legs_left = flybys * (nodes["last_burn"] - nodes["date"]) / (nodes["date"] - launched)
            is_due = (legs_left[rows] < _ENDING_LEGS) | (flybys == self.rules.flybys)
            rows = rows[is_due | (np.arange(len(rows)) < _ALWAYS_ENDED)]
        nodes, paths = np.take(nodes, rows), level.paths[rows]
        if self.route.ends_in_rendezvous and not self.rules.has_target:
            targets = best_rendezvous(
                region.timetable, self.model, nodes, paths, region.targets, region.target_bodies
            )
        masses, endings = self._final_masses(nodes), []
        for n in np.argsort(-masses, kind="stable")[: _LEGS_RETURNED if flybys else 0].tolist():
            if math.isfinite(masses[n]):
                met = region.timetable.bodies[paths[n]].tolist()
                met += [] if targets is None else [int(region.target_bodies[targets[n]])]
                stem = Stem(self.launches[[level.launches[rows[n]]]], paths[n].copy())
                endings.append(Ending(tuple(met), flybys, masses[n], stem, nodes[[n]]))
        return endings
