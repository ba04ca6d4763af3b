"""The targets for jobs with their own prices, and for the exact step under equal prices."""

from collections.abc import Iterator

import numpy as np

import duewindow as dw
from benchmarks.annealer import anneal
from benchmarks.measure import Row, best_times, one_sort, peak_bytes, ratio, solving, sorting
from benchmarks.tracked.cases import with_own_prices

MILLION = 10**6
OWN_PRICES = "with_own_prices(dw.generate({n}))"


def own_prices(n: int = MILLION) -> Iterator[Row]:
    gaps = [solving(with_own_prices(dw.generate(1000, seed=seed)))().gap for seed in range(10)]
    yield Row(
        "own prices, worst gap of 10, n = 1,000",
        max(gaps),
        f"median {np.median(gaps):.0e}",
        most=1e-5,
    )
    problem = with_own_prices(dw.generate(n))
    times = best_times(solving(problem), sorting(), rounds=2)
    yield ratio(f"own prices / sort, n = {n:,}", *times, most=150)
    yield Row(f"own prices, gap, n = {n:,}", dw.solve(problem).gap, most=1e-6)
    sizes = (n // 4, n)
    small, large = (peak_bytes(size, "auto", OWN_PRICES) for size in sizes)
    yield Row(f"own prices, bytes for each further job, n = {n:,}", (large - small) / (n - n // 4))


def whole_times(seeds: int = 60) -> Iterator[Row]:
    """Equal prices under a restrictive window, with times up to 100."""
    for n in (40, 100):
        proven = []
        for seed in range(seeds):
            rng = np.random.default_rng([n, seed])
            time = rng.integers(1, 101, n)
            saved = (time * rng.uniform(0, 0.6, n)).astype(int) * (seed % 2)
            jobs = dw.Jobs.from_times(time, time - saved, rng.integers(1, 3 * n, n))
            costs = dw.Costs(earliness=rng.integers(1, 9), tardiness=rng.integers(1, 9))
            start, size = (time.sum() * rng.uniform((0.05, 0.02), (0.35, 0.2))).astype(int)
            window = [(start, None), (None, size), (start, size), (start, 0)][seed // 2 % 4]
            if None in window:
                costs = costs.replace(completion=1, window_end=1)
            problem = dw.Problem(jobs, costs, dw.CommonWindow(*window))
            proven.append(dw.verify(problem, dw.solve(problem)).optimal)
        what = f"whole times, restrictive window, percent proven of {seeds}, n = {n}"
        yield Row(what, 100 * np.mean(proven), least=95)


def planners_problem(seed: int) -> dw.Problem:
    """Hours in hundredths, minutes or quarters, and prices from three classes of customer."""
    rng = np.random.default_rng([22, seed])
    n, parts = (15, 30, 60, 150, 500)[seed % 5], (100, 60, 100, 4)[seed // 5 % 4]
    steps = np.ceil(rng.lognormal(0.7, 0.6, n) * parts)
    saved = np.round(0.3 * steps) * (rng.random() < 0.4)
    jobs = dw.Jobs.from_times(steps / parts, (steps - saved) / parts, rng.integers(2, 9, n) * 5 * n)
    rank = rng.choice(3, n, p=(0.6, 0.3, 0.1))
    costs = dw.Costs(
        completion=np.array([0.5, 1, 2])[rank] * (rng.random() < 0.3),
        earliness=np.array([2, 3, 5])[rank],
        tardiness=np.array([10, 25, 60])[rank],
        late_job=np.array([16, 32, 64])[rank] * n * (rng.random() < 0.25),
    )
    start, size = np.round(jobs.time.sum() * np.array([0.4, 0.15]))
    window = (
        *(dw.CommonWindow(start, size), dw.CommonWindow(start, 0), dw.CommonWindow(size=size)),
        *(dw.CommonWindow(start), dw.SlackWindow(), dw.CommonWindow(start, size)),
    )[rng.integers(6)]
    chosen = None in (window.start, window.size)
    return dw.Problem(jobs, costs.replace(window_end=2 * chosen), window)


def planners_data(seeds: int = 40) -> Iterator[Row]:
    """Searches that cannot close must stop soon."""
    solves = [solving(planners_problem(seed)) for seed in range(seeds)]
    times = best_times(*solves, rounds=1)
    yield ratio(f"planners' data / sort, median of {seeds}", np.median(times), one_sort(), most=10)


def few_products_problem(seed: int) -> dw.Problem:
    """Orders for a few products from three classes of customer, so that many jobs are alike."""
    rng = np.random.default_rng([150, seed])
    n, parts = (100, 150, 250, 500, 1000)[seed % 5], (12, 4, 1, 60)[seed % 4]
    products = np.ceil(rng.lognormal(0.7, 0.6, rng.integers(3, 13)) * parts) / parts
    jobs = dw.Jobs(rng.choice(products, n))
    rank = rng.choice(3, n, p=(0.6, 0.3, 0.1))
    costs = dw.Costs(earliness=np.array([2, 3, 5])[rank], tardiness=np.array([10, 25, 60])[rank])
    start, size = np.round(jobs.time.sum() * rng.uniform((0.2, 0.05), (0.5, 0.2)))
    window = (dw.CommonWindow(start, size), dw.CommonWindow(start, 0), dw.SlackWindow(size, start))
    return dw.Problem(jobs, costs, window[seed % 3])


def few_products(seeds: int = 60) -> Iterator[Row]:
    """These bounds often stall just short of a proof, and the search must not wait for one."""
    solves = [solving(few_products_problem(seed)) for seed in range(seeds)]
    slowest = solves[np.argmax(best_times(*solves, rounds=1))]
    times = best_times(slowest, sorting(), rounds=3)
    yield ratio(f"few products, 100 to 1,000 jobs / sort, worst of {seeds}", *times, most=20)


def lump_sum_problem(seed: int) -> dw.Problem:
    """Real-valued jobs whose lump sums are as large as their other costs, or far larger."""
    rng = np.random.default_rng([19, seed])
    n = (13, 16, 20, 25, 30, 40, 60)[seed % 7]
    time = rng.uniform(1, 20, n) if rng.random() < 0.6 else rng.lognormal(2, 0.7, n)
    saved = time * rng.uniform(0, 0.5, n) * (rng.random(n) < rng.choice([0, 0.3, 1]))
    jobs = dw.Jobs.from_times(time, time - saved, rng.uniform(1, 6 * n, n))
    start, size = time.sum() * rng.uniform((0.15, 0.05), (0.6, 0.3))
    window = (
        *(dw.CommonWindow(start, size), dw.CommonWindow(start, 0), dw.CommonWindow(start)),
        *(dw.CommonWindow(size=size), dw.CommonWindow(size=0), dw.CommonWindow()),
        *(dw.SlackWindow(size, start), dw.SlackWindow(start=start), dw.SlackWindow(size=0)),
        *(dw.SlackWindow(), dw.IndividualWindows(size)),
    )[seed % 11]
    lumps = rng.uniform(0.2, 2, (2, n)) * time.sum() * rng.choice([1, 5, 25])
    lumps *= np.array([[0, 1], [1, 0], [1, 1]])[rng.integers(3) * (seed % 11 < 10), :, None]
    costs = dw.Costs(
        completion=rng.uniform(0, 2, n) * (rng.random() < 0.4),
        earliness=rng.uniform(1, 6, n),
        tardiness=rng.uniform(1, 9, n),
        early_job=lumps[0],
        late_job=lumps[1],
        window_start=rng.uniform(0, 1) * (window.size is not None and seed % 11 > 2),
        window_end=6 * (seed % 11 == 10),
        window_size=rng.uniform(1, 5) * (window.size is None),
    )
    return dw.Problem(jobs, costs, window)


def lump_sums(seeds: int = 77) -> Iterator[Row]:
    """Gaps are shares of the cost less its unavoidable part."""
    gaps, excess = [], []
    for problem in map(lump_sum_problem, range(seeds)):
        check = dw.verify(problem, result := dw.solve(problem))
        gaps.append(
            100 * (check.objective - check.lower_bound) / (check.objective - result.unavoidable)
        )
        annealed = anneal(problem)
        assert check.lower_bound <= annealed * (1 + 1e-7), "the annealer beat a proven bound"
        excess.append(100 * (check.objective / annealed - 1))
    what = f"lump sums, {seeds} problems of 13 to 60 jobs"
    yield Row(f"{what}, median gap in percent", np.median(gaps), most=1)
    yield Row(f"{what}, worst gap in percent", max(gaps), most=10)
    yield Row(f"{what}, most percent above an annealer", max(excess), most=0.1)


GROUPS = (own_prices, whole_times, planners_data, few_products, lump_sums)
