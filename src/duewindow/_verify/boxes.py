"""Read the tree of boxes in a certificate of kind "zones", with the duals of each.

The bound in `zones.py` must hold for every window that a plan could choose. A *box* is a range of
the window's start and a range of its size. The certificate cuts the box of all windows in two,
again and again, and gives each leaf a set of duals. This module hands out the leaves, and fails
unless they cover every window. The arrays in the certificate are flat:

- "knots" and "knot_counts" hold each zone's rising ratios of weight to time, case after case.
- "boxes" holds the trees in preorder, case after case. A row is the edge and the value of a cut,
  or `LEAF` and the number of a set of duals. Sets are numbered as they are first used.
- "curves" and "multipliers" hold the sets of duals.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from duewindow._model.result import Certificate
from duewindow._types import Floats
from duewindow._verify.require import numbers_of, require, rows_of

ZONE_COUNT = 4
LEAF, CUT_START, CUT_SIZE = -1, 0, 1
MOST_KNOTS = 1e9  # A larger count is cut to this, so that sums of counts cannot overflow.


class Box(NamedTuple):
    """The windows whose start and size each lie between a least and a greatest value."""

    start: tuple[float, float]
    size: tuple[float, float]


class Duals(NamedTuple):
    """The dual values for one or more boxes."""

    curves: list[Floats]  # by zone: the step function y, as its value from each knot to the next
    sigma: float  # the price of room before the window
    mu: float  # and in it


class BoxReader:
    """Hands out the certificate's arrays in the order in which they were written."""

    def __init__(self, certificate: Certificate) -> None:
        self.all_knots = numbers_of(certificate, "knots")
        self.unread_curves = numbers_of(certificate, "curves")
        self.knot_counts = numbers_of(certificate, "knot_counts")
        self.tree = iter(rows_of(certificate, "boxes", 2).tolist())
        self.multipliers = rows_of(certificate, "multipliers", 2)
        self.duals: list[Duals] = []
        require((self.multipliers >= 0).all(), "the certificate's multipliers are negative")

    @property
    def has_second_case(self) -> bool:
        return self.knot_counts.size > ZONE_COUNT

    def knots(self, case: int) -> list[Floats]:
        """Return each zone's knots, for case 0 or 1."""
        ends = self.knot_counts.clip(0, MOST_KNOTS).astype(np.int64).cumsum()
        *counted, _leftover = np.split(self.all_knots, ends)
        by_zone = counted[ZONE_COUNT * case : ZONE_COUNT * (case + 1)]
        rise = all(k.size > 1 and k[0] == 0 and (np.diff(k) > 0).all() for k in by_zone)
        require(rise and len(by_zone) == ZONE_COUNT, "the certificate's knots do not rise from 0")
        return by_zone

    def leaves(self, root: Box, knots: list[Floats]) -> Iterator[tuple[Box, Duals]]:
        """Yield the leaves of the next tree, which together cover ``root``."""
        waiting = [root]
        while waiting:
            box = waiting.pop()
            kind, value = next(self.tree, (math.nan, 0.0))  # A tree that ends too soon fails next.
            is_known = kind in (LEAF, CUT_START, CUT_SIZE)
            require(is_known, "the certificate's boxes do not cover every window")
            if kind == LEAF:
                yield box, self._duals(value, [zone_knots.size for zone_knots in knots])
                continue
            edge = "start" if kind == CUT_START else "size"
            low, high = getattr(box, edge)
            require(low <= value <= high, "a cut of the certificate lies outside its box")
            # The lower half is read first, so it goes on the stack last.
            waiting.append(box._replace(**{edge: (value, high)}))
            waiting.append(box._replace(**{edge: (low, value)}))

    def _duals(self, number: float, sizes: list[int]) -> Duals:
        """Return a set of duals whose curves have these sizes, and read it if it is new."""
        if number == len(self.duals) < len(self.multipliers):
            *curves, self.unread_curves = np.split(self.unread_curves, np.cumsum(sizes))
            sigma, mu = self.multipliers[int(number)].tolist()
            self.duals.append(Duals(curves, sigma, mu))
        require(number in range(len(self.duals)), "a box of the certificate has no duals")
        duals = self.duals[int(number)]
        fit = [curve.size for curve in duals.curves] == sizes
        require(fit, "the certificate's curves miss their knots")
        return duals
