"""`make bounds` proves something only if a stray index is then an error."""

import os
import subprocess
import sys

PROGRAM = """
import numba
import numpy as np
from workbench.kernels.jit import inner
from workbench.kernels.numerics.lanes import load, store

@inner
def copy(array, source, target):
    store(array, target, load(array, source))

@inner
def read(array, index):
    return array[index]

copying = numba.njit(lambda source, target: copy(np.zeros(16), source, target))
reading = numba.njit(lambda index: read(np.zeros(16), index))
copies = [(8, 8), (9, 0), (-1, 0), (0, 9), (0, -1)]
for work, *places in [(copying, *pair) for pair in copies] + [(reading, 16)]:
    try:
        work(*places)
        print("within")
    except IndexError:
        print("beyond")
"""


def test_indices_and_lanes_are_checked_when_numba_is_asked_to():
    checked = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM], env=checked, capture_output=True, text=True
    )
    assert done.stdout.split() == ["within"] + 5 * ["beyond"], done.stderr
