"""Raise one node's bound, and repair the paths met on the way into plans."""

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
from duewindow._solvers.zones.path import MARKS, Graph, Path, cheapest_path
from duewindow._solvers.zones.subgradient import (
    SHORTEST_STEP,
    Averages,
    Duals,
    Progress,
    StepLimits,
    ascend,
)
from duewindow._types import Floats

MOST_STEPS = 3000
MOST_DILATED = 100  # jobs
BAND = 4  # The half-width of a band at the narrowest, in longest times.
MOST_LOOSE = 12  # A path that misuses more jobs than this is not worth repairing.
# Work is counted in cells of the dynamic programme.
GRAPH_WORK, REPAIR_WORK, TRIAL_WORK = 1e6, 3e5, 60  # the last for each job
WORK_A_CALL = 1e8  # Python sees Ctrl-C and the clock between calls.


class Ascent:
    """The state that the nodes of one case share."""

    def __init__(self, incumbent: ZoneIncumbent, catalogue: Catalogue, budget: float) -> None:
        self.incumbent, self.catalogue, self.grid = incumbent, catalogue, catalogue.grid
        self.budget, self.work, self.repair_work, self.width = budget, 0.0, 0.0, 1.0
        self.repaired: set[bytes] = set()
        self.forecast = Forecast(incumbent.limits.effort, self.grid.cost_step)

    @property
    def gap(self) -> float:
        """Return how much the best plan costs above the convex relaxation."""
        incumbent = self.incumbent
        cost = incumbent.cost
        return max(cost - self.catalogue.case.anchor.value, incumbent.limits.gap * cost)

    @property
    def enough(self) -> float:
        """Return the least bound that prunes a node."""
        return self.grid.least_reaching(self.incumbent.cost * (1 - self.incumbent.limits.gap / 2))

    def spent(self) -> bool:
        given_up = self.work > self.budget or self.forecast.hopeless
        return given_up or self.incumbent.limits.out_of_time()

    def note(self, least_bound: float) -> None:
        self.forecast.note(self.work, self.enough - least_bound, self.incumbent.cost)

    def run(
        self, scope: Scope, duals: Floats, patience: int, *, root: bool
    ) -> tuple[float, Floats, Averages]:
        """Return a proven bound, its duals, and what the last paths did.

        The steps keep to the options and states near the convex relaxation's. If the pass over
        all paths shows that this misled them, they go on with more.
        """
        whole = graph_of(self.catalogue, scope, math.inf, math.inf)
        while True:
            near = graph_of(self.catalogue, scope, 2 * self.width * self.gap, BAND * self.width)
            hoped, duals, averages = self._climb(near, duals, patience, root)
            bound = cheapest_path(whole, duals) - _noise(duals)
            self.work += work_of(whole) + 2 * GRAPH_WORK
            misled = hoped - bound > (self.incumbent.cost - bound) / 4 + 2 * _noise(duals)
            if bound >= self.enough or not misled or self.spent():
                return bound, duals, averages
            self.width *= 2

    def _climb(
        self, graph: Graph, start: Floats, patience: int, root: bool
    ) -> tuple[float, Floats, Averages]:
        n, step_work = start.size, work_of(graph)
        averages = Averages(
            np.zeros((n, len(ROLES))), *np.zeros((2, n)), *np.zeros((2, len(MARKS)))
        )
        path = Path(
            np.zeros(n), np.zeros(n, np.uint8), np.zeros(n, np.int64), graph.layout.low.copy()
        )
        dilated = n * (self.incumbent.model.has_lumps and n <= MOST_DILATED)
        duals = Duals(start.copy(), start.copy(), np.zeros(n), new_space(dilated))
        progress, patience = Progress(), max(patience, 2 * dilated)
        step_work += 8 * dilated**2
        while True:
            allowed = min(max(self.budget - self.work, 0.0), WORK_A_CALL)
            last_step = min(progress.steps + 1 + int(allowed / step_work), MOST_STEPS)
            # The less work that repairs have had so far, the poorer a path may be.
            loose = int(np.clip(self.work / (self.repair_work + 1) - 1, 0, MOST_LOOSE))
            until = StepLimits(
                self.incumbent.cost, self.enough + 2 * _noise(start), patience, last_step, loose
            )
            *fields, wanted = ascend(graph, path, averages, duals, progress, until)
            before, progress = progress, Progress._make(fields)
            self.work += (progress.steps - before.steps) * step_work
            if wanted:
                self._repair(path, averages)
            if root:
                self.note(progress.best)
            ended = progress.length < SHORTEST_STEP or progress.steps == MOST_STEPS
            if ended or progress.best >= self.enough + 2 * _noise(start) or self.spent():
                return progress.best, duals.best, averages

    def _repair(self, path: Path, averages: Averages) -> None:
        """Place anew the jobs that the path did not use exactly once."""
        incumbent, model = self.incumbent, self.incumbent.model
        loose, role = np.flatnonzero(np.abs(path.uses - 1) >= 0.5), path.role.copy()
        role[loose] = averages.roles[loose].argmax(axis=1)
        self.repair_work += REPAIR_WORK
        key = hashlib.blake2b(role.tobytes() + path.time.tobytes(), digest_size=12).digest()
        if key in self.repaired:
            return
        self.repaired.add(key)
        draft = draft_of(model, role, self.grid.times(model, path.time))
        cost, trials = improve(model, draft, loose, 100 * loose.size + 1, pairs=True)
        self.repair_work += REPAIR_WORK + TRIAL_WORK * model.n * trials
        promising = cost < incumbent.cost * (1 - SUM_NOISE)
        if promising and incumbent.offer(plan := plan_of(model, draft)):
            incumbent.polish(plan)


def _noise(duals: Floats) -> float:
    """Return what rounding may add to a bound with these duals."""
    return SUM_NOISE * float(np.abs(duals).sum())
