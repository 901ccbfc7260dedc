"""Writing down a `Program`, a row at a time."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from workbench.kernels.impulsive.program import Elements, Program, Terms
from workbench.kernels.numerics.track import Track

# Bounds on the multipliers. When not all can be kept, a mission's limits give way, not physics.
PHYSICS, LIMIT = 1000.0, 30.0


class ProgramBuilder:
    def __init__(self) -> None:
        self.keys: dict[int, str] = {}  # the mission's key that a row stands for
        self._row_count = 1
        self._scales: list[float] = []
        self._linear: list[tuple[int, int, float]] = []
        self._limits: list[tuple[float, ...]] = []
        self._sizes: list[tuple[float, ...]] = []
        self._elements: list[tuple[int, int, Sequence[int], Sequence[int], Sequence[float]]] = []
        self._tracks: list[Track] = []

    def unknowns(self, count: int, scale: float) -> list[int]:
        self._scales += [scale] * count
        return list(range(len(self._scales) - count, len(self._scales)))

    def add(self, row: int, factors: Mapping[int, float]) -> None:
        self._linear += [(row, unknown, factor) for unknown, factor in factors.items()]

    def limited(
        self, low: float, high: float, factors: Mapping[int, float] | None = None, key: str = ""
    ) -> int:
        """A new row, within an interval. One with a `key` is a limit that may give way."""
        (row,) = self._rows(1, key)
        self._limits.append((row, low, high, LIMIT if key else PHYSICS))
        self.add(row, factors or {})
        return row

    def unlimited(self) -> int:
        return self.limited(-math.inf, math.inf)

    def sized(
        self, onto: int, vector: Sequence[int] = (), free: float = 0.0, key: str = ""
    ) -> list[int]:
        """Three new rows, whose size beyond `free` is added to another; with a key, a limit."""
        rows = self._rows(3, key)
        self._sizes.append((rows[0], onto, free, LIMIT if key else 1.0))
        self._linear += [(row, unknown, 1.0) for row, unknown in zip(rows, vector, strict=False)]
        return rows

    def element(
        self,
        kind: int,
        inputs: Sequence[int],
        outputs: Sequence[int],
        parameters: Sequence[float],
        track: Track | None = None,
    ) -> None:
        if track is not None and not any(track is known for known in self._tracks):
            self._tracks.append(track)
        number = next((n for n, known in enumerate(self._tracks) if known is track), -1)
        self._elements.append((kind, number, inputs, outputs, parameters))

    def program(self) -> Program:
        kinds, tracks, inputs, outputs, parameters = zip(*self._elements, strict=True)
        headers = np.column_stack([kinds, tracks, [*map(len, inputs)], [*map(len, outputs)]])
        tables = _padded(inputs, np.int64), _padded(outputs, np.int64), _padded(parameters, float)
        limits, sizes = np.array(self._limits), np.array(self._sizes).reshape(-1, 4)
        linear = np.array(self._linear)
        terms = Terms(
            limits[:, 0].astype(np.int64),
            limits[:, 1:].copy(),
            sizes[:, :2].astype(np.int64),
            sizes[:, 2:].copy(),
        )
        return Program(
            Elements(headers.astype(np.int64), *tables, *_end_to_end(self._tracks)),
            terms,
            linear[:, :2].astype(np.int64),
            linear[:, 2].copy(),
            np.array(self._scales),
            self._row_count,
        )

    def _rows(self, count: int, key: str) -> list[int]:
        if key:
            self.keys[self._row_count] = key
        self._row_count += count
        return list(range(self._row_count - count, self._row_count))


def _padded(rows: Sequence[Sequence[Any]], kind: Any) -> np.ndarray:
    width = max(4, *map(len, rows))
    return np.array([[*row, *[0] * (width - len(row))] for row in rows], kind)


def _end_to_end(tracks: Sequence[Track]) -> tuple[Track, np.ndarray]:
    """One table of six components for all, and the first and last knot of each."""
    ends = np.cumsum([len(track.knots) for track in tracks])
    spans = np.column_stack([np.r_[0, ends[:-1]], ends - 1]).astype(np.int64)
    coefficients = np.zeros((ends[-1], max(track.coefficients.shape[1] for track in tracks), 6))
    for (first, last), (_, own) in zip(spans, tracks, strict=True):
        coefficients[first:last, : own.shape[1], : own.shape[2]] = own
    return Track(np.concatenate([track.knots for track in tracks]), coefficients), spans
