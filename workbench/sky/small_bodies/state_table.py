"""`StateTable`: one body's states at many dates, as a Horizons table or an SPK file gives them."""

import base64
import zlib
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from workbench.kernels.jit import Array
from workbench.sky.time import day_text


@dataclass(frozen=True, repr=False)
class StateTable:
    """Rows of a TDB Julian date and a canonical state, in order of date.

    They are held as base64 text, so that an orbit stays hashable, and a result or a catalogue
    stores them as it does any text.
    """

    text: str

    @classmethod
    def of(cls, jd_tdb: Array, states: Array) -> Self:
        rows = np.column_stack([jd_tdb, states])[np.argsort(jd_tdb)]
        return cls(base64.b64encode(rows.astype("<f8").tobytes()).decode())

    @cached_property
    def _rows(self) -> Array:
        return np.frombuffer(base64.b64decode(self.text), "<f8").reshape(-1, 7)

    @property
    def jd_tdb(self) -> Array:
        return self._rows[:, 0]

    @property
    def states(self) -> Array:
        return self._rows[:, 1:]

    @property
    def span_text(self) -> str:
        return f"{day_text(self.jd_tdb[0])} to {day_text(self.jd_tdb[-1])}"

    def nearest_row(self, jd_tdb: float) -> int:
        return int(abs(self.jd_tdb - jd_tdb).argmin())

    def __repr__(self) -> str:
        checksum = zlib.crc32(self.text.encode())  # a checkpoint tells runs apart by this text
        return f"<{len(self._rows):,} states, {self.span_text}, CRC {checksum:08x}>"
