"""Reader of the Minor Planet Center's fixed-width lines, as in MPCORB.DAT and NEA.txt.

Each line holds a packed designation, a packed epoch and heliocentric, ecliptic J2000 elements.

Format: the MPC's export format for minor-planet orbits,
https://minorplanetcenter.net/iau/info/MPOrbitFormat.html.
"""

import re
from collections.abc import Iterator

import numpy as np

from workbench.kernels.jit import Array
from workbench.sky.readers.assembly import assembled
from workbench.sky.readers.rows import Rows
from workbench.sky.readers.series import joined_by_name
from workbench.sky.readers.values import date_jd, numbers
from workbench.sky.small_bodies.designations import Identity, identity, unpacked
from workbench.sky.small_bodies.orbit_table import Columns, OrbitTable

_FIELDS = {
    "h_mag": slice(8, 13),
    "mean_anomaly_deg": slice(26, 35),
    "peri_deg": slice(37, 46),
    "node_deg": slice(48, 57),
    "i_deg": slice(59, 68),
    "e": slice(70, 79),
    "a_au": slice(92, 103),
    "uncertainty": slice(105, 106),
    "oppositions": slice(123, 126),
}
_PACKED, _EPOCH, _READABLE = slice(0, 7), slice(20, 25), slice(166, 194)
_POINTS = [29, 40, 51, 62, 71, 95]  # the columns of the decimal points in a well-aligned line
_WIDTH = 126
_CHUNK = 8_000_000  # characters at a time, to bound the memory
_LINE = re.compile(r"^ *\S{5,7} [ \d.-]{1,16} [I-L]\d\d[1-9A-C][1-9A-V]( +\d+\.\d+){7}", re.M)


def recognises(head: str) -> bool:
    return _LINE.search(head) is not None


def read(text: str, source: str) -> OrbitTable:
    parts = [_columns(lines, places) for lines, places in _chunks(text) if lines]
    columns = {name: np.concatenate([part.pop(name) for part in parts]) for name in [*parts[0]]}
    rows = Rows(columns, columns["line"])
    rows.reject(columns["shifted"], "it is cut short or its columns are shifted")
    return joined_by_name(assembled(rows, f"Minor Planet Center file {source}"))


def _chunks(text: str) -> Iterator[tuple[list[str], list[int]]]:
    """Batches of the non-blank lines below the header's rule, with their line numbers."""
    first = _LINE.search(text)
    rule = re.search(r"^-{20,}$", text[: first.start() if first else 0], re.M)
    start = rule.end() if rule else 0
    line = text.count("\n", 0, start) + 1
    while start < len(text):
        end = text.find("\n", start + _CHUNK)
        end = len(text) if end < 0 else end
        lines = text[start:end].split("\n")
        kept = [n for n, each in enumerate(lines) if each.strip() and each[0] != "#"]
        yield [lines[n].lstrip() for n in kept], [line + n for n in kept]
        start, line = end + 1, line + len(lines)


def _columns(lines: list[str], places: list[int]) -> Columns:
    padded = "".join([line[:_WIDTH].ljust(_WIDTH) for line in lines]).encode("ascii", "replace")
    grid = np.frombuffer(padded, np.uint8).reshape(-1, _WIDTH)
    rows = Rows({name: _numbers(grid, field) for name, field in _FIELDS.items()}, places)
    rows.name(map(_identity, lines))
    epochs, which = np.unique(_cells(grid, _EPOCH), return_inverse=True)
    cut_short = grid[:, _FIELDS["a_au"].stop - 1] == ord(" ")
    return rows.columns | {
        "epoch_jd_tdb": np.array([_epoch_jd(epoch.decode()) for epoch in epochs])[which],
        "line": np.array(places),
        "shifted": (grid[:, _POINTS] != ord(".")).any(axis=1) | cut_short,
    }


def _epoch_jd(packed: str) -> float:
    return date_jd(packed) if packed[:1].isalpha() else np.nan


def _cells(grid: np.ndarray, field: slice) -> np.ndarray:
    return np.ascontiguousarray(grid[:, field]).view(f"S{field.stop - field.start}").ravel()


def _numbers(grid: np.ndarray, field: slice) -> Array:
    cells = _cells(grid, field)
    try:
        return cells.astype(float)
    except ValueError:
        distinct, which = np.unique(cells, return_inverse=True)
        return numbers([cell.decode() for cell in distinct])[which]


def _identity(line: str) -> Identity:
    packed = line[_PACKED].strip()
    known = unpacked(packed) or identity(line[_READABLE].strip() or packed)
    if not known.number:
        return known
    return identity(line[_READABLE].rpartition(")")[2])._replace(number=known.number)
