"""A problem's prices and its one window [d1, d2], in the form that kernels take.

A job pays α for each time unit until it completes, β for each of earliness and γ for each of
tardiness, and perhaps a lump sum for being early or late. The makespan has a price, and so have the
window's start and size. The *frame* is the single window that the problem's rule reduces to; its
start and its size are each given, or ours to choose.

A given start or size forces some cost on every plan, and beside a timestamp that dwarfs the rest.
It is worked out here once, so that solvers can leave it out.
"""

from operator import attrgetter
from typing import NamedTuple

import numpy as np

from duewindow._model.costs import JOB_PRICES, Costs
from duewindow._solvers.frames.rules import Frame
from duewindow._types import Floats

# The columns of `Prices.by_job`.
ALPHA, BETA, GAMMA, EARLY_LUMP, LATE_LUMP = range(len(JOB_PRICES))
_job_prices = attrgetter(*JOB_PRICES)


class Prices(NamedTuple):
    """Costs and a frame. A start or size that is not given is 0 here."""

    by_job: Floats  # a row for each job, or one row that all share
    makespan: float  # its price
    start_price: float  # on d1, for all jobs together
    size_price: float  # on d2 − d1
    start: float
    size: float
    start_given: bool
    size_given: bool
    lag: int  # 0 holds each job's completion against the window, and 1 its start
    delay_price: float  # for a time unit of a later due date; infinite if there is no such choice
    holding: float  # Σ max(β − α, 0): what the jobs that like to wait lose by ending sooner
    unavoidable: float  # the cost that every plan has

    def steepest(self, n: int) -> float:
        """Return the most that moving all n jobs and the window by one time unit can cost."""
        by_job = float(self.by_job[:, : GAMMA + 1].sum()) * n / len(self.by_job)
        return by_job + self.makespan + self.start_price + self.size_price


class Columns(NamedTuple):
    """What kernels need to know of each job, where jobs have their own prices."""

    shortest: Floats  # its time, fully compressed
    longest: Floats  # its time with no resource
    unit_fee: Floats  # for each time unit saved
    alpha: Floats
    beta: Floats
    gamma: Floats  # or the price of a later due date, with no lump sum, if that is always cheaper
    early_lump: Floats
    late_lump: Floats


def prices_of(costs: Costs, frame: Frame, n: int) -> Prices:
    """Gather the prices, and work out the part of the cost that no plan can avoid.

    Up to a given start d1, a job pays α until it ends and β from then on: at least the smaller.
    The makespan price is paid up to d1 as well, unless ending all jobs sooner costs less.
    """
    values = _job_prices(costs)
    if set(map(type, values)) == {float}:  # All jobs share them, and plain floats are quicker.
        by_job = np.array([values])
        alpha, beta = values[ALPHA], values[BETA]
        least = n * min(alpha, beta)
        holding = n * max(beta - alpha, 0.0)
    else:
        by_job = np.column_stack(np.broadcast_arrays(*values))
        alpha, beta = by_job[:, ALPHA], by_job[:, BETA]
        least = float(np.minimum(alpha, beta).sum())
        holding = float(np.maximum(beta - alpha, 0.0).sum())
    start, size = frame.start or 0.0, frame.size or 0.0
    start_price = n * (costs.window_start + costs.window_end)
    size_price = n * (costs.window_end + costs.window_size)
    unavoidable = (least + min(costs.makespan, holding) + start_price) * start + size_price * size
    return Prices(
        by_job,
        costs.makespan,
        start_price,
        size_price,
        start,
        size,
        frame.start is not None,
        frame.size is not None,
        frame.lag,
        frame.delay_price,
        holding,
        unavoidable,
    )
