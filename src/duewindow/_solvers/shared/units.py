"""Find the grid that some floats lie on, such as whole minutes written in hours.

Exact methods need times or costs that are whole multiples of one unit. This is their greatest
common divisor, but for rounding.
"""

from fractions import Fraction

import numpy as np

from duewindow._solvers.shared.tolerances import OFF_GRID
from duewindow._types import Floats

MOST_PARTS = 1_000_000  # One value divides the unit into at most so many parts.


def common_unit(values: Floats, scales: Floats, least: float) -> float:
    """Return the largest number that divides all values, if it is ``least`` or more; else 0.

    Each value may miss the grid by a tiny share of its entry in ``scales``. The scales must lie on
    the grid too, since the first guess is the smallest that is not 0. A value that is off the grid
    is then read as a fraction of the unit, and the unit is divided by that fraction's denominator.
    """
    unit = first_guess = float(scales.min(where=scales > 0, initial=np.inf))
    parts = 1
    while unit >= least:
        off = np.abs(values - unit * np.rint(values / unit)) > OFF_GRID * scales
        if not off.any():
            return unit
        finer = Fraction(values[off.argmax()] / unit).limit_denominator(MOST_PARTS).denominator
        if finer == 1:  # It is too near to a grid point for any fraction, and yet not on it.
            break
        parts *= finer
        unit = first_guess / parts
    return 0.0
