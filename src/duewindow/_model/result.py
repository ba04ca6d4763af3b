"""A schedule with its cost, its lower bound and the proof of that bound."""

from dataclasses import dataclass
from typing import Literal

from duewindow import _lookup
from duewindow._model.problem import Problem
from duewindow._model.values import Record
from duewindow._types import Floats, Indices

PROVEN = 1e-9
"""The largest gap that counts as optimal."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Certificate(Record):
    """The dual solution from which :func:`verify` recomputes the lower bound.

    Attributes
    ----------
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
    """

    start_multiplier: float = 0.0
    size_multiplier: float = 0.0
    thresholds: Floats | None = None
    potentials: Floats | None = None
    highs_bound: float | None = None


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
        ``"optimal"`` when the gap is at most 1e-9, else ``"feasible"``.
    method
        The engine behind the bound: ``"flow"``, ``"hungarian"``, ``"sort"`` or ``"none"``.
    breakdown
        The cost by term: one entry for each price of :class:`Costs`, and ``"resource"``.
    window_start, window_end
        Floats for a common window, arrays by job for other rules, ``None`` for no window.
    sequence
        0-based job indices in running order.
    resource, time, start, completion, earliness, tardiness
        Arrays indexed by job, as in the input.
    certificate
        The proof of the lower bound; ``None`` when that is merely 0.
    problem
        The problem that was solved.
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

    def __repr__(self) -> str:
        return (
            f"<Result: {self.sequence.size:,} jobs, {self.status}, "
            f"objective {self.objective:.10g}, gap {self.gap:.2g}>"
        )

    def __str__(self) -> str:
        return str(_lookup("describe")(self))
