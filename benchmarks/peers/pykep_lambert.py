"""pykep's Lambert solver on a list of problems: seconds a solve, and the leaving velocities."""

import json
import sys
import time

import pykep

problems = json.load(sys.stdin)
fastest = float("inf")
for _ in range(3):
    start = time.perf_counter()
    for r1, r2, duration in problems:
        pykep.lambert_problem(r1, r2, duration, 1.0, False, 0)
    fastest = min(fastest, time.perf_counter() - start)
velocities = [pykep.lambert_problem(*problem, 1.0, False, 0).v0[0] for problem in problems]
print(json.dumps({"seconds": fastest / len(problems), "velocities": velocities}))
