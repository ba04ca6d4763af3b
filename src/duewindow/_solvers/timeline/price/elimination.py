"""Solve the symmetric system of a Newton step.

Jobs tie only nearby knots together, so as a rule the matrix is a narrow band, which LAPACK's
general solver would not use. That solver also runs on threads. Its last digits then depend on the
number of cores, and on a busy machine it takes ten times as long.
"""

from duewindow._jit import lean_kernel, unsigned
from duewindow._types import Floats


@lean_kernel
def solve_symmetric(matrix: Floats, vector: Floats) -> None:
    """Replace ``vector`` by the x with matrix · x = vector, and spoil the matrix.

    This is Gaussian elimination on the upper triangle. It does not pivot, which is stable for a
    positive definite matrix. For any other, x may be poor or not finite.
    """
    size = vector.size
    band_end = 0  # Up to row k, all columns from here on are 0.
    for k in range(size):
        pivot_row = matrix[k]
        row_end = size
        while row_end > band_end and pivot_row[row_end - 1] == 0:
            row_end -= 1
        band_end = row_end
        for i in range(k + 1, band_end):
            factor = pivot_row[i] / pivot_row[k]
            if factor != 0:
                row = matrix[i]
                for j in range(i, band_end):
                    row[unsigned(j)] -= factor * pivot_row[unsigned(j)]
                vector[i] -= factor * vector[k]
    for k in range(size - 1, -1, -1):
        rest = vector[k]
        for j in range(k + 1, size):
            rest -= matrix[k, j] * vector[j]
        vector[k] = rest / matrix[k, k]
