"""The grid that some numbers lie on."""

from fractions import Fraction

import numpy as np

from duewindow._solvers.shared.tolerances import OFF_GRID
from duewindow._types import Floats


def common_unit(values: Floats, scales: Floats, least: float) -> float:
    """Return the largest number that divides all values, if it is ``least`` or more; else 0."""
    unit = base = float(scales.min(where=scales > 0, initial=np.inf))
    parts = 1
    while unit >= least:
        off = np.abs(values - unit * np.rint(values / unit)) > OFF_GRID * scales
        if not off.any():
            return unit
        finer = Fraction(values[off.argmax()] / unit).limit_denominator(1_000_000).denominator
        if finer == 1:
            break
        parts *= finer
        unit = base / parts
    return 0.0
