"""The headline speeds, each against its peer in the same run, with the spread over several runs."""

from benchmarks.harness import Figure, Skipped, Unavailable
from benchmarks.speed import porkchop, released, rendezvous

_RUNS = 3


def measure(quick: bool = False) -> list[Figure | Skipped]:
    found: list[Figure | Skipped] = []
    for part in (rendezvous, porkchop, released):
        try:
            for figure in part.figures(2 if quick else _RUNS, quick):
                print(f"  {figure}", flush=True)  # the whole takes half an hour
                found.append(figure)
        except Unavailable as reason:
            found.append(Skipped(part.__name__.rpartition(".")[2], str(reason)))
    return found
