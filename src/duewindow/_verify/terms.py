"""A problem as the bounds see it: one window, and a column of each price.

Each window rule is stated again here, on purpose: a slip in the model's version must not
pass its own check.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from duewindow._model.costs import Costs
from duewindow._model.machines import own_machines, uses_machines
from duewindow._model.problem import Problem, has_given_windows, has_hard_dates
from duewindow._model.windows import CommonWindow, DueDates, IndividualWindows, SlackWindow
from duewindow._types import Floats
from duewindow._verify.dates import Dates, dates_of, given_windows
from duewindow._verify.require import require


class Rule(NamedTuple):
    """The window that all jobs are held against. ``None`` is chosen."""

    start: float | None
    size: float | None
    by_start: bool = False  # a job is held by its start, so its own window lies its time later
    own_windows: bool = False  # each job may move its window on
    delay_price: float = math.inf  # the price of that, for each time unit


def _individual(window: IndividualWindows, costs: Costs) -> Rule:
    stretching = costs.window_end + costs.window_size if window.size is None else math.inf
    delay_price = min(costs.window_start + costs.window_end, stretching)
    return Rule(0.0, window.size or 0.0, own_windows=True, delay_price=delay_price)


RULES: dict[type, Callable[[Any, Costs], Rule]] = {
    type(None): lambda window, costs: Rule(0.0, 0.0),
    CommonWindow: lambda window, costs: Rule(window.start, window.size),
    SlackWindow: lambda window, costs: Rule(window.start, window.size, by_start=True),
    IndividualWindows: _individual,
    DueDates: lambda window, costs: Rule(0.0, 0.0),  # `terms_of` finds one window that serves all
}


class Terms(NamedTuple):
    """The prices, by job, and the window."""

    rule: Rule
    alpha: Floats
    beta: Floats
    gamma: Floats
    early_job: Floats
    late_job: Floats
    theta: float
    moving: float  # for all jobs together, a time unit of the window's start
    stretching: float  # and of its size
    start_rate: float  # what every plan pays for each time unit up to a given start
    lingering: float  # θ − Σ max(β − α, 0): what it costs more to end at that start than soon
    dates: Dates | None = None  # in place of the rule, where one window on one machine will not do
    machines: int = 1  # how many are alike, and can be used
    needs_dates: bool = False  # no bound for one window applies, and nor does its unavoidable cost

    @property
    def unavoidable(self) -> float:
        """Return what a given start and size cost in any plan. The rest is the *net* cost."""
        if self.dates is not None and self.needs_dates:
            return self.dates.unavoidable
        start, size = self.rule.start or 0.0, self.rule.size or 0.0
        return self.start_rate * start + self.stretching * size

    @property
    def steepest(self) -> float:
        """Return the most that moving everything by one time unit can cost."""
        by_job = self.alpha.sum() + self.beta.sum() + self.gamma.sum()
        return float(by_job) + self.theta + self.moving + self.stretching

    @property
    def shared(self) -> bool:
        """Tell whether all jobs have the same prices, and no lump sums."""
        lumps = self.early_job.any() or self.late_job.any()
        return not lumps and all(p.min() == p.max() for p in (self.alpha, self.beta, self.gamma))

    def ways_to_be_late(self) -> list[tuple[Floats, Floats]]:
        """List the prices and lump sums among which a late job picks. An infinite sum bars one."""
        delay_price = self.rule.delay_price
        own = self.gamma < delay_price
        ways = [(np.where(own, self.gamma, delay_price), self.late_job * own)]
        if delay_price < math.inf:
            ways.append((np.full(own.size, delay_price), np.where(ways[0][1] > 0, 0.0, np.inf)))
        return ways


def terms_of(problem: Problem) -> Terms:
    """Read the problem."""
    c, n, kind = problem.costs, len(problem.jobs), type(problem.window)
    require(kind in RULES, f"there is no check for {kind.__name__}")
    prices = (c.completion, c.earliness, c.tardiness, c.early_job, c.late_job)
    alpha, beta, gamma, early_job, late_job = (np.broadcast_to(price, n) for price in prices)
    rule, dates = RULES[kind](problem.window, c), None
    is_dated = has_hard_dates(problem)
    if kind is DueDates and not is_dated:
        opens, due = given_windows(problem)
        is_priced = any(price.any() for price in (beta, gamma, early_job, late_job))
        if not is_priced or (due.min() == math.inf and opens.max() <= 0):  # No miss costs anything.
            beta = gamma = early_job = late_job = np.zeros(n)
        elif 0 <= opens.min() == opens.max() and due.min() == due.max() < math.inf:
            rule = Rule(float(opens[0]), float(due[0] - opens[0]))
        else:
            is_dated = True
    own = own_machines(problem.machines)
    machines = min(problem.machines, n) if own is None else 1
    if is_dated or (uses_machines(problem.machines) and has_given_windows(problem)):
        dates = dates_of(problem, machines)
    moving, stretching = n * (c.window_start + c.window_end), n * (c.window_end + c.window_size)
    holding = float(np.maximum(beta - alpha, 0).sum())
    start_rate = float(np.minimum(alpha, beta).sum()) + min(c.makespan, holding) + moving
    by_job, lingering = (alpha, beta, gamma, early_job, late_job), c.makespan - holding
    terms = Terms(rule, *by_job, c.makespan, moving, stretching, start_rate, lingering, dates)
    is_plain = terms.shared and not c.makespan
    needs_dates = is_dated or own is not None or (problem.machines > 1 and not is_plain)
    return terms._replace(machines=machines, needs_dates=needs_dates)
