"""Simulated annealing for order books on identical machines. It shares nothing with the solvers.

Jobs have a time, a due date, and prices on earliness and tardiness. A move shifts one job or swaps
two, as a rule to about the same time on some machine. The stretches around it are then timed anew,
out to where there is enough idle time, so a move's price does not grow with the book.
"""

import math
import time

import numba
import numpy as np

import duewindow as dw

TIME, DUE, EARLY, LATE = range(4)  # the columns of the table of jobs
STEPS_A_CALL = 20_000
HOT, COLD = 0.5, 0.002  # temperatures, as shares of the best plan's mean cost of a job


def anneal_book(problem: dw.Problem, seconds: float) -> float:
    """Return the least cost found in so much time."""
    costs, n, m = problem.costs, len(problem.jobs), problem.machines
    columns = problem.jobs.time, problem.window.due, costs.earliness, costs.tardiness
    jobs = np.column_stack(np.broadcast_arrays(*columns))
    queues, lengths, ends = np.zeros((m, n + 1), int), np.zeros(m, int), np.zeros((m, n + 1))
    loads = np.zeros(m)
    for j in np.lexsort((jobs[:, LATE] / jobs[:, TIME], jobs[:, DUE])):
        k = loads.argmin()
        queues[k, lengths[k]] = j
        lengths[k] += 1
        loads[k] += jobs[j, TIME]
    scratch = np.zeros((2, n + 1))
    cost = best = sum(
        _time_jobs(jobs, queues[k, : lengths[k]], 0.0, math.inf, ends[k], scratch) for k in range(m)
    )
    random = np.random.default_rng(0)
    _walk(jobs, queues, lengths, ends, cost, best, 0.0, random.random((0, 5)))  # to compile it
    began = time.perf_counter()
    while (done := (time.perf_counter() - began) / seconds) < 1:
        temperature = best / n * HOT * (COLD / HOT) ** done
        dice = random.random((STEPS_A_CALL, 5))
        cost, best = _walk(jobs, queues, lengths, ends, cost, best, temperature, dice)
    return best


@numba.njit
def _cost(jobs, j, end):
    return max(jobs[j, EARLY] * (jobs[j, DUE] - end), jobs[j, LATE] * (end - jobs[j, DUE]))


@numba.njit
def _time_jobs(jobs, order, earliest, latest, ends, scratch):
    """Give these jobs their best ends between two times, and return their cost."""
    points, weights = scratch[0], scratch[1]  # where the slope of the cost changes, sorted
    count, work = 0, 0.0
    for i, j in enumerate(order):
        work += jobs[j, TIME]
        at = count
        while at and points[at - 1] > jobs[j, DUE] - work:
            points[at], weights[at] = points[at - 1], weights[at - 1]
            at -= 1
        points[at], weights[at] = jobs[j, DUE] - work, jobs[j, EARLY] + jobs[j, LATE]
        count += 1
        rising = jobs[j, LATE]
        while count and weights[count - 1] <= rising:
            count -= 1
            rising -= weights[count]
        if count:
            weights[count - 1] -= rising
        ends[i] = work + (max(points[count - 1], earliest) if count else earliest)
    if earliest + work > latest:
        return math.inf
    cost = 0.0
    for i in range(order.size - 1, -1, -1):
        ends[i] = min(ends[i], latest)
        cost += _cost(jobs, order[i], ends[i])
        latest = ends[i] - jobs[order[i], TIME]
    return cost


@numba.njit
def _stretch(jobs, queue, ends, length, first, last, needed):
    """Widen a range of positions on both sides, until each has so much idle time."""
    first, stop, idle = min(first, length), min(last + 1, length), 0.0
    while first > 0 and idle <= needed:
        first -= 1
        idle += ends[first] - jobs[queue[first], TIME] - (ends[first - 1] if first else 0.0)
    idle = 0.0
    while stop < length and idle <= needed:
        stop += 1
        if stop < length:
            idle += ends[stop] - jobs[queue[stop], TIME] - ends[stop - 1]
    return first, stop


@numba.njit
def _walk(jobs, queues, lengths, ends, cost, best, temperature, dice):
    m, room = queues.shape
    orders, new_ends = np.zeros((2, room), np.int64), np.zeros((2, room))
    scratch = np.zeros((2, room))
    patches = np.zeros((2, 4), np.int64)  # the machine, the old range, and the new count of jobs
    for roll in dice:
        a, b = int(roll[0] * m), int(roll[0] * m * m) % m
        if not lengths[a]:
            continue
        i = int(roll[1] * lengths[a])
        reach = int((1 - abs(2 * roll[2] - 1) * 0.999) ** -0.8) - (a != b)
        k = np.searchsorted(ends[b, : lengths[b]], ends[a, i]) + (
            reach if roll[2] < 0.5 else -reach
        )
        is_swap = roll[3] < 0.55
        if k < 0 or k > lengths[b] - (is_swap or a == b):
            continue
        one, other = queues[a, i], queues[b, k]
        needed = jobs[one, TIME] if not is_swap else abs(jobs[one, TIME] - jobs[other, TIME])
        change = 0.0
        for side in range(1 if a == b else 2):
            machine, place = (a, i) if side == 0 else (b, k)
            queue, end, length = queues[machine], ends[machine], lengths[machine]
            low, high = (min(i, k), max(i, k)) if a == b else (place, place)
            first, stop = _stretch(jobs, queue, end, length, low, high, needed)
            count = 0
            for position in range(first, stop + 1):
                if not is_swap and machine == b and position == k + (a == b and k > i):
                    orders[side, count] = one
                    count += 1
                if position == stop:
                    break
                job = queue[position]
                change -= _cost(jobs, job, end[position])
                if is_swap or job != one:
                    if is_swap and job in (one, other):
                        job = one + other - job
                    orders[side, count] = job
                    count += 1
            earliest = end[first - 1] if first else 0.0
            latest = end[stop] - jobs[queue[stop], TIME] if stop < length else math.inf
            order = orders[side, :count]
            change += _time_jobs(jobs, order, earliest, latest, new_ends[side], scratch)
            patches[side] = machine, first, stop, count
        if change > -temperature * math.log(1 - roll[4]):
            continue
        for side in range(1 if a == b else 2):
            machine, first, stop, count = patches[side]
            length, growth = lengths[machine], count - (stop - first)
            if growth:
                queues[machine, stop + growth : length + growth] = queues[
                    machine, stop:length
                ].copy()
                ends[machine, stop + growth : length + growth] = ends[machine, stop:length].copy()
            queues[machine, first : first + count] = orders[side, :count]
            ends[machine, first : first + count] = new_ends[side, :count]
            lengths[machine] += growth
        cost += change
        best = min(best, cost)
    return cost, best
