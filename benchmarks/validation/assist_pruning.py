"""Whether the search over assists ever prunes the best sequence, on random missions.

Every sequence is solved as a mission of its own. The search is then run on those answers, so that a
log of them can be judged again after a margin has changed.
"""

import argparse
import json
import math
import threading
import time
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import workbench as wb
from benchmarks.page import table
from benchmarks.validation.random_searches import random_search
from workbench.errors import Status
from workbench.kernels.units import SPEED_KM_S
from workbench.solvers.problem import Route
from workbench.solvers.search.assists import pruning
from workbench.solvers.search.assists.sequences import Planets, SequenceSearch, sequences_of
from workbench.studies.transfer.assists.search import sequence_route
from workbench.studies.transfer.assists.sequences import stating

Row = dict[str, Any]
_MOST_SECONDS = 25  # for one sequence
_FIGURES = ("final_mass_kg", "delta_v_km_s", "duration_days", "momentum_kg_km_s")
_MERITS = {"final_mass": "final_mass_kg", "time": "duration_days", "momentum": "momentum_kg_km_s"}
_ESTIMATES = {"Tisserand": pruning.by_tisserand, "Lambert": pruning.by_lambert_grids}


class Answer(NamedTuple):
    """As much of a flight as the search reads."""

    final_mass: float
    value: float

    def objective_value(self, _route: Route) -> float:
        return self.value


def by_hand(mission: Any, planets: Planets) -> Row:
    stop, start = threading.Event(), time.perf_counter()
    timer = threading.Timer(_MOST_SECONDS, stop.set)
    timer.start()
    try:
        result = wb.run(stating(mission, planets), workers=1, progress=False, stop=stop)
        row: Row = {name: float(result[name]) for name in _FIGURES if name in result}
    except wb.NoSolution as failure:
        row = {"fail": str(failure.status)}
    except wb.Stopped:
        row = {"fail": "timeout"}
    finally:
        timer.cancel()
    return row | {"seq": planets, "s": round(time.perf_counter() - start, 1)}


def judged(mission: Any, rows: list[Row]) -> tuple[Counter[str], dict[str, float]]:
    """Counts; and by each estimate, the least km/s by which a flight costs more than its need."""
    known = {tuple(row["seq"]): row for row in rows}
    sign = 1 if mission.objective == "time" else -1
    answers = {
        planets: Answer(
            row["final_mass_kg"] / mission.spacecraft.mass_kg,
            sign * row[_MERITS[mission.objective]],
        )
        for planets, row in known.items()
        if "fail" not in row
    }

    def solve(planets: Planets, _route: Route) -> list[Any]:
        if planets not in answers:
            raise wb.NoSolution(known[planets]["fail"])
        return [answers[planets]]

    route_of = partial(sequence_route, mission, mission.sky())
    search = SequenceSearch(list(known), route_of, solve)
    search.run()
    trials = search.so_far()
    pruned = {trial.planets: trial.reason for trial in trials if trial.status is Status.PRUNED}
    unfinished = {planets for planets, row in known.items() if row.get("fail") == "timeout"}
    best = min((answer.value for answer in answers.values()), default=math.inf)
    counts = {
        "Missions": 1,
        "with a flight": bool(answers),
        "whose best has an assist": bool(answers and trials[0].planets),
        "**whose best was pruned**": trials[0].value > best,
        "Sequences": len(known),
        "pruned by Tisserand's parameter": sum("Tisserand" in why for why in pruned.values()),
        "pruned by the Lambert grids": sum("Lambert" in why for why in pruned.values()),
        f"not solved by hand in {_MOST_SECONDS} s": len(unfinished),
        "of those, pruned": len(unfinished & pruned.keys()),
        "Seconds to solve them all": sum(row["s"] for row in rows),
        "of those, on pruned sequences": sum(known[planets]["s"] for planets in pruned),
    }
    spare = dict.fromkeys(_ESTIMATES, math.inf)
    for planets, answer in answers.items():
        route = route_of(planets)
        for name, estimate in _ESTIMATES.items() if planets else ():
            need, cost = estimate(route), pruning.cost_of(route, answer)
            over = known[planets]["delta_v_km_s"] - need.delta_v * SPEED_KM_S
            if math.isfinite(cost):
                over = min(over, (cost - need.cost) * SPEED_KM_S)
            spare[name] = min(spare[name], over)
    return Counter(counts), spare


def report(seed: int, logged: dict[int, list[Row]]) -> str:
    columns = []
    for kind in (0, 1):
        counts, spares = Counter[str](), []
        for number in (number for number in logged if number % 2 == kind):
            own, spare = judged(wb.read_mission(random_search(seed, number)), logged[number])
            counts.update(own)
            spares.append(spare)
        columns.append({name: f"{count:,.0f}" for name, count in counts.items()})
        for name in _ESTIMATES:
            least = min((spare[name] for spare in spares), default=math.nan)
            columns[-1][f"Least margin left, {name}, km/s"] = f"{least:.2f}"
    lines = [[name, *(column.get(name, "") for column in columns)] for name in columns[0]]
    return table([f"Seed {seed}", "Chemical", "Electric"], lines)


def main() -> None:
    parser = argparse.ArgumentParser(prog=f"python -m {__spec__.name}", description=__doc__)
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--missions", type=int, default=20)
    parser.add_argument("--log", type=Path, help="keep the solves in this file, and resume from it")
    asked = parser.parse_args()
    lines = asked.log.read_text().splitlines() if asked.log and asked.log.exists() else []
    earlier = {
        each["n"]: each["rows"] for each in map(json.loads, lines) if each["seed"] == asked.seed
    }
    logged = {}
    for number in range(asked.missions):
        if (rows := earlier.get(number)) is None:
            mission: Any = wb.read_mission(random_search(asked.seed, number))
            sequences = sequences_of(mission.search.assists, mission.search.max_assists)
            rows = [by_hand(mission, planets) for planets in sequences]
            if asked.log:
                with asked.log.open("a") as log:
                    print(json.dumps({"seed": asked.seed, "n": number, "rows": rows}), file=log)
        logged[number] = rows
    print(report(asked.seed, logged))


if __name__ == "__main__":
    main()
