"""The prices of a problem whose jobs all share them, as plain numbers.

Position weights are worked out from these. The problem's window rule is first reduced to a *frame*:
one window for all jobs, whose start and size are each given or ours to choose.
"""

from typing import NamedTuple

from duewindow._model.costs import job_independent
from duewindow._model.problem import Problem
from duewindow._solvers.frames.prices import GAMMA, Prices, prices_of
from duewindow._solvers.frames.rules import frame_of


class SharedPrices(NamedTuple):
    """Shared prices and a frame, for ``n`` jobs."""

    n: int
    completion: float  # α, for each time unit until a job completes
    earliness: float  # β
    tardiness: float  # γ, or the price of a later due date, if that is cheaper
    start: float | None  # the window's; None if it is ours to choose
    size: float | None
    prices: Prices  # the same for kernels, with the prices of the makespan and the window


def shared_prices_of(problem: Problem) -> SharedPrices:
    """Restate a problem whose jobs all have the same prices, and no lump sums."""
    n = len(problem.jobs)
    costs = job_independent(problem.costs)
    assert costs is not None
    frame = frame_of(problem)
    prices = prices_of(costs, frame, n)
    alpha, beta, gamma = prices.by_job[0, : GAMMA + 1].tolist()
    gamma = min(gamma, frame.delay_price)
    return SharedPrices(n, alpha, beta, gamma, frame.start, frame.size, prices)
