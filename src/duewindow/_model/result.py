"""A schedule with its cost, its lower bound and the proof of that bound."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from duewindow import _lookup
from duewindow._model.changes import Changes
from duewindow._model.problem import Problem
from duewindow._model.values import Record
from duewindow._types import Floats, Indices

PROVEN = 1e-9
"""The largest gap that counts as optimal, relative to the cost that a plan can avoid."""

Limit = Literal["time_limit", "gap_tolerance", "effort", "interrupt"]

ZERO = bytes(8)  # With a stride of 0, it makes a column of any length that needs no memory.


@dataclass(frozen=True, eq=False, kw_only=True)
class Certificate(Record):
    """The dual solution from which :func:`verify` recomputes the lower bound.

    Attributes
    ----------
    kind
        Which proof this is. ``"positions"`` uses the next five fields, and the others ``data``.
    start_multiplier, size_multiplier
        The Lagrangian prices of a given window start and of a fixed size; else 0.
    thresholds
        n − 1 descending times. Threshold r parts the jobs that suit the r-th smallest
        position weight from those that suit the next.
    potentials
        In place of thresholds, for convex jobs solved by matrix: one dual value for each
        position weight, smallest weight first.
    highs_bound
        A better bound that HiGHS reported, which cannot be recomputed.
    data
        Named flat arrays, as the manual describes for each kind.
    """

    kind: str = "positions"
    start_multiplier: float = 0.0
    size_multiplier: float = 0.0
    thresholds: Floats | None = None
    potentials: Floats | None = None
    highs_bound: float | None = None
    data: dict[str, Floats] | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Record):
    """A feasible schedule, and how far from the best it can be.

    Attributes
    ----------
    objective
        The schedule's cost.
    lower_bound
        No schedule of the problem costs less.
    gap
        ``(objective - lower_bound) / objective``, or 0 when the objective is 0.
    status
        ``"optimal"`` when the bound is within 1e-9 of ``objective - unavoidable``, else
        ``"feasible"``.
    method
        The engine or solver behind the plan, such as ``"flow"``, ``"zones"`` or ``"timeline"``.
    breakdown
        The cost by term: one entry for each price of :class:`Costs`, and ``"resource"``.
        Lump sums and ``"setup"`` have an entry only if the problem has such costs. Under a budget
        or a cost limit the objective is a part of it; under a min-max goal it holds one worst job's
        terms.
    window_start, window_end
        Floats for a common window, arrays by job for other rules, ``None`` for no window.
    sequence
        0-based job indices in running order, machine by machine.
    machine
        Each job's machine, from 0. Names are numbered as they first appear in the problem.
    resource, time, start, completion, earliness, tardiness
        Arrays indexed by job, as in the input. ``time`` is the work on the job's machine, so a job
        that pauses over a stop ends later than its start plus its time.
    setup
        By job, the time of the setup right before its start. It is 0 in a problem without setups.
    certificate
        The proof of the lower bound; ``None`` when that is merely 0.
    problem
        The problem that was solved.
    unavoidable
        The part of the objective that a given window start or size forces on every plan. It
        is 0 in results saved in format version 1.
    limit
        What ended the search short of a proof: ``"gap_tolerance"``; ``"interrupt"``, for Ctrl-C
        in a command; ``"time_limit"``, if that cut any step short; or else ``"effort"``, when
        no step was left to take. It is ``None`` for an optimal plan, and for an order that
        :func:`evaluate` priced, whose gap no search could close.
    changes
        How the plan differs from the earlier one, if :func:`replan` made it; else ``None``.
    """

    objective: float
    lower_bound: float
    gap: float
    status: Literal["optimal", "feasible"]
    method: str
    breakdown: dict[str, float]
    window_start: float | Floats | None
    window_end: float | Floats | None
    sequence: Indices
    resource: Floats
    time: Floats
    start: Floats
    completion: Floats
    earliness: Floats
    tardiness: Floats
    certificate: Certificate | None
    problem: Problem
    unavoidable: float = 0.0
    limit: Limit | None = None
    machine: Indices = None  # type: ignore[assignment]
    setup: Floats = None  # type: ignore[assignment]
    changes: Changes | None = None

    def __post_init__(self) -> None:
        for field, kind in (("machine", np.int64), ("setup", np.float64)):
            if getattr(self, field) is None:
                zeros = np.ndarray(len(self.problem.jobs), kind, buffer=ZERO, strides=(0,))
                object.__setattr__(self, field, zeros)

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self.__post_init__()

    def to_table(self) -> dict[str, Any]:
        """Return the schedule as columns in running order, ready for pandas or polars.

        They are the columns of a written table. With a calendar, its moments are dates.
        """
        return {header: column[:] for header, column in _lookup("schedule_table")(self).items()}

    def _repr_html_(self) -> str:
        return str(_lookup("notebook_table")(self))

    def __repr__(self) -> str:
        return (
            f"<Result: {self.sequence.size:,} jobs, {self.status}, "
            f"objective {self.objective:.10g}, gap {self.gap:.2g}>"
        )

    def __str__(self) -> str:
        return str(_lookup("describe")(self))
