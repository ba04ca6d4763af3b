"""The work clock: how much work is done before each position, and after the last.

It stops while the machine is idle, so a late window costs it no digits. Each reading is a
*moment*: a float and its rounding error. The time between two moments is then exact to its
own last digit, even behind a job that is a trillion times longer.
"""

from duewindow._jit import inline, lean_kernel, unsigned
from duewindow._solvers.shared.sums import add
from duewindow._types import Floats, Indices

Moment = tuple[float, float]


@lean_kernel
def run_clock(sequence: Indices, time: Floats, clock: Floats) -> None:
    """Fill the n + 1 rows of ``clock``."""
    for i in range(sequence.size):  # A loop of its own lets the cache misses overlap.
        clock[i + 1, 0] = time[unsigned(sequence[i])]
    clock[0, 0] = clock[0, 1] = total = error = 0.0
    for i in range(1, len(clock)):
        total, error = add(total, error, clock[i, 0])
        clock[i, 0] = total + error
        clock[i, 1] = error - (clock[i, 0] - total)


@inline
def reading(clock: Floats, i: int) -> Moment:
    return clock[unsigned(i), 0], clock[unsigned(i), 1]


@inline
def between(earlier: Moment, later: Moment) -> float:
    return (later[0] - earlier[0]) + (later[1] - earlier[1])


@inline
def after(moment: Moment, duration: float) -> Moment:
    return add(moment[0], moment[1], duration)


def work(clock: Floats, first: int, stop: int, less: float = 0.0) -> float:
    """Return the work in the positions ``first`` to ``stop - 1``, less a duration."""
    return float((clock[stop, 0] - clock[first, 0] - less) + (clock[stop, 1] - clock[first, 1]))
