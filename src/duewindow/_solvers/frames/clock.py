"""The work clock of an order: how much work is done before each position, and after the last.

It stops while the machine is idle, so a late window costs it no digits. Each reading is a *moment*:
a float and its rounding error, whose sum is the true value. The time between two moments is then
exact to its own last digit, even behind a job that is a trillion times longer.

A clock for n jobs is an array of n + 1 moments. The job in position i runs from reading i to
reading i + 1.
"""

from duewindow._jit import inline, lean_kernel, unsigned
from duewindow._solvers.shared.sums import add
from duewindow._types import Floats, Indices

Moment = tuple[float, float]
VALUE, ERROR = 0, 1  # the two parts of a moment, and the two columns of a clock


@lean_kernel
def run_clock(sequence: Indices, time: Floats, clock: Floats) -> None:
    """Fill ``clock`` for the jobs in ``sequence``, whose lengths ``time`` holds by job."""
    for i in range(sequence.size):  # A loop of its own lets the cache misses overlap.
        clock[i + 1, VALUE] = time[unsigned(sequence[i])]
    clock[0, VALUE] = clock[0, ERROR] = total = error = 0.0
    for i in range(1, len(clock)):
        total, error = add(total, error, clock[i, VALUE])
        clock[i, VALUE] = total + error  # the nearest float, and then what that leaves out
        clock[i, ERROR] = error - (clock[i, VALUE] - total)


@inline
def reading(clock: Floats, i: int) -> Moment:
    """Return the work that is done before position i."""
    return clock[unsigned(i), VALUE], clock[unsigned(i), ERROR]


@inline
def between(earlier: Moment, later: Moment) -> float:
    """Return the time from one moment to another. It is negative if ``later`` comes first."""
    return (later[VALUE] - earlier[VALUE]) + (later[ERROR] - earlier[ERROR])


@inline
def after(moment: Moment, duration: float) -> Moment:
    """Return the moment that lies a duration later."""
    return add(moment[VALUE], moment[ERROR], duration)


def work(clock: Floats, first: int, stop: int, less: float = 0.0) -> float:
    """Return the work in the positions ``first`` to ``stop - 1``, less a duration.

    The duration comes off before the errors are added, so a small difference keeps its digits.
    """
    rounded = clock[stop, VALUE] - clock[first, VALUE] - less
    return float(rounded + (clock[stop, ERROR] - clock[first, ERROR]))
