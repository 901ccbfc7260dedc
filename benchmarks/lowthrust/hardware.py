"""The sample return of EMTG's tutorial, against searches with one assist and an ideal engine."""

from functools import partial

import workbench as wb
from benchmarks.cases import case
from benchmarks.harness import Figure, best_seconds


def measure(quick: bool = False) -> list[Figure]:
    paths = case("hardware", "lowsiris-rex"), case("routes", "2002-tc70-earth-assist")
    ours, search = (best_seconds(partial(wb.run, path), 1 if quick else 2) for path in paths)
    work, peer = "To Bennu and back on two ion thrusters", "three one-assist searches"
    return [Figure(work, ours, "s", at_least=1, peer=peer, peer_value=3 * search)]
