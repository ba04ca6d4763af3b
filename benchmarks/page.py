"""The target for the web page: how long a step of zooming takes. It needs Chromium."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import duewindow as dw
from benchmarks.measure import Row
from tests.browser import chromium

ORDERS, STEPS = 3000, 10  # So many steps in, and as many out, lead from the whole plan to a day.
ROUNDS = 3
# It reports the milliseconds from a click until the next frame has been painted.
TIMED_CLICK = """
const [id, done] = arguments, began = performance.now();
document.getElementById(id).click();
requestAnimationFrame(() => setTimeout(() => done(performance.now() - began)));
"""


def order_book(machines: int) -> dw.Result:
    """Run the orders by due date. With families drawn at random, most need a setup."""
    rng = np.random.default_rng(0)
    time = rng.integers(1, 9, ORDERS)
    due = np.sort(rng.uniform(0, 1.1 * time.sum() / machines, ORDERS).round())
    problem = dw.Problem(
        dw.Jobs(time, name=[f"SO-{10_000 + j}" for j in range(ORDERS)]),
        dw.Costs(tardiness=1),
        dw.DueDates(due),
        machines=machines,
        calendar=dw.Calendar("2027-01-04", "Mon-Fri 8-12,13-17"),
        family=rng.integers(0, 8, ORDERS),
        setups=dw.Setups(0.5),
    )
    return dw.solve(problem, time_limit=0)


def step_times(browser) -> list[float]:
    times = []
    for control in ["zoom-in"] * STEPS + ["zoom-out"] * STEPS:
        chromium.settle(browser)
        times.append(browser.execute_async_script(TIMED_CLICK, control))
    return times


def zooming() -> Iterator[Row]:
    if not chromium.is_installed():
        return
    with (
        tempfile.TemporaryDirectory() as folder,
        chromium.start(Path(folder, "profile")) as browser,
    ):
        for machines in (3, 20):
            dw.save(order_book(machines), path := Path(folder, f"{machines}.html"))
            for state, clicks in (("", ()), (", time off shown", ("unfold",))):
                browser.get(path.as_uri())
                for control in clicks:
                    chromium.find(browser, f"#{control}").click()
                # As everywhere, noise is taken out by the best of a few rounds, here step by step.
                times = np.min([step_times(browser) for _ in range(ROUNDS)], axis=0)
                what = f"slowest zoom step in ms, {ORDERS:,} orders on {machines} machines{state}"
                yield Row(what, max(times), f"median {np.median(times):.0f}", most=100)


GROUPS = (zooming,)
