"""Find the best resources and timing for a fixed order of jobs with their own prices.

Without lump sums that is one linear programme, which `split.py` solves. A lump sum for being early
or late makes the cost jump. It is constant, though, once the *split* is fixed: how many jobs are
early, and how many are not late. So each split is a linear programme of its own. The multipliers
of any one of them give a Lagrangian bound for all the others (`regions.py`), and those bounds rule
out most splits unsolved.

Under individual windows, a job may also pay for a later due date instead of being late. Those
choices are settled first.
"""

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
from duewindow._solvers.zones.tuning import MOST_UNDECIDED, SPLIT_RANGE, SPLITS_A_PIECE
from duewindow._types import Floats, Indices


def best_for_order(
    model: Model,
    sequence: Indices,
    aim: Aim = TOTAL_COST,
    give_up: Callable[[], bool] = lambda: False,
    most_splits: int | None = None,
) -> Plan:
    """Return the best plan with this order, or the best so far once ``give_up`` says so.

    With ``most_splits``, the search is a quick one that solves only the most promising splits.
    """
    best = model.plan(sequence, np.zeros(model.n))
    if not (model.columns.shortest < model.columns.longest).any():
        return best
    for variant in _variants(model, sequence, MOST_UNDECIDED if most_splits is None else 0):
        order = Order(variant, sequence)
        plan, row = best_for_split(order, None, aim, math.inf, give_up)
        best = min(best, plan, key=aim.rank)
        if give_up():
            break
        if variant.has_lumps:
            best = _best_over_splits(order, aim, best, row, give_up, most_splits)
    return best


def _variants(model: Model, sequence: Indices, most_undecided: int) -> Iterator[Model]:
    """Yield a model for each way to settle which jobs pay for a later due date.

    That pays while a job is only a little late, so for some jobs it depends on the resources. If
    more than ``most_undecided`` are like that, only the choices of none and of all are tried.
    """
    c, delayable = model.columns, model.delayable
    if not delayable.any():
        yield model
        return
    extra_price = model.prices.delay_price - c.gamma
    choices = []
    for time in (c.longest, c.shortest):
        tardiness = np.empty(model.n)
        tardiness[sequence] = time[sequence].cumsum() - model.prices.size
        choices.append(delayable & (extra_price * tardiness < c.late_lump))
    surely, possibly = choices
    undecided = np.flatnonzero(possibly & ~surely)
    if undecided.size > most_undecided:
        yield from map(model.with_delayed, choices)
        return
    delayed = surely.copy()
    for picks in itertools.product((False, True), repeat=undecided.size):
        delayed[undecided] = picks
        yield model.with_delayed(delayed)


def _best_over_splits(
    order: Order,
    aim: Aim,
    best: Plan,
    row: Row,
    give_up: Callable[[], bool],
    most_splits: int | None,
) -> Plan:
    """Keep solving the split with the least bound, until the multipliers rule out all the rest.

    ``best`` is the best plan so far, and ``row`` holds the multipliers for the first bounds.
    """
    early, punctual = _splits_near(order.model, best)
    bounds = np.full(early.size, -np.inf)
    piece_size = max(SPLITS_A_PIECE, order.model.n)
    for _ in range(early.size if most_splits is None else most_splits):
        cutoff = aim.score(best) * (1 - LEAST_GAP)
        for begin in range(0, early.size, piece_size):
            if give_up():
                return best
            piece = slice(begin, begin + piece_size)
            new_bounds = _split_bounds(order, aim, row, early[piece], punctual[piece])
            bounds[piece] = np.maximum(bounds[piece], new_bounds)
        is_open = bounds < cutoff
        early, punctual, bounds = early[is_open], punctual[is_open], bounds[is_open]
        if not early.size or give_up():
            break
        i = int(bounds.argmin())
        bounds[i] = np.inf  # This drops it in the next round.
        plan, row = best_for_split(order, Split(early[i], punctual[i]), aim, cutoff, give_up)
        best = min(best, plan, key=aim.rank)
    return best


def _splits_near(model: Model, plan: Plan) -> tuple[Indices, Indices]:
    """List the splits near a plan's own, as counts of early jobs and of jobs that are not late."""
    first = 1 - model.prices.lag  # The clock is read at completions, or with a lag at starts.
    points = plan.clock[first : first + model.n, 0]
    counts = np.searchsorted(points, [plan.placement.opens[0], plan.placement.closes[0]])
    ranges = [np.arange(max(k - SPLIT_RANGE, 0), min(k + SPLIT_RANGE, model.n) + 1) for k in counts]
    early, punctual = (grid.ravel() for grid in np.meshgrid(*ranges))
    possible = (early <= punctual) & ((early == 0) | model.can_be_early)
    return early[possible], punctual[possible]


def _split_bounds(order: Order, aim: Aim, row: Row, early: Indices, punctual: Indices) -> Floats:
    """Return the Lagrangian bound of each split at the multipliers ``row``, from running sums.

    A split puts each job in one region: before the window, inside it, or behind it. Only the job
    on each edge may run in several, and it pays the least of their costs.
    """
    model, prices = order.model, order.model.prices
    weights = row.timing * order.weights + np.array([[row.start], [row.size], [0.0]])
    # By position. One before the first and one after the last stand for "no job on the edge".
    before, inside, behind = (
        np.pad(job_cost(model, order.sequence, weight, row.resource), 1) for weight in weights
    )
    opening = early + 1 - prices.lag  # the position of the job on the window's start
    closing = punctual + 1 - prices.lag  # and on its end
    impossible = np.zeros(early.size, bool)
    wholly_inside = inside
    if prices.size_given and prices.size == 0:
        # Only jobs that take no time fit inside. The huge costs of the others would swamp the sums.
        takes_time = np.pad(model.columns.shortest[order.sequence] > 0, 1)
        count_so_far = np.append(0, takes_time.cumsum())
        impossible = count_so_far[closing] > count_so_far[opening + 1]
        wholly_inside = np.where(takes_time, 0.0, inside)
    sum_before, sum_inside = (np.append(0.0, part.cumsum()) for part in (before, wholly_inside))
    sum_behind = np.append(behind[::-1].cumsum()[::-1], 0.0)

    # The jobs from edge to edge. One job may also lie on both edges.
    two_jobs = np.minimum(before, inside)[opening] + np.minimum(inside, behind)[closing]
    two_jobs += sum_inside[closing] - sum_inside[opening + 1]
    one_job = np.minimum(np.minimum(before, inside), behind)[opening]
    bounds: Floats = np.where(opening == closing, one_job, two_jobs)
    # The other jobs, the value of the two capacities, the lump sums, and the value of a cap.
    bounds += sum_before[opening] + sum_behind[closing + 1] - row.size * prices.size
    bounds += prices.start * np.minimum(-row.start, row.timing * order.idle_rates[early])
    bounds += row.timing * (order.lumps_early[early] + order.lumps_late[punctual])
    bounds -= aim.constant_term(row.timing, row.resource)
    return np.where(impossible, np.inf, bounds)
