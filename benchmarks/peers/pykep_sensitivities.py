"""One flight of states, costates and their sensitivities by heyoka, as pykep sets it up."""

import json
import sys
import timeit

import numpy as np
import pykep as pk

case = json.load(sys.stdin)
start, end = np.reshape(case["states_si"], (2, 2, 3))
craft = {"T_max": case["thrust_n"], "Isp": case["isp_s"], "m0": case["mass_kg"]}
problem = pk.trajopt.pontryagin_cartesian_mass(
    start, end, case["days"], **craft, MASS=case["mass_kg"], eps=1e-5, taylor_tolerance_var=1e-12
)
# pykep's cost is the propellant too, so the two programs have the same costates.
seconds = min(timeit.repeat(lambda: problem.gradient(case["costates"]), number=1, repeat=20))
print(json.dumps({"seconds": seconds, "state": problem.ta_var.state[:7].tolist()}))
