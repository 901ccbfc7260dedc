"""Compute the published figures again, and put both into docs/validation.md."""

import argparse
import importlib
import sys

from benchmarks.harness import Unavailable, WrongFolder, outside_if_set
from benchmarks.page import publish, table

TOPICS = (
    "low_thrust",
    "routes",
    "small_bodies",
    "uncertainty",
    "deflection",
    "ballistic",
    "three_body",
    "flown",
    "nhats",
)


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.validation", description=__doc__)
    parser.add_argument("topics", nargs="*", help=f"any of {', '.join(TOPICS)}; all by default")
    topics, skipped = parser.parse_args(arguments).topics or TOPICS, {}
    if unknown := set(topics) - set(TOPICS):
        parser.error(f"unknown topic {unknown.pop()}")
    try:
        outside_if_set()
    except WrongFolder as problem:
        parser.error(str(problem))
    for topic in topics:
        try:
            rows = importlib.import_module(f"benchmarks.validation.{topic}").rows()
        except Unavailable as reason:
            skipped[topic] = reason
            continue
        width = 5 if any(row.reason for row in rows) else 4
        heads = ["Quantity", "Source", "Published", "Computed", "Why they differ"]
        text = table(heads[:width], [row[:width] for row in rows])
        print(f"\n{topic}\n{text}", flush=True)
        publish(topic, text)
    for topic, why in skipped.items():
        print(f"\nSkipped {topic}, and left its table as it was: {why}")


if __name__ == "__main__":
    main(sys.argv[1:])
