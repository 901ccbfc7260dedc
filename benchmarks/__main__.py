"""Measure speed and memory, and put the figures into docs/validation.md."""

import argparse
import importlib
import sys
import time
import traceback

from benchmarks.harness import Figure, Skipped, Unavailable, WrongFolder, outside_if_set
from benchmarks.page import publish, table

LOW_THRUST = (
    "indirect",
    "convergence",
    "routes",
    "hardware",
    "direct",
    "mesh",
    "deflection",
    "tours",
    "tour_misses",
)
CHEMICAL = ("rosetta", "round_trips")
TOPICS = (
    "speed",
    *LOW_THRUST,
    *CHEMICAL,
    *("swarm", "ballistic", "survey_misses"),
    *("three_body", "small_bodies", "clones", "catalogue", "app", "explorer"),
)


def number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def cells(figure: Figure) -> list[str]:
    """With a peer, the target is for how many times faster we are."""
    judged, unit, peer, lead = figure.value, f" {figure.unit}", "", ""
    if figure.peer_value is not None:
        judged, unit = figure.peer_value / figure.value, " x"
        peer = f"{figure.peer}: {number(figure.peer_value)} {figure.unit}"
        lead = f"{number(judged)} x"
        lead += " ({} to {})".format(*map(number, figure.spread)) if figure.spread else ""
    target = ""
    if figure.at_most is not None:
        target = f"≤ {figure.at_most:,g}{unit}" + (
            "" if judged <= figure.at_most else ", **missed**"
        )
    if figure.at_least is not None:
        met = judged >= figure.at_least
        target = f"≥ {figure.at_least:,g}{unit}" + ("" if met else ", **missed**")
    return [figure.work, f"{number(figure.value)} {figure.unit}", peer, lead, target]


def run(topic: str, quick: bool) -> list[Skipped]:
    """Only a whole table replaces the page's, so that no row is lost or left from another run."""
    start = time.perf_counter()
    package = (
        "benchmarks" + ".lowthrust" * (topic in LOW_THRUST) + ".chemical" * (topic in CHEMICAL)
    )
    try:
        found = importlib.import_module(f"{package}.{topic}").measure(quick)
    except Unavailable as reason:
        return [Skipped(topic, str(reason))]
    figures = [each for each in found if isinstance(each, Figure)]
    skipped = [each for each in found if isinstance(each, Skipped)]
    columns = [0, 1, 2, 3, 4] if any(figure.peer for figure in figures) else [0, 1, 4]
    rows = [["Work", "Workbench", "Peer", "Lead", "Target"], *map(cells, figures)]
    heads, *body = [[row[column] for column in columns] for row in rows]
    print(f"{table(heads, body)}\nIn {time.perf_counter() - start:.0f} s", flush=True)
    if not quick and not skipped:
        publish(f"benchmark {topic}", table(heads, body))
    return [Skipped(f"{topic} ({each.work})", each.reason) for each in skipped]


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("topics", nargs="*", help=f"any of {', '.join(TOPICS)}; all by default")
    parser.add_argument("--quick", action="store_true", help="smaller inputs; only print")
    asked, skipped, failed = parser.parse_args(arguments), [], []
    if unknown := set(asked.topics) - set(TOPICS):
        parser.error(f"unknown topic {unknown.pop()}")
    try:
        outside_if_set()
    except WrongFolder as problem:
        parser.error(str(problem))
    for topic in asked.topics or TOPICS:
        print(f"\n{topic}", flush=True)
        try:
            skipped += run(topic, asked.quick)
        except Exception:  # one fault should not cost the rest of a long run
            traceback.print_exc()
            failed.append(topic)
    for work, reason in skipped:
        print(f"Skipped {work}, and left its table as it was: {reason}")
    if failed:
        print(f"Failed: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
