"""How often a rival beats the default method, on fresh random missions drawn from a seed."""

import argparse
import json
import math
import multiprocessing
import threading
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import workbench as wb
from benchmarks.chemical.evolution import evolved_km_s
from benchmarks.chemical.random_routes import KINDS as ROUTES
from benchmarks.chemical.random_routes import random_route
from benchmarks.page import publish, table
from benchmarks.validation.random_hardware import ROUND_TRIP, random_hardware_mission
from benchmarks.validation.random_missions import KINDS, random_mission
from workbench.runtime.job import available_cores

Mission = dict[str, Any]
Draw = Callable[[int, int], tuple[str, Mission]]
MARGIN = 0.01  # of the propellant, or of the delta-v
_LEAST = 0.01  # below this, two flights that hardly burn are a tie
_PUBLISHED_FROM = {"optimality": 1000, "hardware": 100, "chemical": 200}
_EVALUATIONS = 3_000_000  # of differential evolution
_HARDWARE_SECONDS = 90  # for any one run, ours too: the direct method can take many minutes


class Contest(NamedTuple):
    """What each flight spends: kg of 1,000, or m/s if chemical. It is infinite for no flight."""

    number: int
    kind: str
    ours: float
    rivals: dict[str, float]
    seconds: dict[str, float]

    @property
    def is_flyable(self) -> bool:
        return math.isfinite(min(self.ours, *self.rivals.values()))

    @property
    def winners(self) -> list[str]:
        """A rival that finds a flight where we find none wins too."""
        beaten = self.rivals.items()
        return [name for name, spent in beaten if self.ours > (1 + MARGIN) * spent + _LEAST]


def rivals(mission: Mission) -> Iterator[tuple[str, Mission]]:
    """Each can only fly what the mission itself can, so none should do better."""
    craft, departure = mission["spacecraft"], mission["departure"]
    yield "direct method", mission | {"method": "direct"}
    weakened = "duty_cycle" if "thruster" in craft else "thrust_n"
    yield "less thrust", mission | {"spacecraft": craft | {weakened: 0.9 * craft[weakened]}}
    if (count := craft.get("thruster_count", 1)) > 1:
        yield "less thrusters", mission | {"spacecraft": craft | {"thruster_count": count - 1}}
    if isinstance(departure["date"], list):
        first, last = map(np.datetime64, departure["date"])
        edges = [str(first + n * (last - first) // 4) for n in range(5)]
        for n in range(4):
            yield (
                f"quarter {n + 1}",
                mission | {"departure": departure | {"date": edges[n : n + 2]}},
            )


def spent_kg(mission: Mission) -> float:
    """The propellant, and the mass that is not launched, for each 1,000 kg of the spacecraft."""
    mass_kg = mission["spacecraft"]["mass_kg"]
    changes_kg = [via.get("mass_change_kg", 0) for via in mission["via"] if isinstance(via, dict)]
    stop = threading.Event()
    timer = threading.Timer(_HARDWARE_SECONDS, stop.set)
    if "thruster" in mission["spacecraft"]:
        timer.start()
    try:
        final_kg = float(wb.run(mission, workers=1, progress=False, stop=stop)["final_mass_kg"])
        return 1e3 * (mass_kg + sum(changes_kg) - final_kg) / mass_kg
    except (wb.NoSolution, wb.Stopped, wb.InputError):  # a target may lie too near the Sun
        return math.inf
    except Exception:  # a fault is shown and counts as no flight, but does not end a long run
        traceback.print_exc()
        print(f"  {mission}", flush=True)
        return math.inf
    finally:
        timer.cancel()


def contest(draw: Draw, seed: int, number: int) -> Contest:
    kind, mission = draw(seed, number)
    if mission["spacecraft"].get("propulsion") == "chemical":
        return chemical_contest(number, kind, mission)
    burnt_kg, seconds = {}, {}
    for name, entry in [("ours", mission), *rivals(mission)]:
        start = time.perf_counter()
        burnt_kg[name], seconds[name] = spent_kg(entry), time.perf_counter() - start
    return Contest(number, kind, burnt_kg.pop("ours"), burnt_kg, seconds)


def chemical_contest(number: int, kind: str, mission: Mission) -> Contest:
    start = time.process_time()
    try:
        ours_km_s = float(wb.run(mission, workers=1, progress=False)["delta_v_km_s"])
    except wb.NoSolution:
        ours_km_s = math.inf
    middle = time.process_time()
    evolved = {"evolution": 1e3 * evolved_km_s(mission, _EVALUATIONS)}
    seconds = {"ours": middle - start, "evolution": time.process_time() - middle}
    return Contest(number, kind, 1e3 * ours_km_s, evolved, seconds)


def contests(draw: Draw, seed: int, wanted: int, workers: int, drawn: int = 0) -> Iterator[Contest]:
    """Missions in turn, until so many can be flown. Processes share them, as IPOPT takes turns."""
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        while wanted > 0:
            numbers, drawn = range(drawn, drawn + wanted), drawn + wanted
            for each in pool.map(partial(contest, draw, seed), numbers):
                wanted -= each.is_flyable
                yield each


def logged(path: Path | None, seed: int) -> list[Contest]:
    lines = path.read_text("utf-8").splitlines() if path and path.exists() else []
    return [Contest(**each) for each in map(json.loads, lines) if each.pop("seed") == seed]


def report(held: Sequence[Contest]) -> str:
    def row(name: str, some: list[Contest]) -> list[str]:
        lost = [each.winners for each in some if each.winners]
        by = [
            sum(word in " ".join(names) for names in lost) for word in ("direct", "less", "quarter")
        ]
        median_s = float(np.median([each.seconds["ours"] for each in some]))
        share = f"{len(lost)} ({100 * len(lost) / len(some):.1f}%)"
        unsolved = sum(math.isinf(each.ours) for each in some)
        return [name, f"{len(some):,}", str(unsolved), share, *map(str, by), f"{median_s:.2g}"]

    flyable = [each for each in held if each.is_flyable]
    kinds = (*KINDS, ROUND_TRIP)
    groups = {kind: [each for each in flyable if each.kind == kind] for kind in kinds}
    rows = [row(name, some) for name, some in (groups | {"all": flyable}).items() if some]
    wins = ["A rival wins", "Direct", "Less thrust", "A quarter"]
    return table(["Kind", "Missions", "Unsolved", *wins, "Median, s"], rows)


def chemical_report(held: Sequence[Contest]) -> str:
    def row(name: str, some: list[Contest]) -> list[str]:
        lost = sum(bool(each.winners) for each in some)
        won = sum(each.rivals["evolution"] > (1 + MARGIN) * each.ours + _LEAST for each in some)
        medians = [np.median([each.seconds[who] for each in some]) for who in ("ours", "evolution")]
        shares = [f"{count} ({100 * count / len(some):.1f}%)" for count in (lost, won)]
        return [name, str(len(some)), *shares, *(f"{seconds:.2g}" for seconds in medians)]

    groups = {kind: [each for each in held if each.kind == kind] for kind in ROUTES}
    rows = [row(name, some) for name, some in (groups | {"all": list(held)}).items() if some]
    return table(
        ["Kind", "Missions", "Evolution wins", "We win", "Median, s", "Its median, s"], rows
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog=f"python -m {__spec__.name}", description=__doc__)
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--missions", type=int, help="that can be flown")
    parser.add_argument("--workers", type=int, default=available_cores())
    parser.add_argument(
        "--log", type=Path, help="keep a line of JSON for each mission, and resume from it"
    )
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument("--hardware", action="store_true", help="draw real electric spacecraft")
    kind.add_argument("--chemical", action="store_true", help="draw chemical routes")
    asked = parser.parse_args()
    topic = "hardware" if asked.hardware else "chemical" if asked.chemical else "optimality"
    draw = {"hardware": random_hardware_mission, "chemical": random_route}.get(
        topic, random_mission
    )
    asked.missions = asked.missions or _PUBLISHED_FROM[topic]
    held = logged(asked.log, asked.seed)
    wanted = asked.missions - sum(each.is_flyable for each in held)
    for each in contests(draw, asked.seed, wanted, asked.workers, len(held)):
        held.append(each)
        if each.winners:
            print(f"{each}\n  {draw(asked.seed, each.number)[1]}", flush=True)
        if asked.log:
            with asked.log.open("a") as log:
                print(json.dumps({"seed": asked.seed} | each._asdict()), file=log)
    left_out = sum(not each.is_flyable for each in held)
    text = f"{(chemical_report if asked.chemical else report)(held)}\n\nSeed {asked.seed}"
    text += f"; {left_out} more were drawn that nothing could fly." if left_out else "."
    print(text)
    if asked.missions >= _PUBLISHED_FROM[topic]:
        publish(topic, text)


if __name__ == "__main__":
    main()
