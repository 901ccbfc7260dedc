"""Compute the published figures again, and put both into docs/validation.md."""

import importlib
import sys

from benchmarks.harness import Unavailable
from benchmarks.page import publish, table

TOPICS = ("low_thrust", "routes", "small_bodies", "deflection", "ballistic", "three_body")

for topic in sys.argv[1:] or TOPICS:
    try:
        rows = importlib.import_module(f"benchmarks.validation.{topic}").rows()
    except Unavailable as reason:
        sys.exit(f"{topic}: not computed: {reason}")
    width = 5 if any(row.reason for row in rows) else 4
    heads = ["Quantity", "Source", "Published", "Computed", "Why they differ"]
    text = table(heads[:width], [row[:width] for row in rows])
    print(f"\n{topic}\n{text}", flush=True)
    publish("validation.md", topic, text)
