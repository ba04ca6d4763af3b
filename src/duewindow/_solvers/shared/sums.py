"""The solvers' one compensated sum. Plain sums drift by 1e-9 over ten million terms.

A running sum is kept as two floats: the rounded total, and the sum of all that rounding has dropped
from it. Adding the two at the end gives nearly every digit.
"""

from duewindow._jit import inline


@inline
def add(total: float, error: float, term: float) -> tuple[float, float]:
    """Return the total and the error after adding a term.

    This is Knuth's two-sum, which finds what one addition drops exactly, whichever of its terms is
    the larger.
    """
    new_total = total + term
    absorbed = new_total - total  # the part of the term that the new total holds
    dropped = (total - (new_total - absorbed)) + (term - absorbed)
    return new_total, error + dropped
