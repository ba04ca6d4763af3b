"""The one compensated sum. Plain sums drift by 1e-9 over ten million terms."""

from duewindow._jit import inline


@inline
def add(total: float, error: float, term: float) -> tuple[float, float]:
    """Add to a sum whose rounding error is carried beside it (Knuth's two-sum)."""
    new = total + term
    part = new - total
    return new, error + ((total - (new - part)) + (term - part))
