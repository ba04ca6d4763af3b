"""The cheapest path along the time grid, by dynamic programming from the end backward.

A path passes four *sections*: prompt, early, inside and late. Each lists its options in Smith's
order, and the path takes any of them. One more job may cross each edge of the window. An
option costs its true cost less its job's dual, and nothing makes the path use each job once.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, lean_kernel, signed, unsigned
from duewindow._solvers.frames.prices import Columns
from duewindow._solvers.shared.sums import add
from duewindow._solvers.zones.model import CLOSING, OPENING
from duewindow._solvers.zones.options import EARLY_ZONE, INSIDE_ZONE, LATE_ZONE, PROMPT_ZONE
from duewindow._types import Flags, Floats, Indices

NO_JOB, FINISH = -1, -2  # Instead of a crossing job: the next section follows, or nothing does.

# The *marks* of a path: its window, and the states at which its sections meet. Those are how long
# before the start the early jobs end, where the inside jobs begin and end, and how long after
# the window the late jobs begin.
START, SIZE, EARLY_END, INSIDE_BEGIN, INSIDE_END, LATE_BEGIN = MARKS = range(6)


class Stages(NamedTuple):
    """The sections' options, in running order. A *state* is the work done in the section."""

    job: Indices
    role: Flags
    time: Indices
    slope: Floats  # the cost is `cost + slope * state`
    cost: Floats
    low: Indices  # the band of states from which it may be taken
    high: Indices  # one past its end
    memory: Indices  # where its decisions begin in `Tables.taken`
    section: Indices  # where each section begins, and where the last ends


class Crossings(NamedTuple):
    """The options that may cross an edge."""

    job: Indices
    time: Indices
    cost: Floats  # whatever the place
    roles: Flags  # a bit for each role allowed


class Layout(NamedTuple):
    """The window, in steps of the grid. Rates are for each step."""

    low: Indices  # by mark
    high: Indices  # A size has a range only if it is chosen, and then ends on a job's point.
    start_rate: float
    size_rate: float
    makespan: float
    delay_price: float
    lag: int
    constant: float  # what every path pays


class Tables(NamedTuple):
    """By state: the least cost from there on, and the way to go at the section's end."""

    prompt: Floats
    early: Floats  # its last state is the window's start
    inside: Floats
    late: Floats  # two rows: for the least size, and for the greatest
    from_prompt: Indices  # the early state at which work resumes
    from_early: Indices  # a crossing
    from_inside: Indices
    taken: Flags  # two rows, like `late`
    wider_duals: Floats  # less what a late job pays more at the greatest size
    spare: Floats
    queue: Indices


class Graph(NamedTuple):
    """All that a pass needs. Prices are for each step of the grid."""

    columns: Columns
    layout: Layout
    stages: Stages
    crossings: Crossings
    tables: Tables


class Path(NamedTuple):
    """What the path does with each job. A job used twice shows its last use."""

    uses: Floats
    role: Flags
    time: Indices
    marks: Indices


@lean_kernel
def _take_stage(
    rest: Floats, spare: Floats, taken: Flags, low: int, time: int, cost: float, slope: float
) -> None:
    """Offer one option to a band of states. Two plain loops let the compiler use vectors."""
    here, there = rest[low : low + taken.size], rest[low + time : low + time + taken.size]
    for i in range(taken.size):
        spare[unsigned(i)] = there[unsigned(i)] + (cost + slope * np.int32(i))
    for i in range(taken.size):
        old, new = here[unsigned(i)], spare[unsigned(i)]
        taken[unsigned(i)] = new < old
        here[unsigned(i)] = new if new < old else old


@lean_kernel
def _pass_section(
    stages: Stages, zone: int, duals: Floats, rest: Floats, spare: Floats, taken: Flags
) -> None:
    for q in range(stages.section[zone + 1] - 1, stages.section[zone] - 1, -1):
        low, slope, first = stages.low[q], stages.slope[q], stages.memory[q]
        cost = stages.cost[q] - duals[stages.job[q]] + slope * low
        decisions = taken[first : first + stages.high[q] - low]
        _take_stage(rest, spare, decisions, low, stages.time[q], cost, slope)


@inline
def _crossing_cost(c: Columns, layout: Layout, j: int, time: int, begin: int, size: int) -> float:
    """Price a job that begins ``begin`` steps after the window's start."""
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
def _upper_share(layout: Layout, size: int) -> float:
    return float(size - layout.low[SIZE]) / max(signed(layout.high[SIZE] - layout.low[SIZE]), 1)


@lean_kernel
def _close_chosen_window(
    c: Columns, layout: Layout, crossings: Crossings, duals: Floats, tables: Tables
) -> None:
    """The late jobs' cost is concave in the size, so its secant is a bound."""
    inside, late = tables.inside, tables.late
    for size in range(inside.size):
        inside[size], tables.from_inside[size] = np.inf, NO_JOB
    for size in range(layout.low[SIZE], inside.size):
        share = _upper_share(layout, size)
        if not layout.lag and late[0, 0] < np.inf:
            inside[size] = (1.0 - share) * late[0, 0] + share * late[1, 0]
        for i in range(crossings.job.size * layout.lag):  # The window closes as a job starts.
            j, time = crossings.job[i], crossings.time[i]
            cost = crossings.cost[i] - duals[j] + _crossing_cost(c, layout, j, time, size, size)
            cost += (1.0 - share) * late[0, time] + share * late[1, time]
            if crossings.roles[i] >> CLOSING & 1 and cost < inside[size]:
                inside[size], tables.from_inside[size] = cost, i
        inside[size] += layout.size_rate * (size - layout.low[SIZE])


@lean_kernel
def _cross(
    c: Columns,
    layout: Layout,
    crossings: Crossings,
    duals: Floats,
    role: int,
    before: Floats,
    origin: int,
    way: Indices,
    behind: Floats,
    edge: int,
) -> None:
    """Join two sections by each job that can run across ``edge``, in steps after the start.

    ``origin`` is the state of ``before`` at the window's start.
    """
    for i in range(crossings.job.size):
        if crossings.roles[i] >> role & 1:
            j, time = crossings.job[i], crossings.time[i]
            first = max(edge - time + (role == CLOSING), -origin)
            stop = min(edge + (role == CLOSING), before.size - origin, behind.size + edge - time)
            for begin in range(first, stop):
                cost = _crossing_cost(c, layout, j, time, begin, layout.high[SIZE])
                cost += crossings.cost[i] - duals[j] + behind[unsigned(begin + time - edge)]
                if cost < before[unsigned(origin + begin)]:
                    before[unsigned(origin + begin)], way[unsigned(origin + begin)] = cost, i


@lean_kernel
def _join_prompt(layout: Layout, tables: Tables) -> None:
    """Let the early jobs follow the prompt ones, so that the start falls in its range.

    That is a sliding minimum, kept in a queue of early states whose costs rise.
    """
    early, queue, capacity = tables.early, tables.queue, tables.early.size - 1
    head = tail = ahead = 0
    for work in range(tables.prompt.size - 1, -1, -1):
        while ahead <= min(layout.high[START] - work, capacity):  # work before the start
            tables.spare[ahead] = early[capacity - ahead] + layout.start_rate * ahead
            while tail > head and tables.spare[queue[tail - 1]] > tables.spare[ahead]:
                tail -= 1
            queue[tail] = ahead
            tail, ahead = tail + 1, ahead + 1
        while tail > head and queue[head] < layout.low[START] - work:
            head += 1
        tables.prompt[work] = np.inf
        if tail > head:
            tables.prompt[work] = tables.spare[queue[head]] + layout.start_rate * work
            tables.from_prompt[work] = capacity - queue[head]


@lean_kernel
def _keep_between(costs: Floats, low: int, high: int) -> None:
    costs[: max(low, 0)] = np.inf
    costs[max(high + 1, 0) :] = np.inf


@lean_kernel
def cheapest_path(graph: Graph, duals: Floats) -> float:
    """Fill the tables, and return the bound: the duals' sum plus the cheapest path.

    Within a section, each option in turn sets rest[s] = min(rest[s], its cost + rest[s + time]).
    A section starts from the table of the next one, reached directly or by a crossing job.
    """
    c, layout, stages, crossings, tables = graph
    total = error = 0.0
    for j in range(duals.size):
        total, error = add(total, error, duals[j])
        tables.wider_duals[j] = duals[j] - c.alpha[j] * (layout.high[SIZE] - layout.low[SIZE])
    early, inside, spare, taken = tables.early, tables.inside, tables.spare, tables.taken[0]
    size, capacity, fixed = layout.low[SIZE], early.size - 1, layout.low[SIZE] == layout.high[SIZE]
    for row in range(1 if fixed else 2):  # The late jobs.
        tables.late[row, :] = 0.0
        own = tables.wider_duals if row else duals
        _pass_section(stages, LATE_ZONE, own, tables.late[row], spare, tables.taken[row])
        _keep_between(tables.late[row], layout.low[LATE_BEGIN], layout.high[LATE_BEGIN])
    late = tables.late[0]
    if fixed:  # Across the window's end, and back through the window.
        inside[:], tables.from_inside[:] = 0.0, FINISH
        if late[0] < 0.0:
            inside[size], tables.from_inside[size] = late[0], NO_JOB
        _cross(c, layout, crossings, duals, CLOSING, inside, 0, tables.from_inside, late, size)
    else:
        _close_chosen_window(c, layout, crossings, duals, tables)
    _keep_between(inside, layout.low[INSIDE_END], layout.high[INSIDE_END])
    _pass_section(stages, INSIDE_ZONE, duals, inside, spare, taken)
    _keep_between(inside, layout.low[INSIDE_BEGIN], layout.high[INSIDE_BEGIN])
    # Across the window's start, and back through the early and the prompt jobs.
    early[:], tables.from_early[:] = np.inf, NO_JOB
    early[capacity] = inside[0]
    _cross(c, layout, crossings, duals, OPENING, early, capacity, tables.from_early, inside, 0)
    if fixed:
        _cross(c, layout, crossings, duals, CLOSING, early, capacity, tables.from_early, late, size)
    _keep_between(early, capacity - layout.high[EARLY_END], capacity - layout.low[EARLY_END])
    _pass_section(stages, EARLY_ZONE, duals, early, spare, taken)
    _join_prompt(layout, tables)
    _pass_section(stages, PROMPT_ZONE, duals, tables.prompt, spare, taken)
    return float(tables.prompt[0] + total + error + layout.constant)


@lean_kernel
def _follow(stages: Stages, zone: int, taken: Flags, state: int, share: float, path: Path) -> int:
    for q in range(stages.section[zone], stages.section[zone + 1]):
        low = stages.low[q]
        if low <= state < stages.high[q] and taken[stages.memory[q] + state - low]:
            j = stages.job[q]
            path.uses[j] += share
            if share >= 0.5:
                path.role[j], path.time[j] = stages.role[q], stages.time[q]
            state += stages.time[q]
    return state


@lean_kernel
def _use_crossing(crossings: Crossings, i: int, role: int, path: Path) -> int:
    j = crossings.job[i]
    path.uses[j] += 1.0
    path.role[j], path.time[j] = role, crossings.time[i]
    return int(crossings.time[i])


@lean_kernel
def trace(graph: Graph, path: Path) -> None:
    """Follow the decisions that ``cheapest_path`` left. It must have found a path."""
    _, layout, stages, crossings, tables = graph
    taken, capacity, size = tables.taken[0], tables.early.size - 1, layout.high[SIZE]
    path.uses[:] = 0.0
    work = _follow(stages, PROMPT_ZONE, taken, 0, 1.0, path)
    path.marks[START] = work + capacity - tables.from_prompt[work]
    state = _follow(stages, EARLY_ZONE, taken, tables.from_prompt[work], 1.0, path)
    now = state - capacity  # counted from the window's start
    path.marks[EARLY_END], first = -now, tables.from_early[state]
    if first != NO_JOB:
        role = CLOSING if now + crossings.time[first] > size else OPENING
        now += _use_crossing(crossings, first, role, path)
    way = NO_JOB
    if now <= size:
        path.marks[INSIDE_BEGIN] = now
        now = path.marks[INSIDE_END] = _follow(stages, INSIDE_ZONE, taken, now, 1.0, path)
        way = tables.from_inside[now]
        if layout.low[SIZE] < size:
            size = now
        if way >= 0:
            now += _use_crossing(crossings, way, CLOSING, path)
    path.marks[SIZE], share = size, _upper_share(layout, size)
    if way != FINISH:
        path.marks[LATE_BEGIN] = now - size
        _follow(stages, LATE_ZONE, taken, now - size, 1.0 - share, path)
        if share > 0.0:
            _follow(stages, LATE_ZONE, tables.taken[1], now - size, share, path)
