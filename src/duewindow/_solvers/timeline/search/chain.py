"""One run of simulated annealing from a given plan, and the control of its temperature.

No one temperature suits all prices. So a run is steered by its *heat*: the share of the moves tried
that go uphill. The temperature is whatever gives the heat that is wanted.
"""

import math

import numpy as np

from duewindow._solvers.shared.aim import Aim
from duewindow._solvers.timeline.model import Timeline
from duewindow._solvers.timeline.plan import TimelinePlan, make_plan
from duewindow._solvers.timeline.search import tuning
from duewindow._solvers.timeline.search.draft import Terms, Timing, draft_of
from duewindow._solvers.timeline.search.metropolis import CHAIN, Dice, exponential_quantiles, walk
from duewindow._solvers.timeline.search.moves import shapes_for
from duewindow._solvers.timeline.search.tidy import Tidiest
from duewindow._solvers.timeline.search.trial import trial_for

GOLDEN = 0x9E3779B9  # 2³² over the golden ratio. It is odd, so no seed below 2³² turns into 0.


class Chain:
    """A plan that wanders, and the best one that it has passed. ``seed`` must be above 0."""

    def __init__(self, line: Timeline, plan: TimelinePlan, aim: Aim, seed: int) -> None:
        self.line = line
        self.temperature = 0.0
        self.heat = 0.0  # in the latest walk
        self.first_score = aim.score(plan)

        self._best = Timing(plan.route.copy(), plan.time.copy(), plan.end.copy())
        plant, tidies = line.plant, isinstance(aim, Tidiest)
        terms = Terms(
            makespan=line.makespan,
            least_makespan=line.least_makespan,
            drift=line.drift,
            waits=bool(line.waits.any()),
            tidying_weight=1.0 if tidies else 0.0,
            counts_setups=tidies or (plant is not None and plant.has_setup_costs),
        )
        self._draft = draft_of(line.jobs, plant, terms, self._best, plan.setup)
        self._trial = trial_for(self._draft)
        shapes = shapes_for(
            across=line.has_choice_of_machine,
            resize=line.compressible and not tidies,
            setups=plant is not None and plant.families > 1,
            batches=plant is not None and plant.has_batches,
            long_queues=plant is None and line.n > tuning.LONG_QUEUE * line.machines,
        )
        self._dice = Dice(shapes, exponential_quantiles())

        self._state = np.zeros(1, CHAIN)
        self._state["seed"] = seed * GOLDEN % 2**32
        self._state["best_score"] = self.first_score
        self._state["budget"] = math.inf if aim.budget is None else aim.budget
        self._state["limit"] = math.inf if aim.limit is None else aim.limit
        self._state["cap_price"] = 1.0
        # Once it has a plan within the limit, a search for an earlier plan's order stays there.
        has_homes = plant is not None and plant.homes.size > 0
        self._state["is_strict"] = has_homes and self.first_score < math.inf
        self._state["most_penalty"] = self._draft.totals["penalty"] = deadline_penalty(line)

    @property
    def best_score(self) -> float:
        return float(self._state["best_score"][0])

    def best_plan(self) -> TimelinePlan:
        return make_plan(self.line, self._best.route.copy(), self._best.time, self._best.end)

    def walk(self, work: float) -> None:
        """Make moves for so much work, and measure their heat."""
        state = self._state[0]
        state["temperature"] = self.temperature
        state["tried"] = state["raised"] = 0
        until = int(self._draft.totals["work"][0] + work) + 1
        walk(self._draft, self._trial, self._dice, self._state, self._best, until)
        self.heat = float(state["raised"] / max(state["tried"], 1))

    def steer_to(self, heat: float) -> None:
        """Move the temperature only partway toward this heat, since heat is measured roughly."""
        factor = (heat / self.heat) ** tuning.COOLING_EXPONENT if self.heat else math.inf
        self.temperature *= min(max(factor, tuning.FASTEST_COOLING), tuning.FASTEST_WARMING)


def deadline_penalty(line: Timeline) -> float:
    """Return a price for each time unit past a deadline that no saving is likely to pay."""
    jobs = line.jobs
    lumps = (jobs["early_lump"] + jobs["late_lump"]) / (jobs["longest"].mean() or 1.0)
    slopes = jobs["alpha"] + jobs["beta"] + jobs["gamma"] + jobs["fee"] + lumps
    if line.plant is not None and line.plant.has_setup_costs:
        slopes = slopes + line.plant.setup_cost.max() / (jobs["longest"].mean() or 1.0)
    return tuning.PENALTY * float(slopes.sum() + line.makespan) or 1.0
