"""The prices of a problem whose jobs all share them, as plain numbers."""

from typing import NamedTuple

from duewindow._model.problem import Problem
from duewindow._solvers.shared.prices import GAMMA, Prices, prices_of


class Tariff(NamedTuple):
    """Shared prices and a frame, for ``n`` jobs."""

    n: int
    completion: float
    makespan: float
    earliness: float
    tardiness: float  # or the frame's remedy, if that is cheaper
    start_price: float
    size_price: float
    start: float | None  # None: ours to choose
    size: float | None
    lag: int
    prices: Prices  # the same, for the shared kernels


def tariff_of(problem: Problem) -> Tariff:
    """Restate a problem whose jobs all have the same prices, and no lump sums."""
    costs, n = problem.costs._shared(), len(problem.jobs)
    assert costs is not None
    frame = problem._rule._frame(costs, n)
    prices = prices_of(costs, frame, n)
    alpha, beta, gamma = prices.by_job[0, : GAMMA + 1].tolist()
    return Tariff(
        n,
        alpha,
        costs.makespan,
        beta,
        min(gamma, frame.remedy),
        frame.start_price,
        frame.size_price,
        frame.start,
        frame.size,
        frame.lag,
        prices,
    )
