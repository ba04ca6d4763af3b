"""A problem as the verifier's bounds see it: one window, and a column of each price.

Each job pays α for a time unit of its completion, β of its earliness and γ of its tardiness, and
perhaps a lump sum for being early or late. The makespan has the price θ, and the window's start,
end and size have theirs. The cost that a given window forces on every plan is *unavoidable*, and
the rest is the *net* cost, which is what the certificates bound.

Every window rule reduces to one window, against which one moment of each job is held: the job's
*point*. Each rule is stated again here on purpose, so that a slip in the solvers' version cannot
pass its own check.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from duewindow._model.costs import Costs
from duewindow._model.problem import Problem
from duewindow._model.windows import CommonWindow, DueDates, IndividualWindows, SlackWindow
from duewindow._types import Floats
from duewindow._verify.dates import Dates, dates_of, given_windows
from duewindow._verify.plant.machines import Plant, plant_of
from duewindow._verify.plant.rest import Rest
from duewindow._verify.problems import (
    has_one_machine,
    has_own_machines,
    has_releases_or_deadlines,
    interchangeable_machines,
    is_plant,
    windows_are_given,
)
from duewindow._verify.require import require

# An honest bound sums a few terms, each about as large as the dearest plan. It is forgiven the
# rounding of this many.
NATURAL_TERMS = 4


class Rule(NamedTuple):
    """The one window that all jobs are held against."""

    start: float | None  # `None` if the plan chooses it
    size: float | None  # likewise
    by_start: bool = False  # a job's point is its start, and not its completion
    own_windows: bool = False  # each job may move its own window later, in place of being late
    delay_price: float = math.inf  # the price of that move, for each time unit

    @property
    def lag(self) -> int:
        """Return the share of a job's own time that lies after its point: 1 or 0."""
        return 1 if self.by_start else 0


def _slack(window: SlackWindow, costs: Costs) -> Rule:
    """A job of time p ends within [p + q1, p + q2] just if it starts within [q1, q2]."""
    return Rule(window.start, window.size, by_start=True)


def _individual(window: IndividualWindows, costs: Costs) -> Rule:
    """Each job's window opens at 0, and is shifted or stretched to it where that is cheaper."""
    shift_price = costs.window_start + costs.window_end
    stretch_price = costs.window_end + costs.window_size if window.size is None else math.inf
    delay_price = min(shift_price, stretch_price)
    return Rule(0.0, window.size or 0.0, own_windows=True, delay_price=delay_price)


NO_WINDOW = Rule(0.0, 0.0)  # All jobs are late for this one, which then has no price.
RULES: dict[type, Callable[[Any, Costs], Rule]] = {
    type(None): lambda window, costs: NO_WINDOW,
    CommonWindow: lambda window, costs: Rule(window.start, window.size),
    SlackWindow: _slack,
    IndividualWindows: _individual,
    DueDates: lambda window, costs: NO_WINDOW,  # `terms_of` looks for one window that serves all.
}


class WayToBeLate(NamedTuple):
    """What each job pays if its point lies after the window."""

    rate: Floats  # for each time unit
    lump: Floats  # once; infinite for a job that has no use for this way


class Terms(NamedTuple):
    """The window, and the prices. Every array is by job."""

    rule: Rule
    alpha: Floats
    beta: Floats
    gamma: Floats
    early_job: Floats  # the lump sum for being early
    late_job: Floats  # and for being late
    theta: float
    start_price: float  # what all jobs pay if the window opens and closes a time unit later
    size_price: float  # what they pay if it only closes a time unit later
    # What every plan pays for each time unit up to a given start. See `_rates_up_to_the_start`.
    unavoidable_rate: float
    # θ − Σ max(β − α, 0). If this is above 0, it can pay to be done before a given start, and any
    # plan that is not pays this much more for each time unit up to that start.
    makespan_excess: float
    dates: Dates | None  # in place of the rule, where one window on one machine will not do
    machines: int  # how many are alike, and can be used
    needs_dates: bool  # no bound for one window applies, and nor does its unavoidable cost
    plant: Plant | None = None
    rest: Rest | None = None  # what a plant's queues leave, once the schedule has been checked

    @property
    def unavoidable(self) -> float:
        """Return what the given window, or the given dates, cost in any plan."""
        if self.rest is not None:
            return self.rest.relaxed.unavoidable
        if self.dates is not None and self.needs_dates:
            return self.dates.unavoidable
        start, size = self.rule.start or 0.0, self.rule.size or 0.0
        return self.unavoidable_rate * start + self.size_price * size

    @property
    def waiting_cost(self) -> Floats:
        """Return max(α − β, 0), which an early job loses for each time unit that it ends later."""
        return np.maximum(self.alpha - self.beta, 0)

    @property
    def chosen_start_price(self) -> float:
        """Return the least price of a time unit before a chosen start.

        Each job pays α for it if the job is yet to end, and β if it has ended.
        """
        return float(np.minimum(self.alpha, self.beta).sum()) + self.theta + self.start_price

    @property
    def chosen_size_price(self) -> float:
        """Return the net price of a time unit of the window's size. A given size is unavoidable."""
        return self.size_price if self.rule.size is None else 0.0

    @property
    def steepest(self) -> float:
        """Return the most that moving everything by one time unit can cost."""
        by_job = self.alpha.sum() + self.beta.sum() + self.gamma.sum()
        return float(by_job) + self.theta + self.start_price + self.size_price

    @property
    def shared(self) -> bool:
        """Tell whether all jobs have the same prices, and no lump sums."""
        if self.early_job.any() or self.late_job.any():
            return False
        return all(price.min() == price.max() for price in (self.alpha, self.beta, self.gamma))

    def natural_magnitude(self, horizon: float, bound: float) -> float:
        """Return how large the terms of an honest bound get, for plans that end by the horizon."""
        return NATURAL_TERMS * (self.steepest * horizon + max(bound, 0.0))

    def ways_to_be_late(self) -> list[WayToBeLate]:
        """List the ways among which a job after the window picks.

        The first has the lower rate: the job is tardy, or moves its own window if that is no
        dearer. Where windows can move, there is a second, in which a tardy job moves its window
        after all, to escape its lump sum.
        """
        delay_price = self.rule.delay_price
        is_tardy = self.gamma < delay_price
        lowest_rate = WayToBeLate(
            rate=np.where(is_tardy, self.gamma, delay_price),
            lump=np.where(is_tardy, self.late_job, 0.0),
        )
        if delay_price == math.inf:
            return [lowest_rate]
        escaping = WayToBeLate(
            rate=np.full(is_tardy.size, delay_price),
            lump=np.where(lowest_rate.lump > 0, 0.0, np.inf),
        )
        return [lowest_rate, escaping]


def terms_of(problem: Problem) -> Terms:
    """Read the problem's window, prices, dates and machines."""
    costs, n = problem.costs, len(problem.jobs)
    window_class = type(problem.window)
    require(window_class in RULES, f"there is no check for {window_class.__name__}")
    rule = RULES[window_class](problem.window, costs)
    alpha = np.broadcast_to(costs.completion, n)
    miss_prices = (costs.earliness, costs.tardiness, costs.early_job, costs.late_job)
    beta, gamma, early_job, late_job = (np.broadcast_to(price, n) for price in miss_prices)

    has_dates_by_job = has_releases_or_deadlines(problem) or is_plant(problem)
    if window_class is DueDates and not has_dates_by_job:
        opens, due = given_windows(problem)
        is_priced = any(price.any() for price in (beta, gamma, early_job, late_job))
        cannot_be_missed = due.min() == math.inf and opens.max() <= 0
        if not is_priced or cannot_be_missed:  # The windows are as good as none.
            beta = gamma = early_job = late_job = np.zeros(n)
        elif 0 <= opens.min() == opens.max() and due.min() == due.max() < math.inf:  # All alike.
            rule = Rule(float(opens[0]), float(due[0] - opens[0]))
        else:
            has_dates_by_job = True

    machines = min(interchangeable_machines(problem), n)
    dates = None
    if has_dates_by_job or (not has_one_machine(problem) and windows_are_given(problem)):
        dates = dates_of(problem, machines)
    start_price = n * (costs.window_start + costs.window_end)
    least_rate, makespan_excess = _rates_up_to_the_start(alpha, beta, costs.makespan)
    terms = Terms(
        rule=rule,
        alpha=alpha,
        beta=beta,
        gamma=gamma,
        early_job=early_job,
        late_job=late_job,
        theta=costs.makespan,
        start_price=start_price,
        size_price=n * (costs.window_end + costs.window_size),
        unavoidable_rate=least_rate + start_price,
        makespan_excess=makespan_excess,
        dates=dates,
        machines=machines,
        needs_dates=has_dates_by_job or has_own_machines(problem),
        plant=plant_of(problem) if is_plant(problem) else None,
    )
    # On identical machines, one window has a bound only for shared prices and a free makespan.
    if interchangeable_machines(problem) > 1 and (terms.theta or not terms.shared):
        return terms._replace(needs_dates=True)
    return terms


def _rates_up_to_the_start(alpha: Floats, beta: Floats, theta: float) -> tuple[float, float]:
    """Return what jobs of no time pay for each time unit up to a given start, and θ's excess.

    Each ends at time 0 and pays β, or waits for the start and pays α. If any waits, the makespan
    is paid too. So the jobs with β > α wait only if they gain more than θ together.
    """
    gain_by_waiting = float(np.maximum(beta - alpha, 0).sum())
    least_rate = float(np.minimum(alpha, beta).sum()) + min(theta, gain_by_waiting)
    return least_rate, theta - gain_by_waiting
