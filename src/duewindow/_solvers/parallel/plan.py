"""A plan in which each machine runs its jobs back to back, against one window."""

from dataclasses import dataclass

import numpy as np

from duewindow._model.internal import times_with
from duewindow._model.jobs import AnyJobs
from duewindow._model.problem import Problem
from duewindow._solvers.frames.clock import run_clock
from duewindow._solvers.frames.prices import GAMMA, Prices
from duewindow._solvers.frames.rules import with_own_windows
from duewindow._solvers.shared.routes import NEXT_MACHINE, jobs_and_machines, queue_lengths
from duewindow._solvers.shared.solver import Schedule
from duewindow._solvers.shared.tolerances import SUM_NOISE
from duewindow._solvers.shared.total import Candidate
from duewindow._types import Floats, Indices


@dataclass(eq=False)
class ParallelPlan(Candidate):
    """``lead`` is how long before the window's start each machine begins."""

    prices: Prices
    opens: float
    size: float
    lead: Floats
    done: Floats  # by position: the machine's work up to the job's end

    def noise(self) -> float:
        return SUM_NOISE * self.prices.steepest(self.time.size) * float(self.done.max())

    def schedule(self, problem: Problem) -> Schedule:
        (sequence, machine), n = jobs_and_machines(self.sequence), self.time.size
        done = np.empty(n)
        done[sequence] = self.done
        begin, closes = (self.opens - self.lead)[machine], self.opens + self.size
        start, end = begin + np.maximum(done - self.time, 0.0), begin + done
        point = (done - self.time if self.prices.lag else done) - self.lead[machine]
        misses = np.maximum(-point, 0.0), np.maximum(point - self.size, 0.0)
        window = self.opens, closes, n * self.opens, n * self.size
        framed = Schedule(
            sequence, self.resource, self.time, start, end, *misses, *window, self.spend, machine
        )
        return with_own_windows(problem, framed)


def timed(
    prices: Prices, jobs: AnyJobs, route: Indices, resource: Floats, lead: Floats, opens: float
) -> ParallelPlan:
    """Price a route whose machines begin so long before the window, with its best size."""
    alpha, beta, gamma = prices.by_job[0, : GAMMA + 1].tolist()
    gamma, time, lengths = (
        min(gamma, prices.delay_price),
        times_with(jobs, resource),
        queue_lengths(route),
    )
    sequence, n, lead = route[route != NEXT_MACHINE], time.size, np.minimum(lead, opens)
    run_clock(sequence, time, clock := np.empty((n + 1, 2)))
    before = np.repeat(clock[lengths.cumsum() - lengths], lengths, axis=0)
    np.subtract(clock[1:], before, out=before)
    done = before[:, 0] + before[:, 1]
    end = done - np.repeat(lead, lengths)  # counted from the window's start
    point, size = end - time[sequence] if prices.lag else end, prices.size
    if not prices.size_given and gamma * n > prices.size_price:
        # Stretch it until the jobs still late cost no more than the stretching does.
        last_on_time = n - 1 - min(int(prices.size_price / gamma), n - 1)
        size = max(float(np.partition(point, last_on_time)[last_on_time]), 0.0)
    early = np.maximum(-point, 0.0)
    cost = gamma * float(np.maximum(point - size, 0.0).sum())
    cost += 0.0 if prices.size_given else prices.size_price * size
    # Up to the window's start, every job pays the lesser of α and β. Only the rest is summed.
    least = min(alpha, beta)
    cost += least * float((end + early).sum()) + (beta - least) * float(early.sum())
    if alpha > beta:
        cost += (alpha - beta) * float(done.sum() + lengths @ (opens - lead))
    if not prices.start_given:
        cost += (n * least + prices.start_price) * opens
    spend = float(jobs.resource_cost @ resource)
    return ParallelPlan(
        route, resource, time, spend, cost, prices.unavoidable, prices, opens, size, lead, done
    )
