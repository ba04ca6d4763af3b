"""Bound a problem whose times lie on no grid, by solving a copy with rounded times.

The exact step needs times that are multiples of one unit. So this file rounds the jobs' times down,
and a given window's start and size up. That is a relaxation. A shorter job can keep its place
against the window while the machine waits, and a wider window costs no job more. With a later
start, the whole plan moves along at a known price. So any bound for the rounded problem, less that
price, holds for the true one. The orders that its search finds are priced on the true data.
"""

import math
from collections.abc import Iterator

import numpy as np

from duewindow._model.jobs import Jobs
from duewindow._solvers.frames.plan import Plan
from duewindow._solvers.shared.tolerances import OFF_GRID
from duewindow._solvers.zones.incumbent import ZoneIncumbent
from duewindow._solvers.zones.model import Model
from duewindow._solvers.zones.tuning import COARSE_GAP, FINER, GOOD_ENOUGH, STEPS_IN_MEAN_TIME


def is_wide(incumbent: ZoneIncumbent, share: float = GOOD_ENOUGH) -> bool:
    """Tell whether the gap is above this share of the cost, divided by the effort."""
    gap = incumbent.cost - incumbent.bound
    return gap * incumbent.limits.effort > share * incumbent.cost


def coarse_units(incumbent: ZoneIncumbent, own_unit: float) -> Iterator[float]:
    """Yield ever smaller powers of 2, whose multiples are exact, for as long as the gap is wide.

    ``own_unit`` is the unit of the data's own grid if that has been searched, and otherwise 0.
    """
    mean = float(incumbent.model.columns.longest.mean())
    _, exponent = math.frexp(mean / STEPS_IN_MEAN_TIME)
    unit = math.ldexp(0.5, exponent)  # the largest power of 2 that is not above that quotient
    while unit > own_unit and is_wide(incumbent) and not incumbent.finished():
        yield unit
        unit /= FINER


class CoarseIncumbent(ZoneIncumbent):
    """The incumbent of the rounded problem, which passes its orders on to the ``true`` one."""

    def __init__(self, true: ZoneIncumbent, unit: float) -> None:
        gap = max(true.limits.gap, COARSE_GAP / true.limits.effort)
        super().__init__(_rounded(true.model, unit), true.limits._replace(gap=gap, report=None))
        self.true = true
        self.unit = unit
        # The most that it can cost to move a true plan to the rounded start.
        moved = self.model.prices.start - true.model.prices.start
        moving_price = float(true.model.wait_price.sum()) + true.model.unfinished_price
        self.moving_cost = moved * moving_price
        # Begin with the true plan, in which each job keeps its share of full compression.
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
        """Tell whether a search on this grid could close more than half of the true gap."""
        return self.loss < (self.true.cost - self.true.bound) / 2

    def hand_back(self) -> None:
        """Give the true incumbent the bound that this search has proven."""
        proof = self.certificate
        assert proof is not None
        assert proof.data is not None
        data = {**proof.data, "rounding": np.array(self.unit)}
        self.true.prove(self.bound - self.moving_cost, "zones", data)

    def finer_could_help(self) -> bool:
        """Tell whether rounding loses more than this search has left open."""
        return self.loss > self.cost - self.bound


def _rounded(model: Model, unit: float) -> Model:
    """Return the problem with its times rounded down, and a given start and size rounded up.

    Full compression keeps its cost, so each true time maps to a shorter one at the same fee.
    """
    c, prices = model.columns, model.prices
    shortest, longest = (
        unit * np.floor((time + OFF_GRID * c.longest) / unit) for time in (c.shortest, c.longest)
    )
    room = longest - shortest
    full_fee = model.jobs.resource_cost * model.jobs.max_resource
    unit_fee = np.divide(full_fee, room, out=np.zeros(model.n), where=room > 0)
    # An edge beyond all the work never binds, so it need not lie on the grid.
    start, size = (
        unit * math.ceil(edge / unit) if edge < longest.sum() else edge
        for edge in (prices.start, prices.size)
    )
    return Model(
        Jobs(longest, rate=1.0, max_resource=room, resource_cost=unit_fee),
        prices._replace(start=start, size=size),
        c._replace(shortest=shortest, longest=longest, unit_fee=unit_fee),
    )
