"""The targets for budgets, the min-max goals and `assign`, each against a plain solve."""

from collections.abc import Iterator

import duewindow as dw
from benchmarks.measure import Row, best_times, ratio, solving
from benchmarks.tracked.cases import min_max, own_weights, within_budget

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


def budgets(n: int = MILLION) -> Iterator[Row]:
    gaps: dict[str, list[float]] = {"Budget": [], "CostLimit": []}
    for family in ("uniform", "integer", "one-price", "break-even"):
        for plain in (dw.generate(1000, family, seed) for seed in range(3)):
            spend = dw.solve(plain).breakdown["resource"]
            for share in (0.1, 0.5, 1.2):
                result = solving(plain.replace(goal=dw.Budget(share * spend)))()
                limited = solving(plain.replace(goal=dw.CostLimit(result.objective * 1.0001)))()
                gaps["Budget"].append(result.gap)
                gaps["CostLimit"].append(limited.gap)
    for goal, values in gaps.items():
        yield Row(f"{goal}, worst gap of {len(values)}, n = 1,000", max(values), most=1e-5)
    plain = dw.generate(n)
    result = within_budget(plain)()
    for goal in (result.problem.goal, dw.CostLimit(result.objective)):
        times = best_times(solving(plain.replace(goal=goal)), solving(plain), rounds=3)
        yield ratio(f"{type(goal).__name__} / plain solve, n = {n:,}", *times, most=25)


GROUPS = (budgets, worst, assign)
