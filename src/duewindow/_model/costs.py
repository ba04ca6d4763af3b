"""The prices in the objective."""

from dataclasses import dataclass, fields

from duewindow._model.values import Record, number


@dataclass(frozen=True, kw_only=True)
class Costs(Record):
    """Prices per time unit. Each is 0 unless given, and none may be negative.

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
    """

    completion: float = 0.0
    earliness: float = 0.0
    tardiness: float = 0.0
    window_start: float = 0.0
    window_end: float = 0.0
    window_size: float = 0.0
    makespan: float = 0.0

    def __post_init__(self) -> None:
        for price in PRICES:
            object.__setattr__(self, price, number(f"the {price} cost", getattr(self, price)))


PRICES = tuple(field.name for field in fields(Costs))
TERMS = (*PRICES, "resource")
