"""A problem: jobs, prices and a window rule that fit together."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, SupportsInt, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from duewindow._errors import LARGEST_COST, OVERFLOW, InputError
from duewindow._model.calendar import Calendar
from duewindow._model.costs import JOB_PRICES, PRICES, Costs, highest
from duewindow._model.fields import field_values
from duewindow._model.goals import Goal
from duewindow._model.jobs import AnyJobs
from duewindow._model.machines import (
    Machines,
    checked_families,
    checked_machines,
    checked_setups,
    listed_machines,
)
from duewindow._model.plant import check_plant, is_plant
from duewindow._model.setups import Families, Setups
from duewindow._model.shifts import with_time_off
from duewindow._model.values import Record, as_names, dates, is_column, job_error
from duewindow._model.windows import CommonWindow, DueDates, Window
from duewindow._types import Floats

ExtraColumn: TypeAlias = NDArray[np.number[Any]] | tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Problem(Record):
    """Jobs, the prices to minimise, a window rule or ``None``, and a goal.

    With ``goal=None`` the objective is the total cost.

    Attributes
    ----------
    release, deadline
        Columns, or one time for all. No job starts before its release or before 0, and none
        ends after its deadline, which is ``inf`` for none. Both need windows that are given:
        :class:`DueDates`, a :class:`CommonWindow` with start and size, or none.
    machines
        A count of identical machines; or a column with each job's own, as names or whole numbers;
        or a list of :class:`Machine`, which may differ.
    family, setups
        A column with each job's family, and the :class:`Setups` between families. With setups and
        no ``family``, each job is its own. Setups and a list of machines need windows that are
        given, as releases do.
    calendar
        What the times mean as dates, for reports and tables. It does not change the plan.
    extra
        Columns of text or numbers by header, such as the customer, for written schedules.
    """

    # These are the checked values that readers get. To add a field, give it a plain default that
    # means "not used", and a sample in `tests/model/test_fields.py`, which tries it everywhere.
    jobs: AnyJobs
    costs: Costs
    window: Window | None = None
    goal: Goal | None = None
    _: KW_ONLY
    release: Floats | None = None
    deadline: Floats | None = None
    machines: Machines = 1
    calendar: Calendar | None = None
    extra: Mapping[str, ExtraColumn] | None = None
    family: Families | None = None
    setups: Setups | None = None

    if TYPE_CHECKING:  # Callers may pass looser types, which `__post_init__` converts.

        def __init__(
            self,
            jobs: AnyJobs,
            costs: Costs,
            window: Window | None = None,
            goal: Goal | None = None,
            *,
            release: ArrayLike | None = None,
            deadline: ArrayLike | None = None,
            machines: SupportsInt | Iterable[object] = 1,
            calendar: Calendar | None = None,
            extra: Mapping[str, Iterable[object]] | None = None,
            family: Iterable[object] | None = None,
            setups: Setups | None = None,
        ) -> None: ...

    def __post_init__(self) -> None:
        for field, kind, wanted in (
            ("jobs", AnyJobs, "Jobs or ConvexJobs"),
            ("costs", Costs, "Costs"),
            ("window", Window | None, "a window rule, such as CommonWindow(), or None"),
            ("goal", Goal | None, "a goal, such as Budget(100), or None"),
            ("calendar", Calendar | None, "a Calendar or None"),
        ):
            if not isinstance(value := getattr(self, field), kind):
                raise InputError(f"{field} must be {wanted}, not {type(value).__name__}")
        for price in JOB_PRICES:
            column = getattr(self.costs, price)
            if not isinstance(column, float) and column.size != len(self.jobs):
                raise InputError(
                    f"the {price} cost has {column.size:,} prices, "
                    f"but there are {len(self.jobs):,} jobs"
                )
        if self.window is not None:
            self.window._check(self.costs)
        for price in PRICES if self.window is None else ():
            if price not in ("completion", "makespan") and highest(self.costs, price):
                raise InputError(
                    f"the {price} cost cannot apply without a window; "
                    "drop the price, or choose a window rule"
                )
        if self.goal is not None:
            self.goal._check(self.jobs, self.costs)
        if type(self.machines) is not int or self.machines != 1:
            object.__setattr__(self, "machines", checked_machines(self.machines, len(self.jobs)))
        if self.extra is not None:
            object.__setattr__(self, "extra", checked_extra(self.extra, len(self.jobs)))
        if self.family is not None:
            object.__setattr__(self, "family", checked_families(self.family, len(self.jobs)))
        self._check_dates()
        self._check_range()
        if is_plant(self):
            self._check_plant()

    def _check_plant(self) -> None:
        checked_setups(self.setups)
        if not has_given_windows(self):
            raise InputError(
                "setups and a list of Machines need windows that are given: DueDates, a "
                f"CommonWindow with both start and size, or none; not {self.window!r}"
            )
        check_plant(self)
        machines = listed_machines(self.machines) or ()
        if any(machine.shifts is not None for machine in machines):
            object.__setattr__(self, "machines", with_time_off(self, machines))

    def _values(self) -> tuple[Any, ...]:
        """Let the empty cells of extra columns, which are NaN, equal each other."""
        extra = {
            header: column if isinstance(column, tuple) else column.tobytes()
            for header, column in (self.extra or {}).items()
        }
        return tuple((field_values(self) | {"extra": extra}).values())

    def _check_dates(self) -> None:
        n, rule = len(self.jobs), self.window
        given = dict(vars(rule)) if isinstance(rule, DueDates) else {}
        for field, none in (("release", -math.inf), ("deadline", math.inf)):
            if (value := getattr(self, field)) is None:
                continue
            if not has_given_windows(self):
                raise InputError(
                    f"{field} times need windows that are given: DueDates, a CommonWindow with "
                    f"both start and size, or none; not {rule!r}"
                )
            times = given[field] = dates(field, value, none)
            object.__setattr__(self, field, times if np.ndim(times) else np.broadcast_to(times, n))
        for field, times in given.items():
            if np.ndim(times) and times.size != n:
                raise InputError(f"{field} has {times.size:,} times, but there are {n:,} jobs")

    def _check_range(self) -> None:
        """Bound every sum that an engine forms, so that none of them overflows."""
        jobs, n = self.jobs, len(self.jobs)
        price = max(PRICES, key=partial(highest, self.costs))
        dearest = highest(self.costs, price)
        weight = 8.0 * n * max(dearest, 1.0)
        if weight > LARGEST_COST**0.5:
            raise InputError(f"the {price} cost of {dearest:g} is too large: {OVERFLOW}")
        for field, value in vars(self.window).items() if self.window else ():
            if isinstance(value, float) and value < math.inf and weight * value > LARGEST_COST:
                raise InputError(f"the window {field} of {value:g} is too large: {OVERFLOW}")
        check_job_costs(jobs, weight)


def checked_extra(given: object, n: int) -> dict[str, ExtraColumn]:
    """Copy columns as read-only arrays of numbers, or else as text."""
    if not isinstance(given, Mapping):
        raise InputError(f"extra must map headers to columns, not {type(given).__name__}")
    extra: dict[str, ExtraColumn] = {}
    for header, column in given.items():
        kind = getattr(getattr(column, "dtype", None), "kind", "O")
        cells = column if kind in "if" else tuple(column) if is_column(column) else ()
        if np.ndim(cells[:1]) != 1 or len(cells) != n:
            raise InputError(f"extra[{header!r}] must have one entry for each of {n:,} jobs")
        kinds = set() if kind in "if" else set(map(type, cells))
        if kinds <= {int} or kinds <= {float, type(None)}:
            cells = np.array(cells, np.float64 if kinds - {int} else None)
            cells.flags.writeable = False
        is_numeric = isinstance(cells, np.ndarray) and cells.dtype.kind in "if"
        extra[str(header)] = cells if is_numeric else as_names(cells) or ()
    return extra


def has_given_windows(problem: Problem) -> bool:
    """Tell whether every job's window is known before solving, or there is none."""
    rule = problem.window
    if isinstance(rule, CommonWindow):
        return rule.start is not None and rule.size is not None
    return isinstance(rule, DueDates | None)


def has_hard_dates(problem: Problem) -> bool:
    """Tell whether some job has a release after time 0, or a deadline."""
    is_held = problem.release is not None and problem.release.max() > 0
    return bool(is_held or (problem.deadline is not None and problem.deadline.min() < math.inf))


def check_problem(problem: object) -> None:
    """Refuse anything but a problem."""
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem, not {type(problem).__name__}")


def check_job_costs(jobs: AnyJobs, weight: float) -> None:
    """Refuse jobs whose cost could overflow at this price for each unit of their time."""
    with np.errstate(all="ignore"):
        for field, term in jobs._largest_terms(weight).items():
            if not term.sum() <= LARGEST_COST:
                worst = ~(term < np.nanmax(term, initial=0.0))
                raise job_error(field, worst, jobs.name, f"is too large: {OVERFLOW}")
