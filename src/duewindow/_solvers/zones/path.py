"""The Lagrangian bound of the exact step: a shortest path along the time grid.

All times here are whole numbers of grid steps. A schedule runs through four *zones*: prompt (early
jobs that run from time 0), early (packed against the window's start), inside the window, and late.
Within a zone, some best schedule follows Smith's ratio rule. So each zone lists its *options*, a
job with one processing time, in that order, and a schedule takes some of them. One more job may run
across each edge of the window, out of order. Such a series of choices is a *path*.

The rule that each job runs exactly once is relaxed. Job j gets a dual λ_j, and each of its options
costs its true cost less λ_j. Some best schedule is a path, on which the duals add up to Σλ. So Σλ
plus the cheapest path is a lower bound, whatever the duals are.

Dynamic programming finds that path, from the last zone back to the first. The *state* is the time
at which the next option of the zone would begin:

    prompt   counted from time 0
    early    counted so that the table's last state is the window's start
    inside   counted from the window's start
    late     counted from the window's end

`network.py` builds the graph, and `subgradient.py` improves the duals. A job's *point* is the
moment that is held against the window: its completion, or its start if ``lag`` is 1.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, lean_kernel, signed, unsigned
from duewindow._solvers.frames.prices import Columns
from duewindow._solvers.shared.sums import add
from duewindow._solvers.zones.model import CLOSING, OPENING
from duewindow._solvers.zones.options import EARLY_ZONE, INSIDE_ZONE, LATE_ZONE, PROMPT_ZONE
from duewindow._types import Flags, Floats, Indices

# These stand in for the index of a crossing job.
NO_JOB = -1  # The next zone follows at once.
FINISH = -2  # The path ends here, with no late jobs.

# A path's *boundaries* are its window and the times at which its zones meet. The search branches
# on their ranges.
BOUNDARIES = range(6)
START = 0  # of the window
SIZE = 1  # of the window
EARLY_END = 2  # how long before the window's start the early jobs end
INSIDE_BEGIN = 3  # how long after the window's start the inside jobs begin
INSIDE_END = 4  # and how long after it they end
LATE_BEGIN = 5  # how long after the window's end the late jobs begin

# The late zone is solved for both ends of the size's range. These are the rows of its tables.
LEAST_SIZE, GREATEST_SIZE = range(2)


class Stages(NamedTuple):
    """The options of all zones, in running order. Each is one stage of the dynamic programme."""

    job: Indices
    role: Flags
    time: Indices
    slope: Floats  # Taken at a state, it costs `cost + slope * state`.
    cost: Floats
    low: Indices  # the first state from which it may be taken
    high: Indices  # one past the last
    offset: Indices  # where its decisions, one for each of those states, begin in `Tables.taken`
    zone_begin: Indices  # by zone: its first stage; and at the end, the number of stages


class Crossings(NamedTuple):
    """The options that may run across an edge of the window."""

    job: Indices
    time: Indices
    cost: Floats  # the part that does not depend on when it runs
    roles: Flags  # a bit for each role that the job may take


class Layout(NamedTuple):
    """The ranges of the boundaries, and the prices that all jobs share, for each grid step."""

    low: Indices  # by boundary: its least value
    high: Indices  # and its greatest. A size with a range is chosen, and ends on a job's point.
    start_rate: float  # the price of a chosen start
    size_rate: float  # the price of a chosen size
    makespan: float
    delay_price: float  # the price of a later due date, which a job may pay instead of being late
    lag: int
    constant: float  # what every path pays


class Tables(NamedTuple):
    """The dynamic programme's values and decisions. ``cheapest_path`` fills them."""

    # By state: the least cost from there to the end of the path.
    prompt: Floats
    early: Floats
    inside: Floats
    late: Floats  # with a row for LEAST_SIZE and one for GREATEST_SIZE
    # By the state at which a zone ends: how the path goes on.
    from_prompt: Indices  # the early state at which work resumes, after any idle time
    from_early: Indices  # the index of a crossing, or NO_JOB
    from_inside: Indices  # the same, or FINISH
    taken: Flags  # whether a stage is taken at a state; the second row is only for the late zone
    # Working space.
    wider_duals: Floats  # by job: its dual, less what it pays more if late at the greatest size
    scratch: Floats
    queue: Indices


class Graph(NamedTuple):
    """All that a pass needs. The prices in ``columns`` are for each grid step."""

    columns: Columns
    layout: Layout
    stages: Stages
    crossings: Crossings
    tables: Tables


class Path(NamedTuple):
    """What a path does. For a job that it uses twice, the role and time are of the last use."""

    uses: Floats  # by job: how often it runs; a fraction where two late paths are mixed
    role: Flags
    time: Indices
    boundaries: Indices


class _Junction(NamedTuple):
    """Two zones that a job may join by running across the edge between them."""

    before: Floats  # the earlier zone's table, which is updated
    choice: Indices  # by its states: the best crossing, which is updated too
    origin: int  # its state at the window's start
    behind: Floats  # the later zone's table, whose states count from the edge
    edge: int  # in steps after the window's start


@lean_kernel
def _take_stage(
    rest: Floats, scratch: Floats, taken: Flags, low: int, time: int, cost: float, slope: float
) -> None:
    """Offer one option at each state s = low + i, and record in ``taken[i]`` whether it pays.

    This sets rest[s] = min(rest[s], cost + slope·i + rest[s + time]). It is the hottest loop. Two
    loops with no branch and no overlap let the compiler use vector instructions.
    """
    here = rest[low : low + taken.size]
    there = rest[low + time : low + time + taken.size]
    for i in range(taken.size):
        scratch[unsigned(i)] = there[unsigned(i)] + (cost + slope * np.int32(i))
    for i in range(taken.size):
        old, new = here[unsigned(i)], scratch[unsigned(i)]
        taken[unsigned(i)] = new < old
        here[unsigned(i)] = new if new < old else old


@lean_kernel
def _pass_zone(
    stages: Stages, zone: int, duals: Floats, rest: Floats, scratch: Floats, taken: Flags
) -> None:
    """Turn ``rest`` from the costs after a zone into the costs before it, last option first."""
    for stage in range(stages.zone_begin[zone + 1] - 1, stages.zone_begin[zone] - 1, -1):
        low = stages.low[stage]
        slope = stages.slope[stage]
        offset = stages.offset[stage]
        cost = stages.cost[stage] - duals[stages.job[stage]] + slope * low
        decisions = taken[offset : offset + stages.high[stage] - low]
        _take_stage(rest, scratch, decisions, low, stages.time[stage], cost, slope)


@inline
def _crossing_cost(c: Columns, layout: Layout, j: int, time: int, begin: int, size: int) -> float:
    """Price job j if it begins ``begin`` steps after the start of a window of this size."""
    end = begin + time
    point = begin if layout.lag else end
    cost = c.alpha[j] * end + layout.makespan * (end - max(begin, 0))
    if point < 0:
        cost += c.early_lump[j] - c.beta[j] * point
    elif point > size:
        late = point - size
        cost += min(c.gamma[j] * late + c.late_lump[j], layout.delay_price * late)
    return float(cost)


@inline
def _share_of_range(layout: Layout, size: int) -> float:
    """Return how far up its range a size lies, from 0 at the least to 1 at the greatest."""
    return float(size - layout.low[SIZE]) / max(signed(layout.high[SIZE] - layout.low[SIZE]), 1)


@lean_kernel
def _close_chosen_window(
    c: Columns, layout: Layout, crossings: Crossings, duals: Floats, tables: Tables
) -> None:
    """Fill the inside table with the cost of closing the window at each state, and of the rest.

    Each late path's cost is linear in the size, so the least of them is concave. The straight
    line between its values at the least and the greatest size is therefore a lower bound.
    """
    late = tables.late
    least = layout.low[SIZE]
    tables.inside[:] = np.inf
    tables.from_inside[:] = NO_JOB
    # These three are indexed by how far the size is above its least.
    best, choice, shares = tables.inside[least:], tables.from_inside[least:], tables.scratch
    for k in range(best.size):
        shares[k] = _share_of_range(layout, least + k)
    if layout.lag:  # The window closes as a job starts, on time, and that job runs across its end.
        for i in range(crossings.job.size):
            if crossings.roles[i] & (1 << CLOSING):
                j, time = crossings.job[i], crossings.time[i]
                fixed_cost = crossings.cost[i] - duals[j]
                alpha, makespan_cost = c.alpha[j], layout.makespan * time
                at_least, at_greatest = late[LEAST_SIZE, time], late[GREATEST_SIZE, time]
                for k in range(best.size):  # It is hot, and has no branch so as to use vectors.
                    share, old = shares[unsigned(k)], best[unsigned(k)]
                    new = fixed_cost + (alpha * np.int32(least + k + time) + makespan_cost)
                    new += (1.0 - share) * at_least + share * at_greatest
                    choice[unsigned(k)] = i if new < old else choice[unsigned(k)]
                    best[unsigned(k)] = new if new < old else old
    elif late[LEAST_SIZE, 0] < np.inf:  # It closes as a job ends, so no job runs across.
        for k in range(best.size):
            best[k] = (1.0 - shares[k]) * late[LEAST_SIZE, 0] + shares[k] * late[GREATEST_SIZE, 0]
    for k in range(best.size):
        best[k] += layout.size_rate * k


@lean_kernel
def _cross(
    c: Columns, layout: Layout, crossings: Crossings, duals: Floats, role: int, junction: _Junction
) -> None:
    """Try each job that may take ``role`` at each place where it runs across the edge.

    An OPENING job begins before the edge, and ends on it or later. A CLOSING job begins on it or
    earlier, and ends after it. Both its states must also lie within their tables.
    """
    before, choice, origin, behind, edge = junction
    shift = 1 if role == CLOSING else 0
    for i in range(crossings.job.size):
        if crossings.roles[i] & (1 << role):
            j, time = crossings.job[i], crossings.time[i]
            first = max(edge - time + shift, -origin)
            stop = min(edge + shift, before.size - origin, behind.size + edge - time)
            for begin in range(first, stop):
                cost = _crossing_cost(c, layout, j, time, begin, layout.high[SIZE])
                cost += crossings.cost[i] - duals[j] + behind[unsigned(begin + time - edge)]
                state = unsigned(origin + begin)
                if cost < before[state]:
                    before[state] = cost
                    choice[state] = i


@lean_kernel
def _join_prompt(layout: Layout, tables: Tables) -> None:
    """Fill the prompt table with the cost of going on to the early jobs from each state.

    After ``work`` steps of prompt jobs, the early jobs begin ``lead`` steps before the window, and
    work + lead must lie in the start's range. The best lead is thus a minimum over a range that
    slides with the work. It is kept in the usual queue of candidates whose costs rise.
    """
    early, queue, cost_by_lead = tables.early, tables.queue, tables.scratch
    at_start = early.size - 1
    head = tail = lead = 0
    for work in range(tables.prompt.size - 1, -1, -1):
        while lead <= min(layout.high[START] - work, at_start):
            cost_by_lead[lead] = early[at_start - lead] + layout.start_rate * lead
            while tail > head and cost_by_lead[queue[tail - 1]] > cost_by_lead[lead]:
                tail -= 1
            queue[tail] = lead
            tail += 1
            lead += 1
        while tail > head and queue[head] < layout.low[START] - work:
            head += 1
        tables.prompt[work] = np.inf
        if tail > head:
            tables.prompt[work] = cost_by_lead[queue[head]] + layout.start_rate * work
            tables.from_prompt[work] = at_start - queue[head]


@lean_kernel
def _keep_between(costs: Floats, low: int, high: int) -> None:
    """Forbid the states below ``low`` and above ``high``."""
    costs[: max(low, 0)] = np.inf
    costs[max(high + 1, 0) :] = np.inf


@lean_kernel
def cheapest_path(graph: Graph, duals: Floats) -> float:
    """Fill the tables, and return the bound: the sum of the duals plus the cheapest path.

    Each zone's table starts as the cost of going on to the next zone, directly or by a crossing
    job. The zone's own options are then offered to it. With no path, the bound is infinite.
    """
    c, layout, stages, crossings, tables = graph
    low, high = layout.low, layout.high
    early, inside, scratch = tables.early, tables.inside, tables.scratch
    taken = tables.taken[LEAST_SIZE]
    size = low[SIZE]
    size_is_fixed = size == high[SIZE]
    at_start = early.size - 1  # the early state at which the window opens

    dual_sum = rounding_error = 0.0
    for j in range(duals.size):
        dual_sum, rounding_error = add(dual_sum, rounding_error, duals[j])
        tables.wider_duals[j] = duals[j] - c.alpha[j] * (high[SIZE] - low[SIZE])

    # The late zone, for the least size, and for the greatest if that differs.
    for row in range(1 if size_is_fixed else 2):
        tables.late[row, :] = 0.0
        late_duals = tables.wider_duals if row == GREATEST_SIZE else duals
        _pass_zone(stages, LATE_ZONE, late_duals, tables.late[row], scratch, tables.taken[row])
        _keep_between(tables.late[row], low[LATE_BEGIN], high[LATE_BEGIN])
    late = tables.late[LEAST_SIZE]

    # The window's end, and the inside zone.
    if size_is_fixed:
        inside[:] = 0.0
        tables.from_inside[:] = FINISH
        if late[0] < 0.0:
            inside[size] = late[0]
            tables.from_inside[size] = NO_JOB
        inside_to_late = _Junction(inside, tables.from_inside, signed(0), late, size)
        _cross(c, layout, crossings, duals, signed(CLOSING), inside_to_late)
    else:
        _close_chosen_window(c, layout, crossings, duals, tables)
    _keep_between(inside, low[INSIDE_END], high[INSIDE_END])
    _pass_zone(stages, INSIDE_ZONE, duals, inside, scratch, taken)
    _keep_between(inside, low[INSIDE_BEGIN], high[INSIDE_BEGIN])

    # The window's start, and the early zone.
    early[:] = np.inf
    tables.from_early[:] = NO_JOB
    early[at_start] = inside[0]
    early_to_inside = _Junction(early, tables.from_early, at_start, inside, signed(0))
    _cross(c, layout, crossings, duals, signed(OPENING), early_to_inside)
    if size_is_fixed:  # One job may also run across the whole window.
        early_to_late = _Junction(early, tables.from_early, at_start, late, size)
        _cross(c, layout, crossings, duals, signed(CLOSING), early_to_late)
    _keep_between(early, at_start - high[EARLY_END], at_start - low[EARLY_END])
    _pass_zone(stages, EARLY_ZONE, duals, early, scratch, taken)

    # Any idle time, and the prompt zone.
    _join_prompt(layout, tables)
    _pass_zone(stages, PROMPT_ZONE, duals, tables.prompt, scratch, taken)
    return float(tables.prompt[0] + dual_sum + rounding_error + layout.constant)


@lean_kernel
def _follow(stages: Stages, zone: int, taken: Flags, state: int, share: float, path: Path) -> int:
    """Add the options taken in a zone from ``state`` on to the path. Return the state at its end.

    Each counts as ``share`` of a use. Of two mixed paths, the larger gives the roles and times.
    """
    for stage in range(stages.zone_begin[zone], stages.zone_begin[zone + 1]):
        low = stages.low[stage]
        if low <= state < stages.high[stage] and taken[stages.offset[stage] + state - low]:
            j = stages.job[stage]
            path.uses[j] += share
            if share >= 0.5:
                path.role[j] = stages.role[stage]
                path.time[j] = stages.time[stage]
            state += stages.time[stage]
    return state


@lean_kernel
def _use_crossing(crossings: Crossings, i: int, role: int, path: Path) -> int:
    """Add crossing i to the path, and return its processing time."""
    j = crossings.job[i]
    path.uses[j] += 1.0
    path.role[j] = role
    path.time[j] = crossings.time[i]
    return int(crossings.time[i])


@lean_kernel
def trace(graph: Graph, path: Path) -> None:
    """Fill in ``path`` from the decisions that ``cheapest_path`` left. It must have found one."""
    _, layout, stages, crossings, tables = graph
    taken = tables.taken[LEAST_SIZE]
    at_start = tables.early.size - 1
    size = layout.high[SIZE]
    path.uses[:] = 0.0

    prompt_work = _follow(stages, PROMPT_ZONE, taken, 0, 1.0, path)
    path.boundaries[START] = prompt_work + at_start - tables.from_prompt[prompt_work]
    state = _follow(stages, EARLY_ZONE, taken, tables.from_prompt[prompt_work], 1.0, path)
    now = state - at_start  # counted from the window's start
    path.boundaries[EARLY_END] = -now

    opening = tables.from_early[state]
    if opening != NO_JOB:
        role = CLOSING if now + crossings.time[opening] > size else OPENING
        now += _use_crossing(crossings, opening, role, path)

    closing = NO_JOB
    if now <= size:  # Otherwise one job ran across the whole window.
        path.boundaries[INSIDE_BEGIN] = now
        now = _follow(stages, INSIDE_ZONE, taken, now, 1.0, path)
        path.boundaries[INSIDE_END] = now
        closing = tables.from_inside[now]
        if layout.low[SIZE] < size:  # A chosen window closes here.
            size = now
        if closing != NO_JOB and closing != FINISH:
            now += _use_crossing(crossings, closing, CLOSING, path)
    path.boundaries[SIZE] = size

    if closing != FINISH:  # Mix the two late paths as `_close_chosen_window` mixed their costs.
        share = _share_of_range(layout, size)
        path.boundaries[LATE_BEGIN] = now - size
        _follow(stages, LATE_ZONE, taken, now - size, 1.0 - share, path)
        if share > 0.0:
            _follow(stages, LATE_ZONE, tables.taken[GREATEST_SIZE], now - size, share, path)
