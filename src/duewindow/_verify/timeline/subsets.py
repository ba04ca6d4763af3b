"""The optimum of a few jobs, found again by a dynamic programme over subsets.

For each set it keeps the least cost on one machine by each time, as rows (time, cost, slope).
The certificate holds nothing.
"""

import numpy as np

from duewindow._jit import kernel, lean_kernel, signed
from duewindow._model.result import Certificate
from duewindow._types import Floats, Indices
from duewindow._verify.dates import ON_EDGE, Dates
from duewindow._verify.require import require

MOST_JOBS, MOST_ROWS = 16, 100_000_000


def bound(dates: Dates, fee: Floats, proof: Certificate) -> float:
    n, jobs = fee.size, np.column_stack((*dates[:11], fee))
    require(n <= MOST_JOBS, f"subsets prove nothing about over {MOST_JOBS} jobs")
    rows, first, done = np.zeros((4096, 3)), np.zeros((1 << n) + 1, np.int64), 1
    first[1] = 1
    while done < 1 << n:
        stop = min(done + 256, 1 << n)
        if (done := _fill_sets(jobs, done, stop, rows, first)) < stop:
            require(len(rows) < MOST_ROWS, "the subsets take too much memory")
            rows = np.vstack((rows, np.empty_like(rows)))
    times = np.unique(rows[first[-2] * (dates.machines == 1) : first[-1], 0])

    def cost_by(index: int) -> float:
        return _shared_out(rows, first, times[index], min(dates.machines, n))

    require(times.size, "no plan meets the deadlines")
    # Between two rows' times the total is concave, and without θ it only falls with time.
    extra, last = dates.theta * (times - dates.soonest_finish), times.size - 1
    ranges = [(0, last, cost_by(last))]
    best = ranges[0][2] + extra[last]
    while ranges:
        ranges.sort(key=lambda part: -extra[part[0]] - part[2])
        low, high, cost_at_high = ranges.pop()
        if low < high and extra[low] + cost_at_high < best:
            cost = cost_by(middle := (low + high) // 2)
            best = min(best, cost + extra[middle])
            ranges += [(low, middle, cost), (middle + 1, high, cost_at_high)]
    return float(best - dates.floor.sum())


@kernel
def _shared_out(rows: Floats, first: Indices, finish: float, machines: int) -> float:
    alone = np.full(first.size - 1, np.inf)
    for subset in range(alone.size):
        for row in range(first[subset], first[subset + 1]):
            if rows[row, 0] <= finish:
                alone[subset] = rows[row, 1] + rows[row, 2] * (finish - rows[row, 0])
    best = alone.copy()
    for _ in range(machines - 1):
        for subset in range(alone.size - 1, 0, -1):
            part = subset
            while 2 * part > subset:  # The part holds the set's last job.
                best[subset] = min(best[subset], alone[part] + best[subset - part])
                part = (part - 1) & subset
    return float(best[-1])


@kernel
def _fill_sets(jobs: Floats, begin: int, stop: int, rows: Floats, first: Indices) -> int:
    """Return the first set that is not done, which is ``stop`` unless the rows run out."""
    for subset in range(begin, stop):
        size = 0
        for j in range(len(jobs)):
            if subset >> j & 1:
                size += 12 * (first[subset - (1 << j) + 1] - first[subset - (1 << j)])
        segments, count = np.empty((size, 4)), signed(0)
        for j in range(len(jobs)):
            if subset >> j & 1:
                before = rows[first[subset - (1 << j)] : first[subset - (1 << j) + 1]]
                count = _list_segments(jobs[j], before, segments, count)
        count = _envelope(segments[:count], rows[first[subset] :])
        if count < 0:
            return subset
        first[subset + 1] = first[subset] + count
    return stop


@lean_kernel
def _list_segments(job: Floats, before: Floats, out: Floats, count: int) -> int:
    """List the job's ends after each row, as (first end, last end, cost, slope).

    Over one row the cost is linear in the start and in the time, so it is least on the border
    of their rectangle: one of the two is at an extreme.
    """
    shortest, longest, alpha, opens, due, fee = job[0], job[1], job[2], job[7], job[8], job[11]
    for row in range(len(before)):
        soonest = max(before[row, 0], job[9])
        latest = before[row + 1, 0] if row + 1 < len(before) else np.inf
        for side in range((4 if shortest < longest else 1) * (soonest < latest)):
            start, time = latest if side == 3 else soonest, shortest if side else longest
            last, slope = (latest + time, before[row, 2]) if side < 2 else (start + longest, -fee)
            cost = (
                before[row, 1] + before[row, 2] * (start - before[row, 0]) + fee * (longest - time)
            )
            for zone in range(3):
                low = max(start + time, (-np.inf, opens, due)[zone])
                high = min(last, job[10], (opens, due, np.inf)[zone])
                if low < np.inf and low - high <= 2 * ON_EDGE * low:
                    missed = (job[3] * (opens - low) + job[5], 0.0, job[4] * (low - due) + job[6])[
                        zone
                    ]
                    out[count, 2] = cost + slope * (low - (start + time)) + (alpha * low + missed)
                    out[count, 3] = min(slope + (alpha - job[3], alpha, alpha + job[4])[zone], 0.0)
                    out[count, 0], out[count, 1] = low, max(low, high) if out[count, 3] else low
                    count += 1
    return count


@kernel
def _envelope(segments: Floats, out: Floats) -> int:
    """Sweep out the running minimum of falling segments. Return its rows, or -1 if too many."""
    order, active = np.argsort(segments[:, 0]), np.empty(len(segments), np.int64)
    lowest = segments[:, 2] + segments[:, 3] * (segments[:, 1] - segments[:, 0])
    begun = open_count = count = 0
    now, level = segments[order[0], 0] if order.size else np.inf, np.inf
    while now < np.inf:
        while begun < order.size and (
            segments[order[begun], 0] <= now or lowest[order[begun]] >= level
        ):
            active[open_count], open_count, begun = order[begun], open_count + 1, begun + 1
        until, kept = segments[order[begun], 0] if begun < order.size else np.inf, 0
        for s in active[:open_count]:
            if segments[s, 1] <= now:
                level = min(level, lowest[s])
            elif lowest[s] < level:
                active[kept], kept, until = s, kept + 1, min(until, segments[s, 1])
        open_count, cost, slope = kept, level, 0.0
        for s in active[:kept]:
            here = segments[s, 2] + segments[s, 3] * (now - segments[s, 0])
            if here < cost:
                cost, slope = here, segments[s, 3]
        while True:  # Up to `until`, only a steeper line can take over.
            if count and out[count - 1, 0] == now:
                count -= 1
            is_new = count == 0 or out[count - 1, 2] != slope
            if is_new or abs(
                out[count - 1, 1] + slope * (now - out[count - 1, 0]) - cost
            ) > ON_EDGE * abs(cost):
                if count == len(out):
                    return -1
                out[count, 0], out[count, 1], out[count, 2], count = now, cost, slope, count + 1
            crossing, steeper = until, -1
            for s in active[:kept]:
                above = segments[s, 2] + segments[s, 3] * (now - segments[s, 0]) - cost
                if segments[s, 3] < slope and now + above / (slope - segments[s, 3]) < crossing:
                    crossing, steeper = max(now + above / (slope - segments[s, 3]), now), s
            now = crossing
            if steeper < 0:
                break
            slope = segments[steeper, 3]
            cost = segments[steeper, 2] + slope * (now - segments[steeper, 0])
    return count
