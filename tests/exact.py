"""The optimum of a few rigid jobs in rational arithmetic, by trying every order and timing."""

import itertools
from fractions import Fraction

import duewindow as dw


def optimum(problem):
    """For a common window with a given start, and prices that all jobs share.

    The jobs run back to back. Some best timing starts at 0, or ends a job on an edge.
    """
    assert isinstance(problem.window, dw.CommonWindow)
    price = {name: Fraction(value) for name, value in vars(problem.costs).items()}
    opens, size = Fraction(problem.window.start), problem.window.size
    costs = []
    for order in itertools.permutations(map(Fraction, problem.jobs.time)):
        ends = list(itertools.accumulate(order))
        edges = {opens, opens + Fraction(size or 0)}
        for delay in {0, *(edge - end for edge in edges for end in ends if edge >= end)}:
            done = [delay + end for end in ends]
            closings = [opens + Fraction(size)] if size is not None else [opens, *done]
            costs += [_cost(price, done, opens, closes) for closes in closings if closes >= opens]
    return min(costs)


def _cost(price, done, opens, closes):
    total = price["makespan"] * done[-1]
    for end in done:
        total += price["completion"] * end + price["window_end"] * closes
        total += price["earliness"] * max(opens - end, 0) + price["tardiness"] * max(
            end - closes, 0
        )
    return total
