"""The options of the convex relaxation: each job in three slots, at its two extreme times.

A job's *slot* says whether it runs before the window, inside it, or late. Its *zone* is the same,
except that the first slot has two: prompt jobs (α > β) run from time 0, and the other early jobs
are packed against the window's start. In each zone, a job of time p has a weight w: |α − β| if it
is early, α inside the window, and α + γ if it is late. Smith's rule orders the zone by w/p.

The zone then costs ½∫ L(r)² dr, where L(r) is the work of the jobs whose ratio is r or more, plus
each job's *own cost*, which no other job changes. That is convex in the amount taken of each
option. The curve L is kept on *cells* between *knots*, which follow the quantiles of the ratios.
The four zones' knots stand in one array, and each zone's rise from 0.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, kernel, signed
from duewindow._solvers.zones.model import Model
from duewindow._solvers.zones.tuning import (
    KNOTS_BEYOND_SAMPLE,
    MOST_CELLS,
    SAMPLED_RATIOS,
    TAIL_KNOTS,
)
from duewindow._types import Flags, Floats, Indices

PROMPT_ZONE, EARLY_ZONE, INSIDE_ZONE, LATE_ZONE = ZONES = range(4)
# Where no job can be early, the first slot holds the late option that pays for a later due date.
BEFORE_SLOT, INSIDE_SLOT, LATE_SLOT = SLOTS = range(3)
SHORTEST, LONGEST = EXTREMES = range(2)
# Option 2·slot + extreme takes that time in that slot. So `option >> 1` is the slot, and
# `option & 1` the extreme.
OPTIONS = len(EXTREMES) * len(SLOTS)


class OptionTable(NamedTuple):
    """Every job's options, and the knots."""

    own: Floats  # by job and option: the own cost; infinite where the option is forbidden
    place: Floats  # by job and option: its ratio, as the index of the knot below plus a fraction
    time: Floats  # by job and extreme
    alpha: Floats  # by job: paid on the window's size if it is late
    wait_price: Floats  # by job: paid on the window's start unless it is early
    first_zone: Flags  # by job: the zone of the first slot
    knots: Floats
    offsets: Indices  # where each zone's knots begin, and where the last zone's end

    def sample(self, step: int) -> "OptionTable":
        """Keep every ``step``-th job, made as large as all those that it stands for."""
        scale = self.alpha.size / self.alpha[::step].size
        return self._replace(
            own=scale * self.own[::step],
            place=self.place[::step].copy(),
            time=scale * self.time[::step],
            alpha=scale * self.alpha[::step],
            wait_price=scale * self.wait_price[::step],
            first_zone=self.first_zone[::step].copy(),
        )


class _SlotPrices(NamedTuple):
    """What each job pays in one slot. At time p, its own cost is time_price·p + lump + its fee."""

    weight: Floats
    time_price: Floats
    lump: Floats


@inline
def zone_of(options: OptionTable, j: int, option: int) -> int:
    """Return the zone of an option of job j. The later slots' zones follow the two early ones."""
    slot = option >> 1
    return signed(options.first_zone[j]) if slot == BEFORE_SLOT else slot + 1


def options_of(model: Model, exemption: float, *, done_early: bool) -> OptionTable:
    """Build the options, for the schedules that are done before the window or for the others.

    A lump sum that one job could escape is capped at ``exemption``; `cases.py` explains why.
    """
    c, prices = model.columns, model.prices
    time = np.column_stack((c.shortest, c.longest))
    first_zone = np.where(c.alpha > c.beta, PROMPT_ZONE, EARLY_ZONE).astype(np.uint8)
    if not done_early and not model.can_be_early:
        first_zone[:] = LATE_ZONE

    own, ratio = np.empty((model.n, OPTIONS)), np.empty((model.n, OPTIONS))
    for slot, slot_prices in enumerate(_slot_prices(model, exemption, done_early)):
        _fill_slot(slot, slot_prices, time, c.unit_fee, own, ratio)
    if prices.size_given and prices.size == 0:  # Only a job that takes no time fits inside.
        own[:, 2 * INSIDE_SLOT : 2 * LATE_SLOT][time > 0] = np.inf
    if done_early:
        own[:, 2 * INSIDE_SLOT :] = np.inf

    knots = _knots(own, ratio, time, first_zone)
    options = OptionTable(
        own=own,
        place=ratio,
        time=time,
        alpha=c.alpha,
        wait_price=model.wait_price,
        first_zone=first_zone,
        knots=np.concatenate(knots),
        offsets=np.cumsum([0, *map(len, knots)]),
    )
    _ratios_to_places(options)
    return options


def _slot_prices(model: Model, exemption: float, done_early: bool) -> list[_SlotPrices]:
    """Return the prices of the three slots.

    The integral charges each job up to its middle. Its completion is half its time later, and so
    is the moment that is held against the window, unless that is its start (``lag`` is 1).

    If ``done_early``, all jobs end before the window, and a unit of their work also costs the
    ``unfinished_price``: what it adds to the makespan's cost. Otherwise, where no job can be early,
    the first slot is reused. A job that may move its own window (it is *delayable*) pays there for
    that move, at the ``delay_price``, in place of its tardiness.
    """
    c, prices = model.columns, model.prices
    if not done_early and exemption < model.exempt_lumps.max():
        capped = np.minimum(model.exempt_lumps, exemption)
        c = c._replace(late_lump=capped) if prices.lag else c._replace(early_lump=capped)
    sign = -1 if prices.lag else 1
    before = _SlotPrices(abs(c.alpha - c.beta), (c.alpha - sign * c.beta) / 2, c.early_lump)
    inside = _SlotPrices(c.alpha, c.alpha / 2 + prices.makespan, np.zeros(model.n))
    late_time_price = (c.alpha + sign * c.gamma) / 2 + prices.makespan
    late = _SlotPrices(c.alpha + c.gamma, late_time_price, c.late_lump)
    if done_early:
        before = before._replace(time_price=before.time_price + model.unfinished_price)
    elif not model.can_be_early:  # The slot is free for the jobs that take a later due date.
        delayable = model.delayable
        weight = c.alpha + np.where(delayable, prices.delay_price, 0.0)
        lump = np.where(delayable, c.alpha * prices.size, np.inf)
        before = _SlotPrices(weight, weight / 2 + prices.makespan, lump)
    return [before, inside, late]


def _knots(own: Floats, ratio: Floats, time: Floats, first_zone: Flags) -> list[Floats]:
    """Return each zone's knots. With few options, every ratio is one, and the curve is exact."""
    step = -(-len(own) // SAMPLED_RATIOS)
    is_sampled = step > 1
    # Every job of a sample stands for `step` jobs, except the longest, which are all there.
    is_long = time[:, LONGEST] > time[:, LONGEST].sum() / SAMPLED_RATIOS
    long_jobs = np.flatnonzero(is_long & is_sampled)
    jobs = np.union1d(np.arange(0, len(own), step), long_jobs).astype(np.int64)
    stands_for = np.where(np.isin(jobs, long_jobs), 1, step)
    work = np.tile(time[jobs], len(SLOTS)) * stands_for[:, None]
    option_zone = np.tile(np.repeat([EARLY_ZONE, INSIDE_ZONE, LATE_ZONE], 2), (jobs.size, 1))
    option_zone[:, : 2 * INSIDE_SLOT] = first_zone[jobs, None]
    ratios = ratio[jobs]
    usable = np.isfinite(own[jobs]) & np.isfinite(ratios)
    # A sample misses the highest ratios, so a few more knots reach up to them.
    highest_of_all = ratio.max(where=np.isfinite(ratio), initial=1.0) if is_sampled else 0.0
    extra_knots = KNOTS_BEYOND_SAMPLE if is_sampled else 0

    knots = []
    for zone in ZONES:
        chosen = usable & (option_zone == zone)
        values = ratios[chosen]
        if values.size > MOST_CELLS:
            values = _quantiles(values, work[chosen])
        highest = max(highest_of_all, values.max(initial=0.0)) or 1.0
        beyond = np.geomspace(values.max(initial=0.0) or highest, highest, extra_knots)
        knots.append(
            np.unique(np.concatenate(([0.0], values, beyond.clip(max=highest), [highest])))
        )
    return knots


def _quantiles(ratios: Floats, work: Floats) -> Floats:
    """Pick ratios that are spread evenly over the options, over their work, and up the tail."""
    order = ratios.argsort()
    work_so_far = work[order].cumsum()
    last = ratios.size - 1
    shares = np.linspace(0, 1, MOST_CELLS // 2)
    by_work = np.searchsorted(work_so_far, shares * work_so_far[-1]).clip(max=last)
    tail = ratios.size - np.geomspace(1, ratios.size, TAIL_KNOTS)
    ranks = np.concatenate((shares * last, by_work, tail)).astype(np.int64)
    return ratios[order[ranks]]


@kernel
def _fill_slot(
    slot: int, prices: _SlotPrices, time: Floats, unit_fee: Floats, own: Floats, ratio: Floats
) -> None:
    """Fill in ``own`` and ``ratio``, by job and option, for the two options of one slot."""
    weight, time_price, lump = prices
    for j in range(weight.size):
        for extreme in range(2):
            option = 2 * slot + extreme
            p = time[j, extreme]
            fee = unit_fee[j] * (time[j, LONGEST] - p)
            duplicate = extreme == SHORTEST and p == time[j, LONGEST]
            own[j, option] = np.inf if duplicate else time_price[j] * p + lump[j] + fee
            ratio[j, option] = weight[j] / p if p > 0.0 else np.inf


@kernel
def _ratios_to_places(options: OptionTable) -> None:
    """Replace each ratio in ``options.place`` by its place among its zone's knots."""
    place, knots, offsets = options.place, options.knots, options.offsets
    for j in range(len(place)):
        for option in range(OPTIONS):
            zone = zone_of(options, j, option)
            ratio = place[j, option]
            low = offsets[zone]
            cells = offsets[zone + 1] - low - 1
            while cells > 1:  # This bisection has no branch, since none could be predicted.
                half = cells >> 1
                low += half * (knots[low + half] <= ratio)
                cells -= half
            fraction = (ratio - knots[low]) / (knots[low + 1] - knots[low])
            # The top of the last cell stays inside it, so that the next knot always exists.
            place[j, option] = min(low + fraction, np.nextafter(low + 1.0, 0.0))
