"""The estimate as one beam sees it: its model, its launches, and the energy that each may spend."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from workbench.kernels.jit import Array, Indices
from workbench.kernels.tours.beam import price_launches
from workbench.kernels.tours.least_energy import Model
from workbench.kernels.twobody.gauss_equations import MOTION
from workbench.solvers.problem import MOST_PROPELLANT, Route
from workbench.solvers.search.tours import ends
from workbench.solvers.search.tours.ends import Reference
from workbench.solvers.search.tours.problem import Stem, TourRules
from workbench.solvers.search.tours.region import Region

_RADII = 400
_GUIDED_LAUNCHES = 4000  # half are near the known flight, so more would add little
_SUSTAINED = 0.85  # the share of its load that the engine can bear for a whole tour
_SLACK = 1.25  # on what the fly-bys cost a narrower beam
# To move a fly-by by a step costs the energy of this many steps. Much looser dates move further
# than a straight line holds, and give tours that the engine cannot fly.
_DATE_PRICE = 3.5


class Calibration(NamedTuple):
    """What the solver's flights have shown of the estimate."""

    propellant_share: float = 0.9
    most_load: float = 1.2


class BeamOptions(NamedTuple):
    width: int
    seed: tuple[int, ...]
    calibration: Calibration
    time_power: float
    reference: Reference | None = None
    stem: Stem | None = None  # to go on from, in place of new launches


@dataclass(frozen=True)
class Estimate:
    rules: TourRules
    route: Route  # with a reference, only the dates that lead to its arrival
    region: Region
    reference: Reference | None
    model: Model
    launches: np.ndarray  # of NODE

    @classmethod
    def of(cls, rules: TourRules, region: Region, options: BeamOptions) -> Self:
        route, reference, guide = rules.route, options.reference, ends.NO_GUIDE
        times, step = region.times, region.timetable.step
        if reference:
            rules = replace(rules, has_target=True)
            route = ends.arriving_like(route, reference, step)
            guide = ends.guide_of(route, times, reference)
        radii = np.linspace(0, 2 * region.shell.farthest, _RADII)
        engine = ends.engine_terms(route, radii.clip(0.1))
        model = Model(step, radii[1], engine, guide, *options.calibration)
        if options.stem:
            launches = options.stem.launch.copy()
        else:
            random = np.random.default_rng(options.seed)
            count = min(2 * options.width, _GUIDED_LAUNCHES) if reference else 2 * options.width
            launches = ends.launches(route, times, count, random, reference)
        price_launches(model, launches)
        return cls(rules, route, region, reference, model, launches[np.isfinite(launches["total"])])

    @property
    def chosen(self) -> tuple[int, ...]:
        """The candidate that this beam is guided to, if any."""
        return self.reference.chosen if self.reference else ()

    def allowing(self, least_mass: float) -> Self:
        """With the energy that burns the propellant at hand, or else that the engine can give."""
        route, model, nodes = self.route, self.model, self.launches.copy()
        tank = MOST_PROPELLANT if route.propellant_limit is None else route.propellant_limit
        propellant = (nodes["launch_mass"] - least_mass).clip(1e-9, tank)
        flow = ends.engine_terms(route, nodes["mean"][:, MOTION] ** (-2 / 3))[:, 1] + 1e-30
        steps = (nodes["last_burn"] - nodes["first_burn"]).clip(1)
        capacity = flow * model.step * steps
        most = _SUSTAINED * model.most_load * capacity
        if self.reference:  # its flight is possible, whatever its estimate
            capacity = model.guide.capacities[nodes["date"]]
            most = np.maximum(most, _SLACK * nodes["total"].min())
        nodes["budget"] = np.minimum((propellant / model.propellant_share) ** 2 / capacity, most)
        nodes["date_variance"] = model.step**2 * steps / (_DATE_PRICE * nodes["budget"])
        return replace(self, launches=nodes)

    def goal_below(self, final_mass: float) -> float:
        """A least mass that leaves some slack on what the fly-bys cost."""
        direct = self.final_masses(self.launches).max()
        return direct - _SLACK * (direct - final_mass)

    def final_masses(self, nodes: np.ndarray) -> Array:
        to_come = self.model.guide.capacities[nodes["date"]] if self.reference else 0.0
        return nodes["launch_mass"] - nodes["throttle"] * (nodes["capacity"] + to_come)

    def may_arrive(self, launches: Indices, dates: Indices) -> np.ndarray:
        """Whether tours from these launches are late enough to end on these dates."""
        route, times = self.route, self.region.times
        earliest = times[self.launches["date"][launches]] + route.duration[0]
        return times[dates] + self.model.step >= np.maximum(earliest, route.stops[-1].window[0])
