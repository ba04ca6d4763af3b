"""A grid for data that lies on none: a relaxed problem, with times rounded down.

A shorter job can keep its point while the machine waits, and a wider window costs no job more.
A given start is rounded up, and the whole plan moves with it at a known price. So any bound
for the rounded problem, less that price, holds for the true one.
"""

import math
from collections.abc import Iterator

import numpy as np

from duewindow._model.jobs import Jobs
from duewindow._solvers.frames.plan import Plan
from duewindow._solvers.shared.tolerances import OFF_GRID
from duewindow._solvers.zones.incumbent import ZoneIncumbent
from duewindow._solvers.zones.model import Model

FIRST_STEPS, FINER = 32, 4  # steps in the mean time, at least; and from one grid to the next
GOOD_ENOUGH = 0.005  # the gap at which no finer grid is tried, at an effort of 1
COARSE_GAP = 0.001  # Rounding loses more than this anyway.


def is_wide(incumbent: ZoneIncumbent, share: float = GOOD_ENOUGH) -> bool:
    """Tell whether the gap is worth more work, at this effort."""
    gap = incumbent.cost - incumbent.bound
    return gap * incumbent.limits.effort > share * incumbent.cost


def coarse_units(incumbent: ZoneIncumbent, own_unit: float) -> Iterator[float]:
    """Yield powers of 2, whose multiples are exact, for as long as the gap is wide.

    ``own_unit`` is that of the data's own grid, if that has been searched.
    """
    mean = float(incumbent.model.columns.longest.mean())
    unit = math.ldexp(0.5, math.frexp(mean / FIRST_STEPS)[1])
    while unit > own_unit and is_wide(incumbent) and not incumbent.finished():
        yield unit
        unit /= FINER


class CoarseIncumbent(ZoneIncumbent):
    """The search of the rounded problem, which passes its orders on to the true one."""

    def __init__(self, true: ZoneIncumbent, unit: float) -> None:
        gap = max(true.limits.gap, COARSE_GAP / true.limits.effort)
        super().__init__(_rounded(true.model, unit), true.limits._replace(gap=gap, report=None))
        self.true, self.unit = true, unit
        moved = self.model.prices.start - true.model.prices.start
        self.moving_cost = moved * (float(true.model.haste.sum()) + true.model.lingering)
        share = np.divide(
            true.plan.resource,
            true.model.jobs.max_resource,
            out=np.zeros(true.model.n),
            where=true.plan.resource > 0,
        )
        self.offer(self.model.plan(true.plan.sequence, share * self.model.jobs.max_resource))
        self.polish(true.plan)

    def offer(self, plan: Plan) -> bool:
        if better := super().offer(plan):
            self.true.polish(plan)
        return better

    @property
    def loss(self) -> float:
        """Return how much of the true gap no search on this grid could close."""
        return self.true.cost - (self.cost - self.moving_cost)

    def promising(self) -> bool:
        return self.loss < (self.true.cost - self.true.bound) / 2

    def hand_back(self) -> bool:
        """Give the true search this bound, and tell whether a finer grid could add much."""
        proof = self.certificate
        assert proof is not None
        assert proof.data is not None
        data = {**proof.data, "rounding": np.array(self.unit)}
        self.true.prove(self.bound - self.moving_cost, "zones", data)
        return self.loss > self.cost - self.bound


def _rounded(model: Model, unit: float) -> Model:
    """Full compression keeps its cost, so each time maps to a shorter one at the same fee."""
    c, prices = model.columns, model.prices
    shortest, longest = (
        unit * np.floor((time + OFF_GRID * c.longest) / unit) for time in (c.shortest, c.longest)
    )
    room, fee = longest - shortest, model.jobs.resource_cost * model.jobs.max_resource
    unit_fee = np.divide(fee, room, out=np.zeros(model.n), where=room > 0)
    start, size = (
        unit * math.ceil(edge / unit) if edge < longest.sum() else edge
        for edge in (prices.start, prices.size)
    )
    return Model(
        Jobs(longest, 1.0, room, unit_fee),
        prices._replace(start=start, size=size),
        c._replace(shortest=shortest, longest=longest, unit_fee=unit_fee),
    )
