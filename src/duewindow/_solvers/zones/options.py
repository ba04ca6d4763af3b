"""The options of the convex relaxation: each job's three slots, at its two extreme times.

A zone adds ½∫ L(r)² dr to its options' own costs, where L(r) is the work of those whose ratio
of weight to time is r or more. That curve is kept on cells between *knots*, which follow the
ratios' quantiles. The four zones' knots stand in one array, each rising from 0.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import kernel
from duewindow._solvers.zones.model import Model
from duewindow._types import Flags, Floats, Indices

PROMPT_ZONE, EARLY_ZONE, INSIDE_ZONE, LATE_ZONE = ZONES = range(4)
# Where no job can be early, the first slot holds the late option that pays for a later due date.
BEFORE_SLOT, INSIDE_SLOT, LATE_SLOT = SLOTS = range(3)
OPTIONS = 2 * len(SLOTS)  # Option 2s takes the shortest time in slot s, and 2s + 1 the longest.
MOST_CELLS = 2048
SAMPLED_RATIOS = 1 << 16


class OptionTable(NamedTuple):
    """By job, and then by option where there are two indices."""

    own: Floats  # the cost that no other job changes; infinite where the option is closed
    place: Floats  # its ratio among the knots: a knot's index plus a fraction
    time: Floats  # by job: the shortest and the longest
    alpha: Floats  # paid on the window's size by a late job
    haste: Floats  # paid on the window's start by a job that is not early
    first_zone: Flags  # the zone of the first slot
    knots: Floats
    offsets: Indices  # where each zone's knots begin, and where the last zone's end

    def sample(self, step: int) -> "OptionTable":
        """Keep every ``step``-th job, made as large as all those that it stands for."""
        scale = self.alpha.size / self.alpha[::step].size
        grown = {name: scale * getattr(self, name)[::step] for name in _SIZED}
        return self._replace(
            place=self.place[::step].copy(), first_zone=self.first_zone[::step].copy(), **grown
        )


_SIZED = ("own", "time", "alpha", "haste")


def options_of(model: Model, exemption: float, *, done_early: bool) -> OptionTable:
    """Build the options, for schedules that are done before the window or for the others."""
    c, prices, n = model.columns, model.prices, model.n
    if not done_early and exemption < model.exempt_lumps.max():
        capped = np.minimum(model.exempt_lumps, exemption)
        c = c._replace(late_lump=capped) if prices.lag else c._replace(early_lump=capped)
    time = np.column_stack((c.shortest, c.longest))
    sign = 1 - 2 * prices.lag  # A job's point lies half its time after its middle, or before it.
    # By slot: the weight, the price of the job's own time, and the lump sum.
    slots = [
        (abs(c.alpha - c.beta), (c.alpha - sign * c.beta) / 2, c.early_lump),
        (c.alpha, c.alpha / 2 + prices.makespan, np.zeros(n)),
        (c.alpha + c.gamma, (c.alpha + sign * c.gamma) / 2 + prices.makespan, c.late_lump),
    ]
    first_zone = np.where(c.alpha > c.beta, PROMPT_ZONE, EARLY_ZONE).astype(np.uint8)
    if done_early:
        slots[0] = (slots[0][0], slots[0][1] + model.lingering, slots[0][2])
    elif not model.can_be_early:
        delayable = model.delayable
        weight = c.alpha + np.where(delayable, prices.delay_price, 0.0)
        lump = np.where(delayable, c.alpha * prices.size, np.inf)
        slots[0], first_zone[:] = (weight, weight / 2 + prices.makespan, lump), LATE_ZONE

    own, ratio = np.empty((n, OPTIONS)), np.empty((n, OPTIONS))
    for slot, (weight, time_price, lump) in enumerate(slots):
        _fill_slot(slot, weight, time_price, lump, time, c.unit_fee, own, ratio)
    if prices.size_given and prices.size == 0:
        own[:, 2 * INSIDE_SLOT : 2 * LATE_SLOT][time > 0] = np.inf
    if done_early:
        own[:, 2 * INSIDE_SLOT :] = np.inf

    knots = _knots(own, ratio, time, first_zone)
    offsets = np.cumsum([0, *map(len, knots)])
    options = OptionTable(
        own, ratio, time, c.alpha, model.haste, first_zone, np.concatenate(knots), offsets
    )
    _ratios_to_places(options)
    return options


def _knots(own: Floats, ratio: Floats, time: Floats, first_zone: Flags) -> list[Floats]:
    """Spread each zone's knots evenly over its options, over their work, and up the tail."""
    step = -(-len(own) // SAMPLED_RATIOS)
    # Every job of a sample stands for `step` jobs, except the longest, which are all there.
    longest = np.flatnonzero((time[:, 1] > time[:, 1].sum() / SAMPLED_RATIOS) & (step > 1))
    rows = np.union1d(np.arange(0, len(own), step), longest).astype(np.int64)
    times = np.tile(time[rows], len(SLOTS)) * np.where(np.isin(rows, longest), 1, step)[:, None]
    zone = np.tile(np.repeat([0, INSIDE_ZONE, LATE_ZONE], 2), (rows.size, 1))
    zone[:, :2] = first_zone[rows, None]
    sampled = ratio[rows]
    usable = np.isfinite(own[rows]) & np.isfinite(sampled)
    top = ratio.max(where=np.isfinite(ratio), initial=1.0) if step > 1 else 0.0
    knots = []
    for chosen in (usable & (zone == z) for z in ZONES):
        values = sampled[chosen]
        if values.size > MOST_CELLS:
            order = values.argsort()
            values, work = values[order], times[chosen][order].cumsum()
            shares = np.linspace(0, 1, MOST_CELLS // 2)
            by_work = np.searchsorted(work, shares * work[-1]).clip(max=values.size - 1)
            tail = values.size - np.geomspace(1, values.size, 64)
            picks = np.concatenate((shares * (values.size - 1), by_work, tail))
            values = values[picks.astype(np.int64)]
        highest = max(top, values.max(initial=0.0)) or 1.0
        # A sample misses the highest ratios, so a few more knots reach up to them.
        beyond = np.geomspace(values.max(initial=0.0) or highest, highest, 8 * (step > 1))
        knots.append(
            np.unique(np.concatenate(([0.0], values, beyond.clip(max=highest), [highest])))
        )
    return knots


@kernel
def _fill_slot(
    slot: int,
    weight: Floats,
    time_price: Floats,
    lump: Floats,
    time: Floats,
    unit_fee: Floats,
    own: Floats,
    ratio: Floats,
) -> None:
    for j in range(weight.size):
        for end in range(2):
            p, fee = time[j, end], unit_fee[j] * (time[j, 1] - time[j, end])
            duplicate = end == 0 and p == time[j, 1]
            own[j, 2 * slot + end] = np.inf if duplicate else time_price[j] * p + lump[j] + fee
            ratio[j, 2 * slot + end] = weight[j] / p if p > 0.0 else np.inf


@kernel
def _ratios_to_places(options: OptionTable) -> None:
    place, knots, offsets = options.place, options.knots, options.offsets
    for j in range(len(place)):
        for option in range(OPTIONS):
            zone = np.int64(options.first_zone[j]) if option < 2 else option // 2 + 1
            ratio, low, count = place[j, option], offsets[zone], offsets[zone + 1] - offsets[zone]
            count -= 1  # of cells
            while count > 1:
                half = count >> 1
                low += half * (knots[low + half] <= ratio)
                count -= half
            share = (ratio - knots[low]) / (knots[low + 1] - knots[low])
            # The top of the last cell stays inside it, so that the next knot always exists.
            place[j, option] = min(low + share, np.nextafter(low + 1.0, 0.0))
