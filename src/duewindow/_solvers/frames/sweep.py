"""Place the window, and any idle time, where jobs have their own prices or lump sums.

Lump sums make the cost jump, so the window is swept along the whole work clock. Between two
events, at which an edge meets a job's point, the cost is linear.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel
from duewindow._solvers.frames.clock import Moment, after, between, reading
from duewindow._solvers.frames.plan import forgiven
from duewindow._solvers.frames.prices import Columns, Prices
from duewindow._types import Floats, Indices


class Tails(NamedTuple):
    """Sums over the positions from each one on."""

    alpha: Floats
    gamma: Floats
    gain: Floats  # what a chosen end saves by moving on from this position's point
    end: Indices  # the position on whose point it then rests


def new_tails(n: int) -> Tails:
    return Tails(np.empty(n + 1), np.empty(n + 1), np.empty(n), np.empty(n, np.int64))


@lean_kernel
def _fill_tails(prices: Prices, c: Columns, sequence: Indices, clock: Floats, tails: Tails) -> None:
    n, first = sequence.size, 1 - prices.lag
    tails.alpha[n], tails.gamma[n] = prices.makespan, 0.0
    for i in range(n - 1, -1, -1):
        tails.alpha[i] = tails.alpha[i + 1] + c.alpha[sequence[i]]
        tails.gamma[i] = tails.gamma[i + 1] + c.gamma[sequence[i]]
    if prices.size_given:
        return
    tails.gain[n - 1], tails.end[n - 1] = 0.0, n - 1
    for i in range(n - 2, -1, -1):
        step = between(reading(clock, first + i), reading(clock, first + i + 1))
        saved = (tails.gamma[i + 1] - prices.size_price) * step + c.late_lump[sequence[i + 1]]
        gain = saved + tails.gain[i + 1]
        tails.gain[i], tails.end[i] = max(gain, 0.0), tails.end[i + 1] if gain > 0.0 else i


@lean_kernel
def place_window(
    prices: Prices, c: Columns, sequence: Indices, clock: Floats, tails: Tails
) -> tuple[Moment, Moment, int]:
    """Return the fields of the best ``Placement``.

    ``cost`` counts from the best placement so far, so that far dearer ones cost it no digits.
    Idle time goes behind the early jobs that together gain most by not waiting for it.
    """
    n, first, size = sequence.size, 1 - prices.lag, prices.size
    opens, closes, latest = (0.0, 0.0), (size, 0.0), (prices.start, 0.0)
    best = opens, closes, 0
    if prices.start_given and prices.start == 0.0 and prices.size_given:
        return best
    _fill_tails(prices, c, sequence, clock, tails)
    early = not_late = prompt = 0
    early_price = 0.0  # what a time unit more of earliness costs, beyond the prompt jobs
    cost, found = 0.0, False
    while True:
        while not_late < n:
            point = reading(clock, first + not_late)
            if between(closes, point) > forgiven(point):
                break
            cost -= c.late_lump[sequence[not_late]]
            not_late += 1
        to_closing = between(closes, reading(clock, first + not_late)) if not_late < n else np.inf

        gain, end = 0.0, closes
        if not prices.size_given and not_late < n:
            saved = (tails.gamma[not_late] - prices.size_price) * to_closing
            saved += c.late_lump[sequence[not_late]] + tails.gain[not_late]
            if saved > 0.0:
                gain, end = saved, reading(clock, first + tails.end[not_late])
        if cost < gain or not found:
            best, cost, found = (opens, end, prompt), gain, True

        to_latest = between(opens, latest) if prices.start_given else np.inf
        if early == n or to_latest <= 0.0:
            return best
        to_opening = between(opens, reading(clock, first + early))
        if to_opening <= 0.0:  # From here on, the next job is early.
            j = sequence[early]
            early += 1
            cost += c.early_lump[j]
            early_price += c.beta[j]
            if prices.start_given:
                early_price -= c.alpha[j] + prices.makespan * (early == n)
                if early_price < 0.0:  # They would all rather run before the idle time.
                    cost += early_price * to_latest
                    prompt, early_price = early, 0.0
            continue

        drift = -tails.alpha[early] if prices.start_given else prices.start_price
        step = min(to_opening, to_closing, to_latest)
        cost += (drift + early_price - tails.gamma[not_late]) * step
        if step == to_latest:
            opens, closes = latest, after(latest, size)
        elif step == to_opening:
            opens = reading(clock, first + early)
            closes = after(opens, size)
        else:
            closes = reading(clock, first + not_late)
            opens = after(closes, -size)
