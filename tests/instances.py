"""Seeded random problems, rich in zero prices, ties and jobs at their limits."""

import numpy as np

import duewindow as dw

PRICES = (
    "completion",
    "earliness",
    "tardiness",
    "window_start",
    "window_end",
    "window_size",
    "makespan",
)
# Each takes the total time and a random share of it.
FREE_RULES = {
    "paper": lambda total, share: dw.CommonWindow(start=total + share + 1),
    "given due date": lambda total, share: dw.CommonWindow(start=total + share + 1, size=0),
    "chosen": lambda total, share: dw.CommonWindow(),
    "chosen due date": lambda total, share: dw.CommonWindow(size=0),
    "slack": lambda total, share: dw.SlackWindow(),
    "slack due dates": lambda total, share: dw.SlackWindow(size=0),
    "individual": lambda total, share: dw.IndividualWindows(),
    "individual due dates": lambda total, share: dw.IndividualWindows(size=0),
    "none": lambda total, share: None,
}
RESTRICTIVE_RULES = {
    "early start": lambda total, share: dw.CommonWindow(start=share),
    "early due date": lambda total, share: dw.CommonWindow(start=share, size=0),
    "start at 0": lambda total, share: dw.CommonWindow(start=0),
    "start inside a job": lambda total, share: dw.CommonWindow(start=0.25),
    "fixed size": lambda total, share: dw.CommonWindow(size=share),
    "both ends": lambda total, share: dw.CommonWindow(start=share, size=(total - share) / 4),
    "both ends from 0": lambda total, share: dw.CommonWindow(start=0, size=share),
    "both ends late": lambda total, share: dw.CommonWindow(start=2 * total, size=share),
    "fixed slack": lambda total, share: dw.SlackWindow(size=share),
    "fixed individual": lambda total, share: dw.IndividualWindows(size=share),
    "release time": lambda total, share: dw.SlackWindow(size=0, start=share),
    "late release time": lambda total, share: dw.SlackWindow(size=0, start=2 * total),
    "given slack": lambda total, share: dw.SlackWindow(start=share),
    "both slacks": lambda total, share: dw.SlackWindow(size=(total - share) / 4, start=share),
    "slack from 0": lambda total, share: dw.SlackWindow(size=share, start=0),
}
RULES = FREE_RULES | RESTRICTIVE_RULES


def linear_jobs(rng, n):
    if rng.random() < 0.5:
        time = rng.integers(1, 9, n).astype(float)
        return dw.Jobs.from_times(time, rng.integers(0, time + 1), rng.integers(0, 4 * n, n))
    time, rate = rng.uniform(1, 20, n), rng.uniform(0.3, 3, n)
    share = np.clip(rng.uniform(-0.2, 1.2, n), 0, 1)
    return dw.Jobs(time, rate, share * time / rate, rng.uniform(0, 4 * n, n) * rate)


def convex_jobs(rng, n, bounded):
    work, price = rng.uniform(2, 20, n), rng.uniform(1, 8, n)
    if not bounded:
        return dw.ConvexJobs(work, rng.choice([0.5, 1, 2]), price)
    least = rng.uniform(1, 5, n)
    most = np.where(rng.random(n) < 0.3, np.inf, least * rng.uniform(1, 3, n))
    return dw.ConvexJobs(work, rng.choice([0.5, 1, 1.5], n), price, least, most)


def costs_for(rng, window, zeros=0.3):
    values = rng.integers(1, 4, 7) if rng.random() < 0.5 else rng.uniform(0.2, 3, 7)
    values = values * [0.5, 2, 2, 0.25, 0.25, 0.25, 1] * (rng.random(7) >= zeros)
    prices = dict(zip(PRICES, values, strict=True))
    if window is None:
        return dw.Costs(completion=prices["completion"], makespan=prices["makespan"])
    return dw.Costs(**prices | ({"window_size": 0} if window.size == 0 else {}))


def problem_for(rule, seed, n, kind="linear"):
    rng = np.random.default_rng([seed, n, list(RULES).index(rule)])
    jobs = linear_jobs(rng, n) if kind == "linear" else convex_jobs(rng, n, kind == "bounded")
    total = jobs.time.sum() if kind == "linear" else 2.0 * n
    window = RULES[rule](total, total * rng.uniform(0.02, 0.5))
    return dw.Problem(jobs, costs_for(rng, window, 0 if kind == "unbounded" else 0.3), window)
