"""The targets that are known to be missed, and what `make targets` makes of a miss.

A target is never moved to what was reached. A known miss is recorded here instead, with its figure.
It prints as missed, and fails the run only if it has grown clearly worse. Any other miss fails.
Remove an entry once its target is met. docs/performance.md says what stands in the way of each.
"""

from enum import Enum
from fnmatch import fnmatchcase
from typing import NamedTuple

from benchmarks.measure import Row

TIMING_NOISE = 1.25


class KnownMiss(NamedTuple):
    rows: str  # a pattern for their names, in which * is any text
    recorded: float  # the worst figure among them
    noise: float = TIMING_NOISE  # the factor by which a figure may be worse, and still be the same


KNOWN_MISSES = (
    KnownMiss("n = 10⁷ / n = 10⁶, *", 15.2),
    KnownMiss("both ends given / free window, *", 21.1),
    KnownMiss("order books: median of 28 / sort", 11),
    KnownMiss("CSV to CSV / polars, *", 3.35),
    KnownMiss("reading due dates as *%[RM] *", 6.14),  # those with a time of day
    KnownMiss("plants, * of up to 100 jobs: median / sort", 50.3),
    KnownMiss("overrun / first plan, Budget, prices by job, *", 1.32),
    KnownMiss("overrun / first plan, own machines, *", 1.09),
    KnownMiss("a plant of 100,000 jobs, *: seconds", 60.2, noise=1.02),  # the time limit ends it
    KnownMiss("first run of the dates and budget example, *", 10),
    # Costs and counts of proofs repeat exactly.
    KnownMiss("wtsds, *: mean percent above", 0.78, noise=1),
    KnownMiss("whole times, *, n = 100", 93.3, noise=1),
    KnownMiss("earliness, releases or both, n = 50, *: percent proven", 97.7, noise=1),
)


class Verdict(Enum):
    """Each value is the remark that is printed after the target."""

    MET = ""
    KNOWN_MISS = "(missed)"
    NEW_MISS = "(NEWLY MISSED)"
    WORSE = "(MISSED BY MORE THAN BEFORE)"

    @property
    def fails(self) -> bool:
        return self in (Verdict.NEW_MISS, Verdict.WORSE)


def judge(row: Row) -> Verdict:
    if row.least <= row.value <= row.most:
        return Verdict.MET
    known = next((miss for miss in KNOWN_MISSES if fnmatchcase(row.what, miss.rows)), None)
    if known is None:
        return Verdict.NEW_MISS
    if row.value < row.least:
        is_as_before = row.value >= known.recorded / known.noise
    else:
        is_as_before = row.value <= known.recorded * known.noise
    return Verdict.KNOWN_MISS if is_as_before else Verdict.WORSE
