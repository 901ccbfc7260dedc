"""The nonlinear program of a flight by impulses, as the kernels read it.

Each row is a sum of linear terms and of element functions, which take few of the unknowns each.
Row 0 is the cost. A limited row must lie in an interval. The size of a vector of three rows, beyond
a free allowance, is added to another row: that is how a burn enters the cost.

Griewank and Toint (1982), "On the unconstrained optimization of partially separable functions", in
Nonlinear Optimization 1981, Academic Press.
"""

from typing import NamedTuple

from workbench.kernels.jit import Array, Indices
from workbench.kernels.numerics.track import Track

COST = 0
KIND, TRACK, INPUTS, OUTPUTS = range(4)  # the columns of `Elements.headers`


class Elements(NamedTuple):
    headers: Indices  # a row for each element
    inputs: Indices  # the unknowns that it takes
    outputs: Indices  # the rows that it adds to
    parameters: Array
    tracks: Track  # several, end to end; track n has the knots from spans[n, 0] to spans[n, 1]
    spans: Indices


class Terms(NamedTuple):
    """The parts of the program that are not smooth. `most` bounds a term's multiplier."""

    limited: Indices  # rows
    intervals: Array  # low, high and most, for each of those
    sized: Indices  # the first row of a vector, and the row that takes its size
    allowances: Array  # the free size and most, which is 1 for a burn


class Program(NamedTuple):
    elements: Elements
    terms: Terms
    linear: Indices  # the row and the unknown of each linear term
    factors: Array
    scales: Array  # of the unknowns: the longest step
    row_count: int
