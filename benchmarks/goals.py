"""The targets for the min-max goals and for `assign`, each against a plain solve."""

from collections.abc import Iterator

import duewindow as dw
from benchmarks.measure import Row, best_times, ratio, solving
from benchmarks.tracked.cases import min_max, own_weights

MILLION = 10**6


def worst(n: int = MILLION) -> Iterator[Row]:
    plain = dw.generate(n)
    base, total = solving(plain), plain.jobs.time.sum()
    windows = {
        "given due date": dw.CommonWindow(total / 5, 0),
        "fixed size": dw.CommonWindow(size=total / 2),
        "slack due dates": dw.SlackWindow(size=0),
        "individual windows": dw.IndividualWindows(),
    }
    for goal in (dw.WorstJob, dw.WorstTerm):
        for name, window in windows.items():
            times = best_times(solving(min_max(plain, goal).replace(window=window)), base)
            yield ratio(f"{goal.__name__}, {name} / plain solve, n = {n:,}", *times, most=10)


def assign(n: int = MILLION) -> Iterator[Row]:
    plain = dw.generate(n)
    convex = dw.ConvexJobs(plain.jobs.time, 0.7, plain.jobs.resource_cost)
    base = solving(plain)
    for name, work in {
        "weights in no order": own_weights(plain),
        "a quarter of them negative": own_weights(plain, negative_share=0.25),
        "unbounded convex jobs": own_weights(plain.replace(jobs=convex)),
    }.items():
        work()  # Compile.
        yield ratio(f"assign, {name} / plain solve, n = {n:,}", *best_times(work, base), most=1.5)


GROUPS = (worst, assign)
