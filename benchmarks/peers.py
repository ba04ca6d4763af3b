"""Time duewindow beside other solvers, check that all agree, and fit how each scales."""

import argparse
import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import duewindow as dw
from benchmarks.baselines import MATRIX_PEERS, highs_milp
from benchmarks.measure import best_times, duration, machine

Solver = Callable[[dw.Problem], float]
SIZES = (10, 20, 40, 80, 250, 500, 1000, 2000, 4000, 10**4, 10**5, 10**6, 10**7)
FITTED = 3  # The exponent is fitted to each solver's largest sizes.


def ours(problem: dw.Problem, method: str) -> float:
    return dw.solve(problem, method).objective


# Each solver's largest size, and its variants, of which the fastest counts.
SOLVERS: dict[str, tuple[int, list[Solver]]] = {
    "flow": (10**7, [partial(ours, method="flow")]),
    "hungarian": (10**4, [partial(ours, method="hungarian")]),
    "paper": (4000, [partial(ours, method="paper")]),
    **{
        name: (
            4000 if name == "POT emd" else 2000,
            [partial(peer, transpose=flip) for flip in (False, True)],
        )
        for name, peer in MATRIX_PEERS.items()
    },
    "HiGHS MILP": (80, [highs_milp]),
}


def timed(solver: Solver, problem: dw.Problem, optimum: float) -> float:
    def run() -> None:
        # The MILP is only as exact as HiGHS's tolerances.
        tolerance = 1e-7 if solver is highs_milp else 1e-12
        if not math.isclose(cost := solver(problem), optimum, rel_tol=tolerance):
            raise SystemExit(f"{solver} found {cost}, not {optimum}, for {len(problem.jobs)} jobs")

    (first,) = best_times(run, rounds=1)
    return min(first, *best_times(run, rounds=min(50, int(5 / first))))


def exponent(times: dict[int, float]) -> float:
    sizes = list(times)[-FITTED:]
    return np.polyfit(np.log(sizes), np.log([times[n] for n in sizes]), 1)[0]


def draw(table: dict[str, dict[int, float]], path: Path) -> None:
    figure = Figure(figsize=(8, 5), layout="constrained")
    ax = figure.add_subplot(xscale="log", yscale="log", xlabel="jobs", ylabel="seconds")
    for (name, times), marker in zip(table.items(), "osP^vDx", strict=True):
        label = f"{name}, $n^{{{exponent(times):.1f}}}$"
        ax.plot(list(times), list(times.values()), marker=marker, markersize=4, label=label)
    ax.grid(alpha=0.3)
    ax.legend()
    figure.savefig(path, dpi=130)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--max-n", type=int, default=SIZES[-1])
    parser.add_argument("--plot", type=Path, default=Path("docs/images/scaling.png"))
    options = parser.parse_args()
    table: dict[str, dict[int, float]] = {name: {} for name in SOLVERS}
    print(f"{machine()}\n\n| n | {' | '.join(SOLVERS)} |\n|{'--:|' * (len(SOLVERS) + 1)}")
    for n in (size for size in SIZES if size <= options.max_n):
        problem = dw.generate(n)
        optimum = dw.verify(problem, dw.solve(problem)).lower_bound
        for name, (largest, variants) in SOLVERS.items():
            if n <= largest:
                table[name][n] = min(timed(variant, problem, optimum) for variant in variants)
        cells = (duration(times[n]) if n in times else "" for times in table.values())
        print(f"| {n:,} | {' | '.join(cells)} |", flush=True)
    print(f"| exponent | {' | '.join(f'{exponent(times):.2f}' for times in table.values())} |")
    draw(table, options.plot)


if __name__ == "__main__":
    main()
