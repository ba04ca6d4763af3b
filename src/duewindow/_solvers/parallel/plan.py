"""Price a plan for identical machines that share one window, and lay it out as a schedule.

Each machine runs its jobs back to back. So a plan is settled by its resources, the window, and:

- its *route*, which lists each machine's jobs in running order, followed by NEXT_MACHINE;
- each machine's *lead*, which is how long before the window's start it begins to work.

A job's *point* is the moment that is compared with the window: its completion, or under slack
windows (where ``prices.lag`` is 1) its start. Points are counted from the window's start d1, so
that no digits are lost when d1 is a timestamp. For the same reason the cost is *net*: it leaves
out what a given start and size force on every plan.

All jobs pay the same prices: α on completion, β on earliness and γ on tardiness.
"""

from dataclasses import dataclass

import numpy as np

from duewindow._model.internal import times_with
from duewindow._model.jobs import AnyJobs
from duewindow._model.problem import Problem
from duewindow._solvers.frames.clock import run_clock
from duewindow._solvers.frames.prices import Prices
from duewindow._solvers.frames.rules import with_own_windows
from duewindow._solvers.parallel.levels import shared_prices
from duewindow._solvers.shared.routes import NEXT_MACHINE, jobs_and_machines, queue_lengths
from duewindow._solvers.shared.solver import Schedule
from duewindow._solvers.shared.tolerances import SUM_NOISE
from duewindow._solvers.shared.total import Candidate
from duewindow._types import Floats, Indices


@dataclass(eq=False)
class ParallelPlan(Candidate):
    """A priced plan. Its ``sequence`` is a route."""

    prices: Prices
    opens: float  # the window's start
    size: float  # the window's size
    lead: Floats  # by machine
    work_done: Floats  # for each job in the route's order: its machine's work up to the job's end

    def noise(self) -> float:
        """Return how far rounding in the times can move the cost."""
        return SUM_NOISE * self.prices.steepest(self.time.size) * float(self.work_done.max())

    def schedule(self, problem: Problem) -> Schedule:
        """Return each job's times, and the windows of the problem's own rule."""
        n = self.time.size
        sequence, machine = jobs_and_machines(self.sequence)
        work_at_end = np.empty(n)  # by job, like all arrays below
        work_at_end[sequence] = self.work_done
        work_at_start = work_at_end - self.time
        machine_start = (self.opens - self.lead)[machine]
        point = (work_at_start if self.prices.lag else work_at_end) - self.lead[machine]
        under_one_window = Schedule(
            sequence=sequence,
            resource=self.resource,
            time=self.time,
            start=machine_start + np.maximum(work_at_start, 0.0),
            completion=machine_start + work_at_end,
            earliness=np.maximum(-point, 0.0),
            tardiness=np.maximum(point - self.size, 0.0),
            window_start=self.opens,
            window_end=self.opens + self.size,
            total_start=n * self.opens,
            total_size=n * self.size,
            spend=self.spend,
            machine=machine,
        )
        return with_own_windows(problem, under_one_window)


def priced_plan(
    prices: Prices, jobs: AnyJobs, route: Indices, resource: Floats, lead: Floats, opens: float
) -> ParallelPlan:
    """Price a route against a window that starts at ``opens``, and choose its size if it is free.

    ``resource`` is by job, and ``lead`` by machine. A machine whose lead would reach back before
    time 0 begins at 0.
    """
    alpha, beta, gamma = shared_prices(prices)
    time = times_with(jobs, resource)
    n = time.size
    sequence = route[route != NEXT_MACHINE]
    job_counts = queue_lengths(route)
    lead = np.minimum(lead, opens)

    work_done = _work_done(sequence, time, job_counts)
    end = work_done - np.repeat(lead, job_counts)  # C − d1
    point = end - time[sequence] if prices.lag else end
    size = _best_size(prices, gamma, point)
    earliness = np.maximum(-point, 0.0)

    cost = gamma * float(np.maximum(point - size, 0.0).sum())
    if not prices.size_given:
        cost += prices.size_price * size
    # With s = min(α, β), a job pays α·C + β·E = s·(C − d1 + E) + (β − s)·E + (α − s)·C + s·d1.
    # No term is negative, so no digits cancel. Under a given start, the last one is unavoidable.
    smaller = min(alpha, beta)
    cost += smaller * float((end + earliness).sum()) + (beta - smaller) * float(earliness.sum())
    if alpha > beta:
        total_completion = float(work_done.sum() + job_counts @ (opens - lead))
        cost += (alpha - beta) * total_completion
    if not prices.start_given:
        cost += (n * smaller + prices.start_price) * opens

    return ParallelPlan(
        sequence=route,
        resource=resource,
        time=time,
        spend=float(jobs.resource_cost @ resource),
        timing_cost=cost,
        unavoidable=prices.unavoidable,
        prices=prices,
        opens=opens,
        size=size,
        lead=lead,
        work_done=work_done,
    )


def _work_done(sequence: Indices, time: Floats, job_counts: Indices) -> Floats:
    """Return, for each job of the sequence, its machine's work up to the job's end.

    One running sum passes over all machines, and its value at each machine's first job is taken
    off. It carries its rounding error in a second column, so that this loses no digits.
    """
    running_sum = np.empty((sequence.size + 1, 2))
    run_clock(sequence, time, running_sum)
    first_positions = job_counts.cumsum() - job_counts
    on_earlier_machines = np.repeat(running_sum[first_positions], job_counts, axis=0)
    # The difference overwrites its operand, which spares a large array.
    total, error = np.subtract(running_sum[1:], on_earlier_machines, out=on_earlier_machines).T
    work_done: Floats = total + error
    return work_done


def _best_size(prices: Prices, gamma: float, point: Floats) -> float:
    """Return the window's given size, or else the cheapest size for jobs with these points.

    A longer window costs ``size_price`` for each time unit, and saves γ for each job that is still
    late. So it grows until at most ``size_price / γ`` jobs are late.
    """
    n = point.size
    if prices.size_given:
        return prices.size
    if gamma * n <= prices.size_price:
        return 0.0
    late_jobs = min(int(prices.size_price / gamma), n - 1)
    last_on_time = n - 1 - late_jobs
    return max(float(np.partition(point, last_on_time)[last_on_time]), 0.0)
