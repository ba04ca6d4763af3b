"""The prices in the objective."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from duewindow._model.values import Record, columns, is_column, number
from duewindow._types import Floats

Price = float | Floats


@dataclass(frozen=True, init=False, eq=False)
class Costs(Record):
    """Prices. Each is 0 unless given, and none may be negative.

    ``completion``, ``earliness``, ``tardiness``, ``early_job`` and ``late_job`` take a number,
    or a column with one price for each job. The last two are lump sums; all others are paid
    for each time unit.

    Attributes
    ----------
    completion
        α, on every job's completion time.
    earliness
        β, on the time by which a job ends before its window.
    tardiness
        γ, on the time by which a job ends after its window.
    window_start
        On the start of the window, once for every job.
    window_end
        δ, on the end of the window, once for every job.
    window_size
        On the size of the window, once for every job.
    makespan
        θ, on the last completion time, once.
    early_job, late_job
        Paid once by a job that ends before its window, or after it.
    """

    completion: Price = 0.0
    earliness: Price = 0.0
    tardiness: Price = 0.0
    window_start: float = 0.0
    window_end: float = 0.0
    window_size: float = 0.0
    makespan: float = 0.0
    early_job: Price = 0.0
    late_job: Price = 0.0

    def __init__(
        self,
        *,
        completion: ArrayLike = 0.0,
        earliness: ArrayLike = 0.0,
        tardiness: ArrayLike = 0.0,
        window_start: float = 0.0,
        window_end: float = 0.0,
        window_size: float = 0.0,
        makespan: float = 0.0,
        early_job: ArrayLike = 0.0,
        late_job: ArrayLike = 0.0,
    ) -> None:
        values = (completion, earliness, tardiness, window_start, window_end, window_size, makespan)
        given: dict[str, Any] = dict(zip(PRICES, (*values, early_job, late_job), strict=True))
        by_job = {price: given[price] for price in JOB_PRICES if is_column(given[price])}
        checked = dict(zip(by_job, columns(by_job, None)[0], strict=True)) if by_job else {}
        for price, value in given.items():
            value = checked[price] if price in checked else number(f"the {price} cost", value)
            object.__setattr__(self, price, value)

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(tuple(np.asarray(value).tobytes() for value in self._values()))

    def __setstate__(self, state: dict[str, Any]) -> None:
        Costs.__init__(self, **state)  # This keeps columns read-only, as the kernels expect.


PRICES = tuple(field.name for field in fields(Costs))
LUMP_SUMS = ("early_job", "late_job")
TIME_PRICES = tuple(price for price in PRICES if price not in LUMP_SUMS)
JOB_PRICES = ("completion", "earliness", "tardiness", *LUMP_SUMS)
TERMS = (*TIME_PRICES, "resource")
"""The terms of every breakdown."""


def highest(costs: Costs, price: str) -> float:
    """Return a price, or the highest in its column."""
    value = getattr(costs, price)
    return value if isinstance(value, float) else float(value.max())


def breakdown_terms(costs: Costs, *, setups: bool) -> tuple[str, ...]:
    """Name the entries of a result's breakdown. Lump sums and setups have one only if they cost."""
    lumps = [price for price in LUMP_SUMS if highest(costs, price)]
    return (*TIME_PRICES, *lumps, *(["setup"] if setups else []), "resource")


def job_independent(costs: Costs) -> Costs | None:
    """Return the prices as plain numbers, unless jobs differ or there is a lump sum."""
    if set(map(type, vars(costs).values())) == {float}:
        return None if costs.early_job or costs.late_job else costs
    if highest(costs, "early_job") or highest(costs, "late_job"):
        return None
    by_job = {k: v for k, v in vars(costs).items() if not isinstance(v, float)}
    if any(column.min() != column.max() for column in by_job.values()):
        return None
    return costs.replace(**{k: float(v[0]) for k, v in by_job.items()})
