"""Place the window and any idle time for a fixed order, where jobs have prices of their own.

Times are *moments* on the work clock: the work done so far, as a float and its rounding error. A
job's *point* is the moment held against the window: its completion, or with ``lag`` 1 its start. A
job pays α for each time unit until it completes, β for each of earliness and γ for each of
tardiness, and perhaps a lump sum for being early or late.

Lump sums make the cost jump, so the window's opening is swept along the whole clock. Between two
*events*, at which an edge meets a job's point, the cost is linear, so the best placement is at an
event. There are at most 2n of them, and each takes constant time.

If the window's start is given, opening later on the clock means less idle time. Some first jobs,
the *prompt* ones, may then run from time 0, before the idle stretch. If its size is ours to choose,
the best end for each opening comes from a table.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel
from duewindow._solvers.frames.clock import Moment, after, between, reading
from duewindow._solvers.frames.plan import forgiven
from duewindow._solvers.frames.prices import Columns, Prices
from duewindow._types import Floats, Indices


class Tails(NamedTuple):
    """Scratch space, by position: what the sweep needs to know of the jobs from there on."""

    alpha: Floats  # their sum, with the makespan's price
    gamma: Floats  # their sum
    gain: Floats  # what a chosen end saves by moving on from this position's point
    end: Indices  # the position on whose point it then rests


def new_tails(n: int) -> Tails:
    """Make room for n jobs."""
    return Tails(np.empty(n + 1), np.empty(n + 1), np.empty(n), np.empty(n, np.int64))


@lean_kernel
def _fill_tails(
    prices: Prices, jobs: Columns, sequence: Indices, clock: Floats, tails: Tails
) -> None:
    """Fill ``tails``, from the last position to the first."""
    n = sequence.size
    first_point = 1 - prices.lag  # the clock's reading that is the first job's point
    tails.alpha[n] = prices.makespan
    tails.gamma[n] = 0.0
    for i in range(n - 1, -1, -1):
        tails.alpha[i] = tails.alpha[i + 1] + jobs.alpha[sequence[i]]
        tails.gamma[i] = tails.gamma[i + 1] + jobs.gamma[sequence[i]]
    if prices.size_given:
        return
    tails.gain[n - 1] = 0.0
    tails.end[n - 1] = n - 1
    for i in range(n - 2, -1, -1):
        # Moving the end on to the next point makes all later jobs less late, and that one on time.
        step = between(reading(clock, first_point + i), reading(clock, first_point + i + 1))
        saved = (tails.gamma[i + 1] - prices.size_price) * step + jobs.late_lump[sequence[i + 1]]
        gain = saved + tails.gain[i + 1]
        tails.gain[i] = max(gain, 0.0)
        tails.end[i] = tails.end[i + 1] if gain > 0.0 else i


@lean_kernel
def place_window(
    prices: Prices, jobs: Columns, sequence: Indices, clock: Floats, tails: Tails
) -> tuple[Moment, Moment, int]:
    """Return when the best window opens and closes, and how many jobs are prompt.

    ``clock`` is the work clock of ``sequence``, and ``tails`` is scratch space. The idle time goes
    behind the early jobs that together gain most by not waiting for it.
    """
    n, size = sequence.size, prices.size
    first_point = 1 - prices.lag  # the clock's reading that is the first job's point
    opens, closes = (0.0, 0.0), (size, 0.0)  # A size that is ours to choose counts as 0 here.
    latest = prices.start, 0.0  # With a given start, opening here leaves no idle time.
    best = opens, closes, 0
    if prices.start_given and prices.start == 0.0 and prices.size_given:
        return best
    _fill_tails(prices, jobs, sequence, clock, tails)
    early = not_late = prompt = 0  # three counts of first jobs
    early_price = 0.0  # what a time unit more of earliness costs, beyond the prompt jobs
    cost = 0.0  # less that of the best placement, so that far dearer ones cost it no digits
    is_first = True
    while True:
        # The jobs that the closing edge has reached escape their late lump sums.
        while not_late < n:
            point = reading(clock, first_point + not_late)
            if between(closes, point) > forgiven(point):
                break
            cost -= jobs.late_lump[sequence[not_late]]
            not_late += 1
        to_closing = np.inf  # how far the closing edge is from its next event
        if not_late < n:
            to_closing = between(closes, reading(clock, first_point + not_late))

        # Stretch the window if that is allowed and pays, and compare it with the best.
        gain, end = 0.0, closes
        if not prices.size_given and not_late < n:
            saved = (tails.gamma[not_late] - prices.size_price) * to_closing
            saved += jobs.late_lump[sequence[not_late]] + tails.gain[not_late]
            if saved > 0.0:
                gain, end = saved, reading(clock, first_point + tails.end[not_late])
        if cost < gain or is_first:
            best = opens, end, prompt
            cost = gain
            is_first = False

        to_latest = between(opens, latest) if prices.start_given else np.inf
        if early == n or to_latest <= 0.0:
            return best

        # If the opening edge is on the next job's point, that job is early from here on.
        to_opening = between(opens, reading(clock, first_point + early))
        if to_opening <= 0.0:
            j = sequence[early]
            early += 1
            cost += jobs.early_lump[j]
            early_price += jobs.beta[j]
            if prices.start_given:  # Being earlier then also means ending sooner.
                makespan_price = prices.makespan if early == n else 0.0
                early_price -= jobs.alpha[j] + makespan_price
                if early_price < 0.0:  # They would all rather run before the idle time.
                    cost += early_price * to_latest
                    prompt = early
                    early_price = 0.0
            continue

        # Move on to the next event. The jobs that are not early end sooner, or the start is later.
        drift = -tails.alpha[early] if prices.start_given else prices.start_price
        step = min(to_opening, to_closing, to_latest)
        cost += (drift + early_price - tails.gamma[not_late]) * step
        if step == to_latest:
            opens, closes = latest, after(latest, size)
        elif step == to_opening:
            opens = reading(clock, first_point + early)
            closes = after(opens, size)
        else:
            closes = reading(clock, first_point + not_late)
            opens = after(closes, -size)
