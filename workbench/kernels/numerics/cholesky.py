"""Small positive definite systems, by Cholesky's decomposition A = L L'.

Golub and Van Loan (2013), Matrix Computations, 4th edition, section 4.2.
"""

import math

from workbench.kernels.jit import Array, routine


@routine
def cholesky(matrix: Array, diagonal: Array, shift: float, factor: Array) -> bool:
    """Factorise a matrix's lower triangle plus `shift` times a diagonal, if that is definite."""
    for row in range(len(matrix)):
        for column in range(row + 1):
            total = matrix[row, column]
            for k in range(column):
                total -= factor[row, k] * factor[column, k]
            if column < row:
                factor[row, column] = total / factor[column, column]
            elif total + shift * diagonal[row] > 0.0:
                factor[row, row] = math.sqrt(total + shift * diagonal[row])
            else:
                return False
    return True


@routine
def cholesky_solve(factor: Array, vector: Array) -> None:
    """Overwrite a right-hand side with the solution."""
    for row in range(len(vector)):
        total = vector[row]
        for k in range(row):
            total -= factor[row, k] * vector[k]
        vector[row] = total / factor[row, row]
    for row in range(len(vector) - 1, -1, -1):
        vector[row] /= factor[row, row]
        for k in range(row):
            vector[k] -= factor[row, k] * vector[row]
