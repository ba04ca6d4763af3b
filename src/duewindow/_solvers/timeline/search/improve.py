"""The local search, as the other steps of the solver use it.

It can *descend* from a plan, which takes only moves that cost nothing more, or *anneal*, which also
goes uphill, ever more rarely. Annealing runs two chains, on two cores if there are two. They meet
after each batch of counted work, and only there is anything decided. So the result is the same on
any number of cores.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from duewindow._jit import solver_clock
from duewindow._solvers.shared.aim import TOTAL_COST, Aim
from duewindow._solvers.shared.incumbent import Incumbent
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.timeline.model import Timeline
from duewindow._solvers.timeline.plan import TimelinePlan
from duewindow._solvers.timeline.search import tuning
from duewindow._solvers.timeline.search.chain import Chain
from duewindow._solvers.timeline.search.tidy import Tidiest, as_cheap_as
from duewindow._solvers.timeline.timing.convex import convex_timing
from duewindow._solvers.timeline.timing.ordered import exact_timing, is_convex
from duewindow._threads import LARGE, side_by_side
from duewindow._types import Floats, Indices


class LocalSearch(Incumbent[TimelinePlan]):
    """The best plan so far, and the means to improve on it.

    An ``aim`` with a cap comes with ``fit``, which gives a plan its best resources under that cap.
    """

    def __init__(
        self,
        line: Timeline,
        limits: Limits,
        aim: Aim = TOTAL_COST,
        fit: Callable[[TimelinePlan], TimelinePlan] | None = None,
    ) -> None:
        super().__init__(limits, aim)
        self.line = line
        self.fit = fit
        self.work = 0.0  # done so far, with that of two chains side by side counted once
        self.suggestions: list[TimelinePlan] = []  # other plans that are worth a start
        self._chains_made = 0
        self._sweep_work = max(tuning.DESCENT_WORK_A_JOB * line.n, tuning.LEAST_STAGE_WORK)
        self._has_free_timing = bool(line.waits.any()) or line.compressible

    @classmethod
    def to_tidy(cls, line: Timeline, plan: TimelinePlan, limits: Limits) -> "LocalSearch":
        """Begin a search for the tidiest plan that is no dearer than this one."""
        search = cls(line, limits._replace(gap=0.0, report=None), as_cheap_as(plan))
        search._has_free_timing = False  # Timing anew could spend more on resources.
        search.offer(plan)
        return search

    def finished(self) -> bool:
        """Even with the time up, a search needs a plan that meets the deadlines."""
        return self.cost < math.inf and super().finished()

    def timed(self, route: Indices, known: Floats | None = None) -> TimelinePlan:
        """Time a route well, and offer that. Jobs escape the lump sums that ``known`` ends do."""
        plan = convex_timing(self.line, route, known)
        self.offer(plan)
        return plan

    def polish(self) -> None:
        """Time the best route exactly, where lump sums, stops or a makespan make that harder."""
        line = self.line
        if not is_convex(line) and self._has_free_timing and not self.finished():
            plan = exact_timing(line, self.plan.route, tuning.POLISHING_ROWS, self.limits)
            if plan is not None:
                self.offer(plan)

    def descend(self, plan: TimelinePlan, most_work: float) -> TimelinePlan:
        """Improve a plan for as long as that goes quickly. Offer the outcome, and return it."""
        if self.finished() or self.limits.out_of_time():
            return plan
        chain = self._chain_from(plan)
        step = min(tuning.DESCENT_WORK_A_JOB * self.line.n, most_work)
        until = self.work + most_work
        while self.work < until and not self._is_over([chain]):
            before = chain.best_score
            self._walk([chain], step)
            gain = before - chain.best_score
            if not gain > tuning.LEAST_DESCENT_GAIN * (chain.best_score - max(self.bound, 0.0)):
                break
        return self._harvest(chain, plan)

    def anneal(
        self, plans: list[TimelinePlan], work: float, heat: float = tuning.HOT
    ) -> list[TimelinePlan]:
        """Heat one plan or two, and cool them over so much work. Offer and return the outcomes."""
        if self.finished() or self.limits.out_of_time() or not work:
            return plans
        if len(plans) == 1 and work >= tuning.WORK_FOR_TWO_CHAINS:
            plans = 2 * plans
        chains = [self._chain_from(plan) for plan in plans]
        stages = int(work / tuning.LEAST_STAGE_WORK)
        stages = min(max(stages, tuning.LEAST_STAGES), tuning.MOST_STAGES)
        plant = self.line.plant
        heats = np.geomspace(heat, tuning.COLD if plant is None else tuning.PLANT_COLD, stages)
        if plant is not None and plant.has_only_singles:
            heats *= tuning.UNBATCHED_COOLNESS
        self._warm_up(
            chains, heats[0], min(work / stages / tuning.WARMING_SHARES, self._sweep_work)
        )
        for stage, wanted in enumerate(heats):
            for chain in chains:
                chain.steer_to(wanted)
            self._walk(chains, work / stages, stages_left=stages - stage + 1)
        for chain in chains:  # A last, short stage takes only moves that cost nothing more.
            chain.temperature = 0.0
        self._walk(chains, work / stages / 2)
        return [self._harvest(chain, plan) for chain, plan in zip(chains, plans, strict=True)]

    def tidy(self) -> None:
        """Save setup time in the best plan, wherever that costs nothing."""
        if not self.plan.setup_time or self.limits.out_of_time():
            return
        tidier = LocalSearch.to_tidy(self.line, self.plan, self.limits)
        work = min(tuning.TIDYING_WORK_A_JOB * self.line.n, tuning.MOST_TIDYING_WORK)
        tidier.anneal([self.plan], work * self.limits.effort, tuning.TIDYING_HEAT)
        tidier.descend(tidier.plan, work)
        self.plan, self.cost = tidier.plan, self.aim.score(tidier.plan)

    def _warm_up(self, chains: list[Chain], heat: float, step: float) -> None:
        """Double the temperature until it gives this heat, or is as high as the whole cost."""
        hottest = self.cost if isinstance(self.aim, Tidiest) else self.plan.cost
        temperature = tuning.FIRST_TEMPERATURE * hottest / self.line.n
        while temperature < hottest and not self._is_over(chains):
            for chain in chains:
                chain.temperature = temperature
            self._walk(chains, step)
            if np.mean([chain.heat for chain in chains]) >= heat:
                return
            temperature *= 2

    def _chain_from(self, plan: TimelinePlan) -> Chain:
        self._chains_made += 1
        return Chain(self.line, plan, self.aim, seed=self._chains_made)

    def _is_over(self, chains: list[Chain]) -> bool:
        best_score = min(chain.best_score for chain in chains)
        return self.limits.finished(best_score, self.bound)

    def _walk(self, chains: list[Chain], work: float, stages_left: int = 1) -> None:
        """Let one chain or two walk for so much work each, unless the search is over before.

        A chain that is stopped while hot has gained nothing. So if the time is short, each of the
        stages that are left gets only its share.
        """
        share = (1 - tuning.TIME_TO_SPARE) / stages_left if stages_left > 1 else 1.0
        own = self.limits._replace(deadline=solver_clock() + share * self.limits.seconds_left())
        batches = math.ceil(work / tuning.BATCH_WORK)
        for batch in range(batches):
            if self._is_over(chains) or (batch and own.out_of_time()):
                return
            walks = [partial(chain.walk, work / batches) for chain in chains]
            if len(walks) == 2:
                side_by_side(LARGE, *walks)
            else:
                walks[0]()
            self.work += work / batches

    def _harvest(self, chain: Chain, start: TimelinePlan) -> TimelinePlan:
        """Offer a chain's best plan, with its timing settled. Return it, or else ``start``."""
        if not chain.best_score < chain.first_score:
            return start
        plan = chain.best_plan()
        self.offer(plan)
        if self._has_free_timing and not self.limits.out_of_time():
            with suppress(TimeoutError):
                if self.fit is None:
                    settled = convex_timing(self.line, plan.route, plan.end)
                else:
                    settled = self.fit(plan)
                self.offer(settled)
                return min(settled, plan, key=self.aim.score)
        return plan
