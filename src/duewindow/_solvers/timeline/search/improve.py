"""Take turns between local search and the best timing, in batches that Ctrl-C can end."""

import copy
import math

import numpy as np

from duewindow._solvers.shared.incumbent import Incumbent
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.routes import NEXT_MACHINE
from duewindow._solvers.timeline.model import Timeline
from duewindow._solvers.timeline.plan import TimelinePlan, make_plan
from duewindow._solvers.timeline.search.moves import (
    WORK,
    Draft,
    Rules,
    descend,
    kick_and_descend,
    retime,
)
from duewindow._solvers.timeline.timing.convex import convex_timing
from duewindow._solvers.timeline.timing.ordered import exact_timing
from duewindow._types import Floats, Indices

BATCH = 20_000_000  # costs of one job at one end, which is the unit of work here
REACH = 1000
MOST_ROUNDS = 8  # of descent and timing, from one start
EXACT_ROWS = 300_000


class LocalSearch(Incumbent[TimelinePlan]):
    """The best plan so far, and the means to improve on it."""

    def __init__(self, line: Timeline, limits: Limits) -> None:
        super().__init__(limits)
        self.line, self.seed, self.work, jobs = line, 1, 0, line.jobs
        self.waits = bool(line.waits.any())
        self.is_rigid = not (self.waits or line.compressible)  # The route settles the timing.
        rates = jobs["alpha"] + jobs["beta"] + jobs["gamma"] + jobs["fee"]
        lumps = (jobs["early_lump"] + jobs["late_lump"]) / (jobs["longest"].mean() or 1.0)
        self.penalty = 100 * float((rates + lumps).sum() + line.makespan) or 1.0

    def finished(self) -> bool:
        return self.cost < math.inf and super().finished()

    def timed(self, route: Indices, known: Floats | None = None) -> TimelinePlan:
        """Time a route well, and offer that."""
        self.offer(plan := convex_timing(self.line, route, known))
        return plan

    def polish(self) -> None:
        """Time the best route exactly, where lump sums or a shared makespan make that harder."""
        line = self.line
        is_hard = line.has_lumps or (line.machines > 1 and line.makespan)
        if is_hard and not self.is_rigid and self.cost < math.inf:  # noqa: SIM102
            if plan := exact_timing(line, self.plan.route, EXACT_ROWS, self.limits):
                self.offer(plan)

    def descend(self, plan: TimelinePlan, work: float) -> TimelinePlan:
        """Return a plan that no move improves, or what so much work makes of it."""
        stop = self.work + work
        for _ in range(MOST_ROUNDS):
            rules, draft = self._draft(plan)
            change = 0.0
            for across in (False, True)[: 1 + (self.line.machines > 1)]:
                rules.awake.fill(1)
                is_done = False
                while not is_done and self.work < stop and not self.limits.out_of_time():
                    gain, is_done = descend(rules, draft, int(min(BATCH, stop - self.work)), across)
                    change += gain
                    self._count(rules)
            if not change:
                break
            plan = self._plan_of(rules, draft)
        return plan

    def iterate(self, work: float, plan: TimelinePlan | None = None) -> TimelinePlan:
        """Kick and descend from a plan, or the best, for about so much work."""
        stop, batch = self.work + work, int(min(BATCH, work / (1 if self.is_rigid else 4)))
        plan = plan or self.plan
        while self.work < stop and not (self.finished() or self.limits.out_of_time()):
            rules, draft = self._draft(plan)
            best = copy.deepcopy(draft)
            change = kick_and_descend(rules, draft, best, batch)
            self._count(rules)
            plan = self._plan_of(rules, best)
            if change:
                plan = self.descend(plan, batch)
        return plan

    def _count(self, rules: Rules) -> None:
        self.work += int(rules.state[WORK])
        rules.state[WORK] = 0

    def _draft(self, plan: TimelinePlan) -> tuple[Rules, Draft]:
        line, route, jobs = self.line, plan.route.copy(), self.line.jobs
        if line.compressible:
            jobs = jobs.copy()
            jobs["longest"] = plan.time
        border = np.append(-1, np.flatnonzero(route == NEXT_MACHINE))
        hold, is_job = np.zeros(route.size), route != NEXT_MACHINE
        if self.waits:
            start, end = plan.start[route] * is_job, plan.end[route] * is_job
            hold = start * (start > np.roll(end, 1))
        self.seed += 1
        gain = 1e-12 * (plan.cost if plan.cost < math.inf else 0.0) + plan.noise() / 4
        reach = int(min(REACH, max(3e7 / line.n, 30)))
        scratch = np.zeros(route.size, np.uint8), np.zeros(line.machines)
        state = np.array([0, 1 + self.seed * 7919])
        rules = Rules(jobs, line.makespan, self.penalty, line.drift, gain, reach, *scratch, state)
        draft = Draft(route, hold, np.zeros(line.n), np.zeros(line.n), border)
        for first in (border[:-1] + 1).tolist():
            retime(rules, draft, first, route.size, True)
        return rules, draft

    def _plan_of(self, rules: Rules, draft: Draft) -> TimelinePlan:
        plan = make_plan(self.line, draft.route, rules.jobs["longest"], draft.end)
        self.offer(plan)
        if self.is_rigid:
            return plan
        return min(self.timed(plan.route, plan.end), plan, key=lambda plan: plan.cost)
