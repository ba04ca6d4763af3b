"""Two labels for each place in a network: the means to find paths on which no job repeats at once.

The grid's relaxations look for the cheapest path on which a job may not follow a neighbour that is
the same job. One label for each *place* (a time, or a node) is not enough, since the cheapest path
to it may be barred for the job that comes next. Two are: the cheapest path, and the cheapest whose
neighbouring job is another. Any job may extend one of them, and no path that it may extend is
cheaper than that one.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, signed, subroutine, unsigned
from duewindow._types import Counts, Floats

NO_JOB = -2  # A path with this as its neighbouring job bars nothing. It differs from `graph.IDLE`.
NO_NODE = -1


class Labels(NamedTuple):
    """The labels of all places. Place p has the best at index 2p, and the second at 2p + 1."""

    cost: Floats  # by label
    job: Counts  # by place: the neighbouring job on the best path
    via: Counts  # by label: the node through which its path arrives. Only forward passes fill it.


class TwoBest(NamedTuple):
    """The two labels of one place, as plain numbers that a loop can keep in registers."""

    best: float
    second: float  # the least cost of a path whose neighbouring job is not `job`
    job: int  # the neighbouring job on the best path
    best_via: int
    second_via: int


class Visits(NamedTuple):
    """What a path does with each job."""

    runs: Floats  # how often it runs the job
    end: Floats  # the grid index at which its first run ends; left as it was if there is none
    length: Floats  # of that run, in grid units


def new_labels(places: int) -> tuple[Labels, Labels]:
    """Make room for a forward pass and a backward one. The second never writes to ``via``."""
    via = np.empty(2 * places, np.int32)
    forward = Labels(np.empty(2 * places), np.empty(places, np.int32), via)
    backward = Labels(np.empty(2 * places), np.empty(places, np.int32), via)
    return forward, backward


@inline
def label_for(labels: Labels, place: int, job: int) -> int:
    """Return the index of the cheapest label of a place that ``job`` may extend.

    That is the second label if the best has the same job beside it. This runs once for each arc
    and its outcome is erratic, so it adds the comparison instead of branching on it.
    """
    return unsigned(2 * place + (labels.job[place] == job))


@subroutine
def with_path(two: TwoBest, cost: float, job: int, via: int) -> TwoBest:
    """Return the labels once they have seen a path that is cheaper than the second.

    The path has the neighbouring job ``job``, and arrives through the node ``via``. Most paths are
    not that cheap, so callers test it first.
    """
    best, second, best_job, best_via, second_via = two
    if cost < best:
        if job != best_job:
            second, second_via = best, best_via
        best, best_job, best_via = cost, job, via
    elif job != best_job:
        second, second_via = cost, via
    return TwoBest(best, second, best_job, best_via, second_via)


@subroutine
def offer_path(labels: Labels, place: int, cost: float, job: int) -> None:
    """Show a path to the stored labels of a place, without noting where it comes from."""
    best, second = unsigned(2 * place), unsigned(2 * place + 1)
    if cost < labels.cost[second]:
        via = signed(NO_NODE)
        two = TwoBest(labels.cost[best], labels.cost[second], signed(labels.job[place]), via, via)
        two = with_path(two, cost, job, via)
        labels.cost[best], labels.cost[second], labels.job[place] = two.best, two.second, two.job
