"""The steps of replanning that work on the timeline. `replan.py` lists all the steps.

Here a *plan* has only the jobs that are not queued, numbered among themselves. A *whole* schedule
has all jobs. The *kept* plan is the earlier order, with the new jobs inserted.
"""

import math

import numpy as np

from duewindow._errors import DeadlineError
from duewindow._model.goals import Budget, CostLimit
from duewindow._model.jobs import job_labels
from duewindow._model.machines import own_machines
from duewindow._model.problem import Problem
from duewindow._solvers.outcome import breakdown_of, objective_of
from duewindow._solvers.pick import pick_solver
from duewindow._solvers.queues import Queues
from duewindow._solvers.replanning.earlier import (
    Earlier,
    named,
)
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.routes import route_of
from duewindow._solvers.shared.solver import Schedule, Solution
from duewindow._solvers.shared.start import UNPLACED, Start
from duewindow._solvers.shared.tolerances import SAME_COST
from duewindow._solvers.timeline.keeping.homing import led_home
from duewindow._solvers.timeline.keeping.insertion import Insertion
from duewindow._solvers.timeline.model import Timeline, timeline_of
from duewindow._solvers.timeline.plan import TimelinePlan, plan_as_given
from duewindow._solvers.timeline.timing.convex import WORK
from duewindow._solvers.timeline.timing.ordered import best_for_route
from duewindow._types import Indices, Mask

HOMING_SHARE = 0.15  # of the time limit is kept to lead jobs back
MOST_JOBS_TO_BOUND = 200  # With more, a customer on the phone would wait too long for a quote.
LAST_DIGITS = 4  # Two sums of the same costs may differ by so many units of the last place.


class Keeper:
    """The steps for one problem, in which some job is not queued."""

    def __init__(self, problem: Problem, queues: Queues, earlier: Earlier, method: str) -> None:
        assert queues.rest is not None
        self.problem, self.rest, self.queues, self.method = problem, queues.rest, queues, method
        line = timeline_of(queues.rest, queues.past, as_plant=True)
        self.line: Timeline = line.on_machines(len(earlier.machine_names))
        self.earlier = earlier.plan.for_jobs(queues.free)
        self.is_new = self.earlier.machine == UNPLACED

    def replan(self, limits: Limits) -> tuple[Solution, float | None]:
        """Return the new plan, and the kept plan's total cost if it has one."""
        kept, kept_cost = self._with_new_jobs(self.is_new, limits).plan(), None
        if self.problem.goal is None:
            retimed = best_for_route(self.line, kept.route, WORK)
            if retimed.cost < kept.cost * (1 - SAME_COST):
                kept = retimed
            if kept.cost < math.inf:
                kept_cost = self._objective(self._whole(kept))
        return self._best_near(kept, limits), kept_cost

    def _best_near(self, kept: TimelinePlan, limits: Limits) -> Solution:
        spare = HOMING_SHARE * limits.seconds_left() if limits.deadline < math.inf else 0.0
        solution = self._solve_from(kept, limits._replace(deadline=limits.deadline - spare))

        best = self._plan_of(solution.schedule)
        if self._fits_cap(kept, best) and self._rise(solution, kept) <= 0:
            return self._with_plan(solution, kept)
        if best.cost == math.inf or limits.out_of_time() or not limits.effort:
            return solution
        homed = led_home(best, kept, self.is_new, limits)
        return self._with_plan(solution, homed) if self._rise(solution, homed) <= 0 else solution

    def quote(self, quoted: Indices, limits: Limits) -> Solution:
        """A job in a queue stays there, and its end is the answer."""
        free = self.queues.free
        asked = free.searchsorted(quoted[np.isin(quoted, free)])
        insertion = self._with_new_jobs(self.is_new & ~np.isin(np.arange(free.size), asked), limits)
        for j in asked.tolist():
            insertion.quote(j)
        plan = insertion.plan()
        if plan.cost == math.inf:
            missed = np.flatnonzero(plan.completion > self.line.jobs["deadline"])
            names = named(job_labels(self.rest.jobs, missed))
            raise DeadlineError(
                f"a quote keeps the earlier order, in which {names} "
                "would end after the deadline; replan without a quote, or move the deadline"
            )
        # Only the search's bound is of use here, so nobody is told of its plans.
        limits = limits._replace(report=None)
        if free.size > MOST_JOBS_TO_BOUND:
            limits = limits._replace(deadline=-math.inf)
        return self._with_plan(self._solve_from(plan, limits), plan)

    def _with_new_jobs(self, is_added: Mask, limits: Limits) -> Insertion:
        """Insert these jobs into the earlier order, the most urgent first."""
        insertion, jobs = Insertion(self.line, self.earlier), self.line.jobs
        added = np.flatnonzero(is_added)
        urgency = np.minimum(jobs["due"], jobs["deadline"])[added]
        for j in added[urgency.argsort(kind="stable")].tolist():
            insertion.add_cheaply(j, limits)
        return insertion

    def _solve_from(self, plan: TimelinePlan, limits: Limits) -> Solution:
        whole = self._whole(plan)
        assert whole.machine is not None
        sequence = whole.sequence[whole.start[whole.sequence].argsort(kind="stable")]
        start = Start(sequence, whole.machine, whole.resource, whole.completion)
        solver = pick_solver(self.problem, self.method, start)
        return solver.solve(self.problem, self.method, limits)

    def _whole(self, plan: TimelinePlan) -> Schedule:
        return self.queues.whole(plan.schedule(self.rest))

    def _plan_of(self, whole: Schedule) -> TimelinePlan:
        """Take the jobs that are not queued out of a solver's schedule."""
        free = self.queues.free
        order = free.searchsorted(whole.sequence[np.isin(whole.sequence, free)])
        machine = np.zeros(free.size, np.int64) if whole.machine is None else whole.machine[free]
        if own_machines(self.problem.machines) is not None:  # Their numbers may have gaps.
            machine = np.unique(machine, return_inverse=True)[1]
        route = route_of(order, machine[order], self.line.machines)
        return plan_as_given(self.line, route, whole.resource[free], whole.completion[free])

    def _fits_cap(self, plan: TimelinePlan, best: TimelinePlan) -> bool:
        """Tell whether a plan is feasible, given one that is."""
        goal = self.rest.goal
        if isinstance(goal, Budget) and plan.spend > goal.amount * (1 + SAME_COST):
            return False
        if isinstance(goal, CostLimit):
            # The solver's own plan may pass the limit by rounding, and then so may this one.
            limit = max(goal.amount - self.line.unavoidable, best.timing_cost)
            return plan.timing_cost <= limit * (1 + SAME_COST)
        return plan.cost < math.inf

    def _objective(self, whole: Schedule) -> float:
        return objective_of(self.problem, breakdown_of(self.problem.costs, whole))

    def _rise(self, solution: Solution, plan: TimelinePlan) -> float:
        """Return by how much a plan is dearer than a solution. What is only rounding is 0."""
        objective = self._objective(solution.schedule)
        rise = self._objective(self._whole(plan)) - objective
        rounding = SAME_COST * solution.cost + LAST_DIGITS * math.ulp(objective)
        return rise if abs(rise) > rounding else 0.0

    def _with_plan(self, solution: Solution, plan: TimelinePlan) -> Solution:
        """Give a solution another plan. Its bound holds for all."""
        cost = max(solution.cost + self._rise(solution, plan), 0.0)
        return solution._replace(schedule=self._whole(plan), cost=cost, breakdown=None)
