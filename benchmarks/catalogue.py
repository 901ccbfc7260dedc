"""The catalogue: loading it, searching it, its MOIDs, and files of ten times its size and more."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.harness import Figure, best_seconds, in_fresh_process
from workbench.sky.catalogue import find_orbit, store
from workbench.sky.catalogue.frame import frame_of
from workbench.sky.catalogue.properties import earth_moid_au
from workbench.sky.small_bodies.orbit_table import OrbitTable

_MPCORB_LINES = 1_500_000
_ORDER_LETTERS = "ABCDEFGHJKLMNOPQRSTUVWXYZ"
_READ = "from workbench.sky.catalogue.store import open_table\nopen_table({!r}).rows_named('1')"
_BROWSE = "import workbench\nworkbench.asteroids({!r}, sort_by='moid_au')"


def measure(quick: bool = False) -> list[Figure]:
    table = store.load_table(store.BUNDLED)
    bare = replace(table, columns={k: v for k, v in table.columns.items() if k != "moid_au"})
    load_s = best_seconds(lambda: store.load_table(store.BUNDLED).rows_named("Apophis"))
    frame_s = best_seconds(lambda: frame_of(store.load_table(store.BUNDLED)))
    figures = [
        Figure("Load the bundled catalogue and find a name", load_s, "s", at_most=0.3),
        Figure("Load it as a table with every derived column", frame_s, "s", at_most=0.3),
        Figure("Find another name", 1e3 * best_seconds(lambda: find_orbit("Bennu"), 20), "ms"),
        Figure(
            "MOID of the whole catalogue", best_seconds(lambda: earth_moid_au(bare), 1), "s", 20
        ),
    ]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "MPCORB.DAT"
        return figures + ([] if quick else _growth(table, path) + _mpcorb(table, path))


def _growth(table: OrbitTable, path: Path) -> list[Figure]:
    """Reading, MOID and sorting, less the cost of starting up with a file of a few lines."""
    costs = []
    for count in (10, 10, len(table), 10 * len(table)):  # the first run may compile
        _write_lines(table, count, path)
        costs.append(in_fresh_process(_BROWSE.format(str(path))))
    start_up, once, tenfold = np.array(costs[1:])
    time_ratio, memory_ratio = (tenfold - start_up) / (once - start_up)
    work = "A catalogue of ten times the size, read and sorted by MOID"
    return [
        Figure(work, tenfold[0], "s"),
        Figure(f"{work}: growth in time", time_ratio, "x", at_most=11),
        Figure(f"{work}: growth in memory", memory_ratio, "x", at_most=11),
    ]


def _mpcorb(table: OrbitTable, path: Path) -> list[Figure]:
    _write_lines(table, _MPCORB_LINES, path)
    seconds, gigabytes = in_fresh_process(_READ.format(str(path)))
    work = "Read and index an MPC file of 1.5 million lines"
    return [Figure(work, seconds, "s", at_most=30), Figure(work, gigabytes, "GB", at_most=2)]


def _write_lines(table: OrbitTable, count: int, path: Path) -> None:
    """The catalogue's orbits over and over, under new names; half are numbered, as in MPCORB."""
    a_au = table["q_au"] / (1 - table["e"])
    mean_deg = np.degrees(table["since_perihelion"] / a_au**1.5) % 360
    columns = mean_deg, table["peri_deg"], table["node_deg"], table["i_deg"], table["e"], a_au
    form = "20.00  0.15 K25BL {:9.5f}  {:9.5f}  {:9.5f}  {:9.5f}  {:9.7f}  0.50000000 {:11.7f}  0"
    middles = [form.format(*row) for row in zip(*columns, strict=True)]
    record = " MPO000000   100   5 2000-2025 0.50 M-v 3Ek MPCLINUX   0000 "
    with path.open("w") as file:
        for line in range(count):
            packed, readable = _names(line)
            file.write(f"{packed:<8}{middles[line % len(middles)]}{record}{readable:<28}20251121\n")


def _names(line: int) -> tuple[str, str]:
    digits = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
    cycle, year, half_month, order = np.unravel_index(line, (100, 26, 24, 25))
    first, second = _ORDER_LETTERS[half_month], _ORDER_LETTERS[order]
    designation = f"{2000 + year} {first}{second}{cycle or ''}"
    if line % 2:
        return f"K{year:02}{first}{cycle:02}{second}", f"{'':9}{designation}"
    packed = "~" + "".join(digits[line // 62**power % 62] for power in (3, 2, 1, 0))
    return packed, f"({620_000 + line}) {designation}"
