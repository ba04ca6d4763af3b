"""A window given as shares of the jobs' total time, as benchmarks state it."""

import math
from collections.abc import Iterable
from fractions import Fraction

from duewindow._errors import InputError
from duewindow._model.jobs import AnyJobs, Jobs
from duewindow._model.values import is_column, number
from duewindow._model.windows import CommonWindow

Share = float | Iterable[float]
MOST_SHARE = 4  # More is surely meant in percent.


def shared_window(jobs: AnyJobs, share: Share) -> CommonWindow:
    """Return the due date at one share, or the window between two.

    Where all times are whole, each edge is rounded down, as OR-Library does.
    """
    given = list(share) if isinstance(share, Iterable) and is_column(share) else [share]
    shares = [number("the window's share", value) for value in given]
    if len(shares) not in (1, 2) or shares[0] > shares[-1]:
        raise InputError("the window's share must be one number, or two with the smaller first")
    if shares[-1] > MOST_SHARE:
        raise InputError(
            f"{shares[-1]:g} is too large for a share of the total time; for a percentage, "
            f"write {shares[-1] / 100:g}, and else give the window's times"
        )
    if not isinstance(jobs, Jobs):
        raise InputError(
            "convex jobs have no total time to take a share of; give the window's times"
        )
    # In floats, 0.29 * 100 is 28.999999999999996.
    try:
        total = Fraction(math.fsum(jobs.time))
        edges = [Fraction(repr(value)) * total for value in (shares[0], shares[-1])]
        is_whole = not (jobs.time % 1).any()
        start, end = (float(math.floor(edge) if is_whole else edge) for edge in edges)
    except OverflowError:
        raise InputError("the window's share of the total time is too large") from None
    return CommonWindow(start, end - start)
