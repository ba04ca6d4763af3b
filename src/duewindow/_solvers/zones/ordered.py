"""The best resources and timing for a fixed order."""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from duewindow._solvers.frames.plan import Plan
from duewindow._solvers.shared.aim import TOTAL_COST, Aim
from duewindow._solvers.shared.tolerances import LEAST_GAP
from duewindow._solvers.zones.model import Model
from duewindow._solvers.zones.regions import Row, job_cost
from duewindow._solvers.zones.split import Order, Split, best_for_split
from duewindow._types import Floats, Indices

SPLIT_RANGE = 500  # Splits are tried this far from that of the best plan without lump sums.
MOST_UNDECIDED = 8  # jobs that are tried both late and with a later due date


def best_for_order(
    model: Model,
    sequence: Indices,
    aim: Aim = TOTAL_COST,
    give_up: Callable[[], bool] = lambda: False,
    most_splits: int | None = None,
) -> Plan:
    """Return the cheapest plan with this order, or the best among ``most_splits`` splits."""
    best = model.plan(sequence, np.zeros(model.n))
    if not (model.columns.shortest < model.columns.longest).any():
        return best
    for variant in _variants(model, sequence, MOST_UNDECIDED if most_splits is None else 0):
        order = Order(variant, sequence)
        plan, row = best_for_split(order, None, aim, math.inf, give_up)
        best = min(best, plan, key=aim.rank)
        if variant.has_lumps:
            best = _best_over_splits(order, aim, best, row, give_up, most_splits)
    return best


def _variants(model: Model, sequence: Indices, most: int) -> Iterator[Model]:
    """Settle which jobs pay for a later due date, in every way that their times leave open."""
    c, delayable = model.columns, model.delayable
    if not delayable.any():
        yield model
        return
    choices = []
    for time in (c.longest, c.shortest):
        tardiness = np.empty(model.n)
        tardiness[sequence] = time[sequence].cumsum() - model.prices.size
        choices.append(delayable & ((model.prices.delay_price - c.gamma) * tardiness < c.late_lump))
    surely, possibly = choices
    undecided = np.flatnonzero(possibly & ~surely)
    if undecided.size > most:
        yield from map(model.with_delayed, choices)
        return
    for picks in itertools.product((False, True), repeat=undecided.size):
        surely[undecided] = picks
        yield model.with_delayed(surely)


def _best_over_splits(
    order: Order, aim: Aim, best: Plan, row: Row, give_up: Callable[[], bool], most: int | None
) -> Plan:
    """Solve the split with the least bound, until the multipliers found rule out the rest."""
    model, lag = order.model, order.model.prices.lag
    points = best.clock[1 - lag : model.n + 1 - lag, 0]
    centres = np.searchsorted(points, [best.placement.opens[0], best.placement.closes[0]])
    near = (np.arange(max(c - SPLIT_RANGE, 0), min(c + SPLIT_RANGE, model.n) + 1) for c in centres)
    early, punctual = (grid.ravel() for grid in np.meshgrid(*near))
    possible = (early <= punctual) & ((early == 0) | model.can_be_early)
    early, punctual = early[possible], punctual[possible]
    bounds = np.full(early.size, -np.inf)
    for _ in range(early.size if most is None else most):
        cutoff = aim.score(best) * (1 - LEAST_GAP)
        bounds = np.maximum(bounds, _split_bounds(order, aim, row, early, punctual))
        hopeful = bounds < cutoff
        early, punctual, bounds = early[hopeful], punctual[hopeful], bounds[hopeful]
        if not early.size or give_up():
            break
        i = int(bounds.argmin())
        bounds[i] = np.inf
        plan, row = best_for_split(order, Split(early[i], punctual[i]), aim, cutoff, give_up)
        best = min(best, plan, key=aim.rank)
    return best


def _split_bounds(order: Order, aim: Aim, row: Row, early: Indices, punctual: Indices) -> Floats:
    """Evaluate the Lagrangian of many splits at once, from running sums."""
    model, prices = order.model, order.model.prices
    weights = row.timing * order.weights + np.array([[row.start], [row.size], [0.0]])
    # A place before the first position and one after the last stand for "no job on the edge".
    before, inside, behind = (
        np.pad(job_cost(model, order.sequence, weight, row.resource), 1) for weight in weights
    )
    opening, closing = early + 1 - prices.lag, punctual + 1 - prices.lag
    if prices.size_given and prices.size == 0:  # Only jobs that take no time fit inside.
        cramped = np.append(0, np.pad(model.columns.shortest[order.sequence] > 0, 1).cumsum())
        blocked = cramped[closing] > cramped[opening + 1]
        middle = np.where(np.pad(model.columns.shortest[order.sequence] > 0, 1), 0.0, inside)
    else:
        blocked, middle = np.zeros(early.size, bool), inside
    sum_before, sum_inside = (np.append(0.0, part.cumsum()) for part in (before, middle))
    sum_behind = np.append(behind[::-1].cumsum()[::-1], 0.0)
    two_edges = np.minimum(before, inside)[opening] + np.minimum(inside, behind)[closing]
    two_edges += sum_inside[closing] - sum_inside[opening + 1]
    one_edge = np.minimum(np.minimum(before, inside), behind)[opening]
    bounds: Floats = np.where(opening == closing, one_edge, two_edges)
    bounds += sum_before[opening] + sum_behind[closing + 1] - row.size * prices.size
    bounds += prices.start * np.minimum(-row.start, row.timing * order.idle_rates[early])
    bounds += row.timing * (order.lumps_early[early] + order.lumps_late[punctual])
    bounds -= aim.constant_term(row.timing, row.resource)
    return np.where(blocked, np.inf, bounds)
