"""Small dense linear systems, by LU decomposition with partial pivoting.

`factorise` finds P A = L U, and `substitute` solves L y = P b and then U x = y. Unlike numpy's
solver, they give NaN for a singular system rather than raise an error.

Golub and Van Loan (2013), Matrix Computations, 4th edition, section 3.4.
"""

from workbench.kernels.jit import Array, Indices, routine


@routine
def factorise(matrix: Array, pivots: Indices) -> None:
    """LU decomposition in place, with partial pivoting."""
    size = len(pivots)
    for column in range(size):
        pivot = column
        for row in range(column + 1, size):
            if abs(matrix[row, column]) > abs(matrix[pivot, column]):
                pivot = row
        pivots[column] = pivot
        for j in range(size):
            matrix[column, j], matrix[pivot, j] = matrix[pivot, j], matrix[column, j]
        for row in range(column + 1, size):
            factor = matrix[row, column] / matrix[column, column]
            matrix[row, column] = factor
            if factor != 0.0:
                for j in range(column + 1, size):
                    matrix[row, j] -= factor * matrix[column, j]


@routine
def substitute(factors: Array, pivots: Indices, vector: Array) -> None:
    """Overwrite a right-hand side with the solution, by forward and back substitution."""
    size = len(pivots)
    for row in range(size):
        vector[row], vector[pivots[row]] = vector[pivots[row]], vector[row]
        for j in range(row):
            vector[row] -= factors[row, j] * vector[j]
    for row in range(size - 1, -1, -1):
        for j in range(row + 1, size):
            vector[row] -= factors[row, j] * vector[j]
        vector[row] /= factors[row, row]
