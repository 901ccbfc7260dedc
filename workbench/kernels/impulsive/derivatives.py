"""The rows of a program, and their derivatives by differences of each element function.

An element of n unknowns takes 2 n values for its Jacobian, by central differences, and
n (n - 1) / 2 more for the Hessian of its weighted sum. For half a leg, n is 5.

Nocedal and Wright (2006), Numerical Optimization, 2nd edition, Springer, sections 7.4 and 8.1.
"""

from workbench.kernels.impulsive.element_functions import element_values
from workbench.kernels.impulsive.program import INPUTS, OUTPUTS, Elements, Program
from workbench.kernels.jit import Array, inner, routine

_STEP = 2.0**-17  # a power of two adds to a date with no rounding
SCRATCH_ROWS = 4


@inner
def _gather(elements: Elements, number: int, x: Array, own: Array) -> None:
    for i in range(elements.headers[number, INPUTS]):
        own[i] = x[elements.inputs[number, i]]


@routine
def evaluate(program: Program, x: Array, rows: Array, scratch: Array) -> None:
    elements, own, out = program.elements, scratch[0], scratch[1]
    for row in range(len(rows)):
        rows[row] = 0.0
    for n in range(len(program.factors)):
        rows[program.linear[n, 0]] += program.factors[n] * x[program.linear[n, 1]]
    for number in range(len(elements.headers)):
        _gather(elements, number, x, own)
        element_values(elements, number, own, out)
        for k in range(elements.headers[number, OUTPUTS]):
            rows[elements.outputs[number, k]] += out[k]


@inner
def _weighted(elements: Elements, number: int, own: Array, out: Array, weights: Array) -> float:
    element_values(elements, number, own, out)
    total = 0.0
    for k in range(elements.headers[number, OUTPUTS]):
        total += weights[elements.outputs[number, k]] * out[k]
    return total


@routine
def differentiate(
    program: Program, x: Array, weights: Array, jacobian: Array, hessian: Array, scratch: Array
) -> None:
    """The Jacobian, by unknown and then row, and the Hessian of the rows' weighted sum."""
    elements, own, out, behind, ahead = (
        program.elements,
        scratch[0],
        scratch[1],
        scratch[2],
        scratch[3],
    )
    for i in range(len(x)):
        for row in range(jacobian.shape[1]):
            jacobian[i, row] = 0.0
        for j in range(len(x)):
            hessian[i, j] = 0.0
    for n in range(len(program.factors)):
        jacobian[program.linear[n, 1], program.linear[n, 0]] += program.factors[n]
    for number in range(len(elements.headers)):
        _gather(elements, number, x, own)
        inputs, middle = elements.inputs[number], _weighted(elements, number, own, out, weights)
        for i in range(elements.headers[number, INPUTS]):
            own[i] = x[inputs[i]] - _STEP
            before = _weighted(elements, number, own, behind, weights)
            own[i] = x[inputs[i]] + _STEP
            ahead[i] = _weighted(elements, number, own, out, weights)
            for k in range(elements.headers[number, OUTPUTS]):
                slope = (out[k] - behind[k]) * (0.5 / _STEP)
                jacobian[inputs[i], elements.outputs[number, k]] += slope
            hessian[inputs[i], inputs[i]] += (before + ahead[i] - 2.0 * middle) / _STEP**2
            for j in range(i):
                own[j] = x[inputs[j]] + _STEP
                both = _weighted(elements, number, own, out, weights)
                own[j] = x[inputs[j]]
                mixed = (both - ahead[i] - ahead[j] + middle) / _STEP**2
                hessian[inputs[i], inputs[j]] += mixed
                hessian[inputs[j], inputs[i]] += mixed
            own[i] = x[inputs[i]]
