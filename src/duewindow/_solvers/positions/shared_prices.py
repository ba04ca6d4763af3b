"""The prices of a problem whose jobs all share them, as plain numbers."""

from typing import NamedTuple

from duewindow._model.costs import job_independent
from duewindow._model.problem import Problem
from duewindow._solvers.frames.prices import GAMMA, Prices, prices_of
from duewindow._solvers.frames.rules import frame_of


class SharedPrices(NamedTuple):
    """Shared prices and a frame, for ``n`` jobs."""

    n: int
    completion: float
    earliness: float
    tardiness: float  # or the price of a later due date, if that is cheaper
    start: float | None  # None: ours to choose
    size: float | None
    prices: Prices  # with all that no job pays for itself


def shared_prices_of(problem: Problem) -> SharedPrices:
    """Restate a problem whose jobs all have the same prices, and no lump sums."""
    costs, n = job_independent(problem.costs), len(problem.jobs)
    assert costs is not None
    frame = frame_of(problem)
    prices = prices_of(costs, frame, n)
    alpha, beta, gamma = prices.by_job[0, : GAMMA + 1].tolist()
    gamma = min(gamma, frame.delay_price)
    return SharedPrices(n, alpha, beta, gamma, frame.start, frame.size, prices)
