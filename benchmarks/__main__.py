"""Measure speed and memory, and put the figures into docs/benchmarks.md."""

import argparse
import importlib
import sys
import time

from benchmarks.harness import Figure, Unavailable
from benchmarks.page import publish, table

TOPICS = (
    *("indirect", "convergence", "routes", "released", "start_up", "direct", "mesh"),
    *("deflection", "swarm"),
    *("ballistic", "survey", "survey_misses", "three_body", "small_bodies", "catalogue", "app"),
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
    target = ""
    if figure.at_most is not None:
        target = f"≤ {figure.at_most:,g}{unit}" + (
            "" if judged <= figure.at_most else ", **missed**"
        )
    if figure.at_least is not None:
        met = judged >= figure.at_least
        target = f"≥ {figure.at_least:,g}{unit}" + ("" if met else ", **missed**")
    return [figure.work, f"{number(figure.value)} {figure.unit}", peer, lead, target]


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("topics", nargs="*", help=f"any of {', '.join(TOPICS)}; all by default")
    parser.add_argument("--quick", action="store_true", help="smaller inputs; only print")
    asked, status = parser.parse_args(), 0
    if unknown := set(asked.topics) - set(TOPICS):
        parser.error(f"unknown topic {unknown.pop()}")
    for topic in asked.topics or TOPICS:
        start = time.perf_counter()
        try:
            figures = importlib.import_module(f"benchmarks.{topic}").measure(asked.quick)
        except Unavailable as reason:
            print(f"{topic}: not measured: {reason}", file=sys.stderr)
            status = 1
            continue
        columns = [0, 1, 2, 3, 4] if any(figure.peer for figure in figures) else [0, 1, 4]
        rows = [["Work", "Workbench", "Peer", "Lead", "Target"], *map(cells, figures)]
        heads, *body = [[row[column] for column in columns] for row in rows]
        print(
            f"\n{topic}, in {time.perf_counter() - start:.0f} s\n{table(heads, body)}", flush=True
        )
        if not asked.quick:
            publish("benchmarks.md", topic, table(heads, body))
    return status


sys.exit(main())
