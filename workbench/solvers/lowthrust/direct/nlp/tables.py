"""Piecewise polynomials in an NLP: a term takes the piece that holds its time as a parameter."""

import casadi as ca
import numpy as np

from workbench.kernels.numerics.track import Track
from workbench.solvers.lowthrust.direct.nlp.program import Symbol


class Table:
    """A track with rising knots, as CasADi reads it."""

    def __init__(self, track: Track) -> None:
        knots, coefficients = track
        rows = np.column_stack(
            [knots[:-1], np.diff(knots), coefficients.reshape(len(knots) - 1, -1)]
        )
        self.size = rows.shape[1]  # of a piece
        self._knots, self._pieces = ca.DM(knots), ca.MX(ca.DM(rows.ravel().tolist()))

    def pieces(self, times: Symbol) -> Symbol:
        """For a row of times, columns that hold each one's piece: start, length, coefficients."""
        firsts = ca.repmat(self.size * ca.low(self._knots, times), self.size, 1)
        return self._pieces.nz[firsts + ca.repmat(ca.DM(range(self.size)), 1, times.numel())]


def piece_at(piece: Symbol, time: Symbol, components: int) -> Symbol:
    """The value of a piece, by Horner's rule."""
    s, value = (time - piece[0]) / piece[1], 0
    for coefficients in reversed(ca.vertsplit(piece[2:], components)):
        value = value * s + coefficients
    return value
