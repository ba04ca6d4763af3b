"""Raise the bound of one node of the exact step, and repair the paths met on the way into plans.

The bound is Lagrangian: the sum of one dual for each job, plus the cheapest path along the time
grid (`path.py`). Subgradient steps improve the duals on a thinned graph, which is quick but proves
nothing. One pass over the whole graph then gives the true bound for those duals.

A path need not use each job once. One that *misuses* only a few jobs is nearly a schedule, so a
local search places those jobs anew, and offers the result as a plan.

Work is counted in entries of the dynamic programme, so that a search repeats exactly.
"""

import hashlib
import math

import numpy as np

from duewindow._solvers.shared.tolerances import SUM_NOISE
from duewindow._solvers.zones.catalogue import Catalogue
from duewindow._solvers.zones.dilation import new_space
from duewindow._solvers.zones.forecast import Forecast
from duewindow._solvers.zones.incumbent import ZoneIncumbent
from duewindow._solvers.zones.model import ROLES
from duewindow._solvers.zones.moves import draft_of, improve, plan_of
from duewindow._solvers.zones.network import Scope, graph_of, work_of
from duewindow._solvers.zones.path import BOUNDARIES, Graph, Path, cheapest_path
from duewindow._solvers.zones.subgradient import Averages, Duals, Progress, StepLimits, ascend
from duewindow._solvers.zones.tuning import (
    BAND,
    DILATION_WORK,
    GRAPH_WORK,
    MISLED_SHARE,
    MOST_ASCENT_STEPS,
    MOST_DILATED_JOBS,
    MOST_MISUSED,
    REGRET_IN_GAPS,
    REPAIR_WORK,
    SHORTEST_STEP,
    TRIAL_WORK_A_JOB,
    TRIALS_A_MISUSED_JOB,
    WORK_A_CALL,
)
from duewindow._types import Floats


class Ascent:
    """The state that all nodes of one search tree share. ``budget`` is the work that it may do."""

    def __init__(self, incumbent: ZoneIncumbent, catalogue: Catalogue, budget: float) -> None:
        self.incumbent = incumbent
        self.catalogue = catalogue
        self.grid = catalogue.grid
        self.budget = budget
        self.work = 0.0  # on bounds
        self.repair_work = 0.0
        self.width = 1.0  # scales both limits of the thinned graph
        self.repaired: set[bytes] = set()  # digests of the paths that were repaired
        self.forecast = Forecast(incumbent.limits.effort, self.grid.cost_step)

    @property
    def gap(self) -> float:
        """Return how much the best plan costs above the convex relaxation, or the gap asked for."""
        cost = self.incumbent.cost
        return max(cost - self.catalogue.case.anchor.value, self.incumbent.limits.gap * cost)

    @property
    def enough(self) -> float:
        """Return the least bound that prunes a node."""
        return self.grid.least_reaching(self.incumbent.cutoff)

    def must_stop(self) -> bool:
        """Tell whether the work or the time is used up, or more work looks useless."""
        given_up = self.work > self.budget or self.forecast.hopeless
        return given_up or self.incumbent.limits.out_of_time()

    def note(self, least_bound: float) -> None:
        """Tell the forecast the least bound of any open node."""
        self.forecast.note(self.work, self.enough - least_bound, self.incumbent.cost)

    def run(
        self, scope: Scope, duals: Floats, patience: int, *, root: bool
    ) -> tuple[float, Floats, Averages]:
        """Improve a node's duals. Return a proven bound, its duals, and what the last paths did.

        ``patience`` is the number of stalled steps after which their length halves. If the pass
        over the whole graph shows that the thinned one misled the steps, they go on in a wider one.
        If the time runs out before that pass, nothing is proven.
        """
        whole = graph_of(self.catalogue, scope, math.inf, math.inf)
        while True:
            most_regret = REGRET_IN_GAPS * self.width * self.gap
            thinned = graph_of(self.catalogue, scope, most_regret, BAND * self.width)
            estimate, duals, averages = self._take_steps(thinned, duals, patience, root)
            if self.incumbent.limits.out_of_time():  # That pass is the longest step of all.
                return -math.inf, duals, averages
            bound = cheapest_path(whole, duals) - _noise(duals)
            self.work += work_of(whole) + 2 * GRAPH_WORK
            harmless = MISLED_SHARE * (self.incumbent.cost - bound) + 2 * _noise(duals)
            misled = estimate - bound > harmless
            if bound >= self.enough or not misled or self.must_stop():
                return bound, duals, averages
            self.width *= 2

    def _take_steps(
        self, graph: Graph, start: Floats, patience: int, root: bool
    ) -> tuple[float, Floats, Averages]:
        """Ascend from the duals ``start``. Return this graph's best bound, duals and averages."""
        n = start.size
        averages = _new_averages(n)
        path = Path(
            uses=np.zeros(n),
            role=np.zeros(n, np.uint8),
            time=np.zeros(n, np.int64),
            boundaries=graph.layout.low.copy(),
        )
        # The r-algorithm needs about a step for each dimension before it gains.
        dimensions = n if self.incumbent.model.has_lumps and n <= MOST_DILATED_JOBS else 0
        patience = max(patience, 2 * dimensions)
        duals = Duals(start.copy(), start.copy(), np.zeros(n), new_space(dimensions))
        step_work = work_of(graph) + DILATION_WORK * dimensions**2
        margin = 2 * _noise(start)
        progress = Progress()
        while True:
            allowed = min(max(self.budget - self.work, 0.0), WORK_A_CALL)
            until = StepLimits(
                target=self.incumbent.cost,
                enough=self.enough + margin,
                patience=patience,
                last_step=min(progress.steps + 1 + int(allowed / step_work), MOST_ASCENT_STEPS),
                # The less work that repairs have had so far, the poorer a path may be.
                most_misused=int(np.clip(self.work / (self.repair_work + 1) - 1, 0, MOST_MISUSED)),
            )
            steps_before = progress.steps
            *fields, worth_repairing = ascend(graph, path, averages, duals, progress, until)
            progress = Progress._make(fields)
            self.work += (progress.steps - steps_before) * step_work
            if worth_repairing:
                self._repair(path, averages)
            if root:  # It is the only open node, so its bound is the least.
                self.note(progress.best)
            ended = progress.length < SHORTEST_STEP or progress.steps == MOST_ASCENT_STEPS
            if ended or progress.best >= self.enough + margin or self.must_stop():
                return progress.best, duals.best, averages

    def _repair(self, path: Path, averages: Averages) -> None:
        """Give each misused job its most frequent role, and then search for a better one."""
        incumbent, model = self.incumbent, self.incumbent.model
        misused = np.flatnonzero(np.abs(path.uses - 1) >= 0.5)
        role = path.role.copy()
        role[misused] = averages.roles[misused].argmax(axis=1)
        self.repair_work += REPAIR_WORK
        digest = hashlib.blake2b(role.tobytes() + path.time.tobytes(), digest_size=12).digest()
        if digest in self.repaired:
            return
        self.repaired.add(digest)
        draft = draft_of(model, role, self.grid.times(model, path.time))
        most_trials = TRIALS_A_MISUSED_JOB * misused.size + 1  # One prices the draft itself.
        cost, trials = improve(model, draft, misused, most_trials, incumbent.limits.out_of_time)
        self.repair_work += REPAIR_WORK + TRIAL_WORK_A_JOB * model.n * trials
        if cost < incumbent.cost * (1 - SUM_NOISE):
            plan = plan_of(model, draft)
            if incumbent.offer(plan):
                incumbent.polish(plan)


def _new_averages(n: int) -> Averages:
    return Averages(
        roles=np.zeros((n, len(ROLES))),
        time=np.zeros(n),
        time_spread=np.zeros(n),
        boundaries=np.zeros(len(BOUNDARIES)),
        boundary_spread=np.zeros(len(BOUNDARIES)),
    )


def _noise(duals: Floats) -> float:
    """Return what rounding may add to a bound with these duals."""
    return SUM_NOISE * float(np.abs(duals).sum())
