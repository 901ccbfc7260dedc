"""How quickly the explorer follows a slider, and how often its first answer is the best."""

import statistics
import time
from collections import Counter
from contextlib import closing, suppress
from functools import partial
from typing import Any

import numpy as np

import workbench as wb
from benchmarks.harness import Figure
from benchmarks.validation.random_missions import random_mission
from workbench.studies.merit import merit_of
from workbench.widgets import Explorer
from workbench.widgets.explorer.follower import REST_S

_THRUST = "spacecraft.thrust_n"
_THRUSTS_N = np.linspace(0.1, 0.2, 11).tolist()
_CASES = [  # departure, specific impulse and power law
    ("2027-06-01", 3000, "constant"),
    ("2028-01-01", 3100, "inverse_square"),
    ("2027-01-01", 2000, "inverse_square_capped"),
    ("2028-04-13", 4000, "constant"),
    ("2027-09-01", 1600, "inverse_square"),
]
# The next step comes at once, as the confirming search starts, or when it has ended.
_PAUSES_S = {"back to back": 0.0, "into the confirming search": REST_S + 0.01, "after a rest": 0.6}
_SEED, _MISSIONS, _STEPS = 15, 60, 3


def measure(quick: bool = False) -> list[Figure]:
    return _apophis(_CASES[:1] if quick else _CASES) + _random(3 if quick else _MISSIONS)


def _apophis_mission(date: str, isp_s: float, power: str, thrust_n: float) -> dict[str, Any]:
    return {
        "spacecraft": {"mass_kg": 600, "thrust_n": thrust_n, "isp_s": isp_s, "power": power},
        "departure": {"date": date},
        "arrival": {"body": "Apophis", "duration_days": 700},
    }


def _apophis(cases: list[tuple[str, int, str]]) -> list[Figure]:
    medians_s: dict[str, list[float]] = {name: [] for name in _PAUSES_S}
    ratios, differences_kg = [], []
    for case in cases:
        mission = partial(_apophis_mission, *case)
        _stepped(mission(_THRUSTS_N[0]), 0.0)  # this may compile
        cold_s, cold_kg = [], []
        for thrust_n in _THRUSTS_N[1:]:
            began = time.perf_counter()
            cold_kg.append(float(wb.run(mission(thrust_n), progress=False)["final_mass_kg"]))
            cold_s.append(time.perf_counter() - began)
        for name, pause_s in _PAUSES_S.items():
            steps_s, masses_kg = _stepped(mission(_THRUSTS_N[0]), pause_s)
            medians_s[name].append(statistics.median(steps_s))
            differences_kg.append(np.abs(np.subtract(masses_kg, cold_kg)).max())
        ratios.append(medians_s["back to back"][-1] / statistics.median(cold_s))
    work = f"Apophis, 0.1 to 0.2 N: median step in the slowest of {len(cases)} missions"
    return [
        *(Figure(f"{work}, {name}", max(s), "s", at_most=0.15) for name, s in medians_s.items()),
        Figure("... a step's time over a cold run's, median", statistics.median(ratios), "x"),
        Figure("... largest difference from a cold run", max(differences_kg), "kg", at_most=0.01),
    ]


def _stepped(mission: dict[str, Any], pause_s: float) -> tuple[list[float], list[float]]:
    """The seconds and the final mass of each step."""
    steps_s, masses_kg = [], []
    with closing(Explorer(mission, {_THRUST: (0.1, 0.2)})) as explorer:
        explorer.wait()
        for thrust_n in _THRUSTS_N[1:]:
            time.sleep(pause_s)
            began = time.perf_counter()
            explorer.controls[_THRUST].value = thrust_n
            result = explorer.wait()
            steps_s.append(time.perf_counter() - began)
            if result is None:
                raise RuntimeError(explorer.status)
            masses_kg.append(float(result["final_mass_kg"]))
    return steps_s, masses_kg


def random_slider(number: int) -> tuple[dict[str, Any], str, list[Any]]:
    """A random mission, one of its keys, and values that lead away from the mission's own."""
    mission, random = random_mission(_SEED, number)[1], np.random.default_rng([_SEED, number, 1])
    days, dates = mission["arrival"]["duration_days"], mission["departure"]["date"]
    if isinstance(days, list) and random.random() < 0.3:
        mission["objective"] = "time"
    elif mission["arrival"]["match"] == "intercept" and random.random() < 0.5:
        mission["objective"] = "momentum"
    steps = random.choice([-1, 1]) * random.uniform(0.2, 1) * np.arange(1, _STEPS + 1)
    craft, is_window = mission["spacecraft"], isinstance(dates, list)
    first = np.datetime64(dates[0] if is_window else dates)
    sliders = {
        **{
            f"spacecraft.{key}": craft[key] * 1.1**steps for key in ("thrust_n", "mass_kg", "isp_s")
        },
        "spacecraft.duty_cycle": 1.05 ** -np.abs(steps),
        "departure.vinf_max_km_s": np.abs(mission["departure"]["vinf_max_km_s"] + 0.2 * steps),
        "departure.date" + "[1]" * is_window: first + (15 * steps).astype(int),
        "arrival.duration_days" + "[2]" * isinstance(days, list): np.max(days) + 25 * steps,
    }
    key = str(random.choice(list(sliders)))
    return mission, key, sliders[key].tolist()


def _random(missions: int) -> list[Figure]:
    counts, ratios = Counter[str](), {False: list[float](), True: list[float]()}
    for number in range(missions):
        mission, key, values = random_slider(number)
        with closing(Explorer(mission, {key: (min(values), max(values))})) as explorer:
            explorer.mission = mission  # which widens the slider, if it moves one end of a window
            for value in values:
                if explorer.wait() is None:
                    break
                outcomes, ratio = _judged_step(explorer, key, value)
                counts.update(outcomes)
                if "continued" in outcomes:
                    has_window = isinstance(mission["arrival"]["duration_days"], list)
                    ratios[has_window or bool(mission["via"])].append(ratio)
    share = {
        name: 100 * counts[name] / counts["flown"] for name in ("continued", "replaced", "kept")
    }
    return [
        Figure(
            f"Flyable steps of {missions} random missions and sliders", counts["flown"], "steps"
        ),
        Figure("... answered by continuation", share["continued"], "%"),
        Figure("... continued, then replaced by a better flight", share["replaced"], "%"),
        Figure("... continued, and better than the search's flight", share["kept"], "%"),
        Figure("... confirmed, but worse than a cold run", counts["worse"], "steps", at_most=0),
        *(
            Figure(f"... a continued step's time over a cold run's, {kind}, median", ratio, "x")
            for kind, found in zip(("fixed dates", "free dates"), ratios.values(), strict=True)
            for ratio in ([statistics.median(found)] if found else [])
        ),
    ]


def _judged_step(explorer: Explorer, key: str, value: Any) -> tuple[list[str], float]:
    """What came of one step, and its time over that of a cold run."""
    began = time.perf_counter()
    explorer.controls[key].value = value
    first = explorer.wait()
    step_s, is_continued = time.perf_counter() - began, not explorer.confirmed
    final, cold = explorer.wait(confirmed=True), None
    began = time.perf_counter()
    with suppress(wb.NoSolution):
        cold = wb.run(explorer.mission, progress=False)
    ratio, merit = step_s / (time.perf_counter() - began), merit_of(explorer.mission)
    if first is None or final is None:
        return ["flown", "worse"] * (cold is not None), ratio
    lead = np.inf if cold is None else merit.gain(merit.of(final), merit.of(cold))
    outcomes = {
        "flown": True,
        "continued": is_continued,
        "replaced": merit.gain(merit.of(final), merit.of(first)) > 0,
        "kept": lead > 0,
        "worse": lead < 0,
    }
    return [name for name, holds in outcomes.items() if holds], ratio
