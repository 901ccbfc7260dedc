"""The search for a tour, in rounds of beams whose best itineraries the indirect method solves.

The first rounds are narrow. Each round calibrates the next: the propellant against its bound, and
the load that the engine can bear. From then on, half of the beams go on from a part of the best
tour, so what the solver saved on it is spent on more fly-bys; or they are guided along a good tour
to its end.

A round depends only on the seed and the rounds before it, never on the workers.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from workbench.solvers.search.interface import Batch, Findings, Search
from workbench.solvers.search.tours.beam import itineraries
from workbench.solvers.search.tours.ends import Reference
from workbench.solvers.search.tours.estimate import BeamOptions, Calibration
from workbench.solvers.search.tours.few_choices import few_sequences, searched
from workbench.solvers.search.tours.problem import Candidates, Itinerary, Stem, TourRules
from workbench.solvers.search.tours.region import Region
from workbench.solvers.search.tours.solving import Tour, smoothed_tour
from workbench.solvers.search.workers import Mapper

GROWING_ROUNDS, _GROWTH, _NARROWEST = 4, 4, 100
_MOST_KEPT, _MOST_DROPS, _MOST_ENDS = 40, 2, 2
_DOUBT = 0.8  # the share by which the estimate of one leg may be too high
_MOST_REMEMBERED = 5000
_COAST_WEIGHTS = (0.1, 1.0, 0.3)
_LOADS, _LOAD_RANGE = (1.0, 0.85, 1.12, 1.0), (0.5, 1.6)  # the first are factors, a beam each
_FEW_FLYBYS, _LAVISH_LOAD = 4, 3.0  # short tours are quick to solve, and estimated least well
_TIME_POWERS = (4.0, 10.0)
_HOPELESS = 0.6  # of a stated count, after two rounds


class Effort(NamedTuple):
    beam_width: int
    beams: int  # in a round
    rounds: int | None  # None for no end
    seed: int

    def width_in(self, number: int) -> int:
        """Rounds count from 1."""
        narrowed = self.beam_width // _GROWTH ** max(GROWING_ROUNDS - number, 0)
        return max(narrowed, min(_NARROWEST, self.beam_width))


class Proposal(NamedTuple):
    itinerary: Itinerary
    options: BeamOptions  # of its beam


@dataclass
class TourSearch(Search[Proposal, Tour]):
    """`kept` has the best tours of the rounds that are `done`, even if a later one is cut short."""

    rules: TourRules
    candidates: Candidates
    region: Region
    references: Sequence[Reference]  # flights straight to a named target
    effort: Effort
    mapper: Callable[[int, Tour | None], Mapper]  # for a round, given the best so far
    kept: list[Tour] = field(default_factory=list)
    done: int = 0
    calibration: Calibration = field(default_factory=Calibration)
    _best_options: BeamOptions | None = None
    _tried: deque[int] = field(default_factory=partial(deque, maxlen=_MOST_REMEMBERED))

    @property
    def best(self) -> Tour | None:
        return self.kept[0] if self.kept else None

    def propose(self) -> Iterator[Batch[Proposal]]:
        for number in count(1):
            self._mapper = self.mapper(number, self.best)
            beams = [self._beam(number, n) for n in range(self.effort.beams)]
            found = self._mapper("searching", partial(itineraries, self.rules, self.region), beams)
            pairs = zip(found, beams, strict=True)
            proposals = [Proposal(one, beam) for some, beam in pairs for one in some]
            if number == 1:
                proposals[:0] = [Proposal(one, beams[0]) for one in self._one_by_one()]
            yield Batch("solving", proposals)

    def finish(self, batch: Batch[Proposal]) -> Findings[Tour]:
        """The tours stay in `kept`, so that memory does not grow with the rounds."""
        proposals = [*filter(self._is_worth_solving, batch.candidates)]
        tasks = [(one, self.candidates.bodies(one.bodies)) for one, _ in proposals]
        drops = 0 if self._is_complete(self.best) else _MOST_DROPS
        tours = list(self._mapper(batch.name, partial(smoothed_tour, self.rules, drops), tasks))
        solved = [(tour, one.options) for tour, one in zip(tours, proposals, strict=True) if tour]
        flown = [tour for tour, _ in solved if self.rules.route.fits_tank(tour.propellant)]
        self.kept, self.done = self.rank(self.kept + flown)[:_MOST_KEPT], self.done + 1
        self._calibrate(solved, len(proposals))
        return Findings([], [])

    def rank(self, solutions: list[Tour]) -> list[Tour]:
        """The most fly-bys first, then the most mass; and one tour for each sequence of bodies."""
        ranked = sorted(solutions, key=lambda tour: (-tour.flybys, -tour.final_mass))
        best: dict[tuple[int, ...], Tour] = {}
        for tour in ranked:
            best.setdefault(tour.itinerary.bodies, tour)
        return [*best.values()]

    def is_settled(self, found: Findings[Tour]) -> bool:
        longest = self.best.flybys if self.best else 0
        is_hopeless = self.done >= 2 and longest + 1 < _HOPELESS * (self.rules.flybys or 0)
        is_barren = self.done >= GROWING_ROUNDS and not longest
        return self.done == self.effort.rounds or is_hopeless or is_barren

    def _one_by_one(self) -> list[Itinerary]:
        sequences = few_sequences(self.rules, len(self.candidates.orbits))
        tasks = [(numbers, self.candidates.bodies(numbers)) for numbers in sequences]
        found = self._mapper("searching each sequence", partial(searched, self.rules), tasks)
        return [itinerary for some in found for itinerary in some]

    def _is_complete(self, tour: Tour | None) -> bool:
        return tour is not None and tour.flybys == self.rules.flybys

    def _beam(self, number: int, n: int) -> BeamOptions:
        seed, best, turn = (self.effort.seed, number, n), self.best, number * self.effort.beams + n
        random = np.random.default_rng(seed)
        load = np.clip(self.calibration.most_load * _LOADS[n % len(_LOADS)], *_LOAD_RANGE)
        if n % 4 == 3 and (best.flybys if best else self.rules.flybys or 0) <= _FEW_FLYBYS:
            load = _LAVISH_LOAD
        options = BeamOptions(
            self.effort.width_in(number),
            seed,
            self.calibration._replace(most_load=float(load)),
            random.uniform(*_TIME_POWERS),
            self.references[turn % len(self.references)] if self.references else None,
        )
        weight = _COAST_WEIGHTS[(number + n) % len(_COAST_WEIGHTS)]
        if options.reference:
            options = options._replace(reference=options.reference._replace(coast_weight=weight))
        if best is None or self._best_options is None or n % 2 == number % 2:
            return options
        launch, path = best.itinerary.stem
        guides: dict[tuple[int, ...], Reference] = {}
        for reference in filter(None, (tour.reference for tour in self.kept)):
            guides.setdefault(reference.chosen, reference)
        if len(path) > _FEW_FLYBYS and (n % 4 < 2 or not guides):
            stem = Stem(launch, path[: math.ceil(len(path) * random.uniform(0.1, 0.8))])
            return options._replace(reference=self._best_options.reference, stem=stem)
        if not guides:
            return options
        reference = [*guides.values()][number % min(len(guides), _MOST_ENDS)]
        return options._replace(reference=reference._replace(coast_weight=weight))

    def _is_worth_solving(self, proposal: Proposal) -> bool:
        itinerary, best = proposal.itinerary, self.best
        propellant = self.calibration.propellant_share * itinerary.bound
        propellant /= 1 + _DOUBT / (itinerary.flybys + 1) ** 0.7  # errors average out over the legs
        if propellant > self.rules.route.propellant_budget:
            return False
        hope = itinerary.flybys, itinerary.launch_mass - propellant
        if best and hope < (best.flybys, best.final_mass):
            return False
        key = hash((*itinerary.bodies, *(itinerary.times // 2).tolist()))
        if key in self._tried:
            return False
        self._tried.append(key)
        return True

    def _calibrate(self, solved: list[tuple[Tour, BeamOptions]], tried: int) -> None:
        share, load = self.calibration
        whole = [tour for tour, _ in solved if tour.itinerary.bound > 0]
        if leading := self.rank(whole)[:5]:
            share = float(np.median([tour.propellant / tour.itinerary.bound for tour in leading]))
        for tour, options in solved:
            if tour is self.best:
                self._best_options = options
                load = load if options.stem else options.calibration.most_load
        if 3 * len(whole) < tried - 2:
            load *= 0.9
        self.calibration = Calibration(share, load)
