"""The mass at launch: the lesser of 1 and the launcher's curve, or less if it may be lightened."""

import numpy as np

from workbench.kernels.jit import Indices
from workbench.solvers.encounters.kinds import Departure, speed_of
from workbench.solvers.lowthrust.direct.nlp.program import Program, Symbol, Term
from workbench.solvers.lowthrust.direct.nlp.tables import Table, piece_at

_ROUNDING = 0.01  # of the corner at which the curve passes 1, in a rough solution
_ITSELF = Term(lambda x, _: x, 1)


def require_launch_mass(
    program: Program, departure: Departure, vinf: Indices, mass: Indices, is_rough: bool
) -> None:
    curve, least = departure.launch_mass, departure.least_mass
    if curve is None or not departure.vinf_max:
        most = float(departure.mass_at(np.zeros(1))[0])
        program.require(_ITSELF, mass, low=most if least is None else min(least, most), high=most)
        return
    table = Table(curve)

    def require_excess(low: float, rounded: bool = False) -> None:
        """Of the mass over the curve."""

        def excess(x: Symbol, piece: Symbol) -> Symbol:
            most = piece_at(piece, speed_of(x[:3]), 1)
            if rounded:
                most = (most + 1 - ((most - 1) ** 2 + _ROUNDING**2) ** 0.5) / 2
            return x[3] - most

        term, unknowns = Term(excess, 4, table.size), np.r_[vinf, mass]
        program.require(term, unknowns, lambda x: table.pieces(speed_of(x[:3])), low=low)

    if least is not None:
        require_excess(-np.inf)
        program.require(_ITSELF, mass, low=least, high=1.0)
    elif curve(curve.knots).max() <= 1:
        require_excess(0.0)
    elif is_rough:
        require_excess(0.0, rounded=True)
    else:  # on the side of the corner that the rough solution chose
        is_full = curve(speed_of(program.guess(vinf)))[0] >= 1
        require_excess(-np.inf if is_full else 0.0)
        program.require(_ITSELF, mass, low=1.0 if is_full else -np.inf, high=1.0)
