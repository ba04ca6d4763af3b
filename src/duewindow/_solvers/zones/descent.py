"""The kernels of the convex relaxation: coordinate descent, and the dual bound.

A job may split among its options. Its work is kept as masses on the two knots around its ratio,
in a Fenwick tree, so that every move reprices all the others exactly.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, lean_kernel, signed, unsigned
from duewindow._solvers.zones.options import (
    BEFORE_SLOT,
    INSIDE_SLOT,
    LATE_SLOT,
    LATE_ZONE,
    OPTIONS,
    OptionTable,
)
from duewindow._types import Flags, Floats, Ids

SPLIT = OPTIONS  # In `Shares.pick`: the job has a share of several options.
START, SIZE = EDGES = BEFORE_SLOT, INSIDE_SLOT  # Each edge limits the work of one slot.
BLOCK = 1024  # Summing in blocks limits rounding.


class Shares(NamedTuple):
    """A split of each job among its options, and the loads that follow."""

    share: Floats  # by job and option
    pick: Flags  # by job: its one option, or SPLIT
    mass: Floats  # by knot
    tree: Floats  # by knot: Fenwick sums of mass, and of mass times knot
    zone_mass: Floats
    work: Floats  # by edge: the work in its slot
    behind: Floats  # by edge: what the jobs behind it pay for each time unit that it moves


class Edges(NamedTuple):
    """How the window's start and size are priced. Each array is by edge.

    A *held* edge stays at its value, and an augmented Lagrangian prices its capacity. Any other
    follows the work in its slot, at its price plus what the jobs behind it pay.
    """

    held: Flags
    value: Floats
    price: Floats  # the multiplier of a held edge
    penalty: float


class Duals(NamedTuple):
    """A dual solution, ready to price options."""

    level: Floats  # by knot: the integral of the zone's curve up to it
    start: float
    size: float


@inline
def edge_value(edges: Edges, shares: Shares, edge: int) -> float:
    return float(edges.value[edge] if edges.held[edge] else shares.work[edge])


@lean_kernel
def capacity_price(edges: Edges, shares: Shares, edge: int) -> float:
    if edges.held[edge]:
        overrun = shares.work[edge] - edges.value[edge]
        return float(max(edges.price[edge] + edges.penalty * overrun, 0.0))
    return float(edges.price[edge] + max(shares.behind[edge], 0.0))


@inline
def _zone(options: OptionTable, j: int, option: int) -> int:
    return signed(options.first_zone[j]) if option < 2 else option // 2 + 1


@inline
def _ratio(options: OptionTable, j: int, option: int) -> float:
    place, knots = options.place[j, option], options.knots
    cell = unsigned(place)
    return float(knots[cell] + (place - cell) * (knots[cell + 1] - knots[cell]))


@lean_kernel
def _add_share(options: OptionTable, shares: Shares, j: int, option: int, share: float) -> None:
    zone, slot, place = _zone(options, j, option), option >> 1, options.place[j, option]
    work, cell = share * options.time[j, option & 1], signed(place)
    first, count = options.offsets[zone], options.offsets[zone + 1] - options.offsets[zone]
    for knot, mass in ((cell, work * (cell + 1 - place)), (cell + 1, work * (place - cell))):
        shares.mass[knot] += mass
        moment, i = mass * options.knots[knot], knot - first + 1
        while i <= count:
            shares.tree[unsigned(first + i - 1), 0] += mass
            shares.tree[unsigned(first + i - 1), 1] += moment
            i += i & -i
    shares.share[j, option] += share
    shares.zone_mass[zone] += work
    if zone != LATE_ZONE:
        shares.work[slot] += work
    if slot != BEFORE_SLOT:
        shares.behind[START] += share * options.haste[j]
    if slot == LATE_SLOT:
        shares.behind[SIZE] += share * options.alpha[j]


@lean_kernel
def take_picks(options: OptionTable, shares: Shares) -> None:
    """Give each job the whole of its pick, starting from no shares at all."""
    for j in range(shares.pick.size):
        _add_share(options, shares, j, signed(shares.pick[j]), 1.0)


@inline
def _level(options: OptionTable, shares: Shares, j: int, option: int) -> float:
    """Return Σ work × min(its ratio, this one) over the zone."""
    zone = _zone(options, j, option)
    first = options.offsets[zone]
    below = moment = 0.0
    i = signed(options.place[j, option]) - first + 1
    while i > 0:
        below += shares.tree[unsigned(first + i - 1), 0]
        moment += shares.tree[unsigned(first + i - 1), 1]
        i &= i - 1
    return float(moment + _ratio(options, j, option) * (shares.zone_mass[zone] - below))


@inline
def _curvature(options: OptionTable, edges: Edges, j: int, a: int, b: int) -> float:
    """Bound the second derivative of the cost along a move from option a to option b."""
    time_a, time_b = options.time[j, a & 1], options.time[j, b & 1]
    ratio_a, ratio_b = _ratio(options, j, a), _ratio(options, j, b)
    total = time_a * time_a * ratio_a + time_b * time_b * ratio_b
    if _zone(options, j, a) == _zone(options, j, b):
        total -= 2.0 * time_a * time_b * min(ratio_a, ratio_b)
    for edge in EDGES:
        moved = time_b * (b >> 1 == edge) - time_a * (a >> 1 == edge)
        total += edges.penalty * edges.held[edge] * moved * moved
    return float(total)


@lean_kernel
def sweep(options: OptionTable, shares: Shares, edges: Edges, jobs: Ids, stride: int) -> float:
    """Move each listed job from its dearest option toward its cheapest. Return their regret."""
    regret, turn = 0.0, 0
    for _ in range(jobs.size):
        turn = (turn + stride) % jobs.size
        j = signed(jobs[turn])
        waited = options.haste[j] * edge_value(edges, shares, START)
        dearest, cheapest, most, least = 0, 0, -np.inf, np.inf
        for option in range(OPTIONS):
            if options.own[j, option] < np.inf:
                slot, price = option >> 1, _level(options, shares, j, option)
                cost = options.own[j, option] + waited * (slot != BEFORE_SLOT)
                if slot == LATE_SLOT:
                    cost += options.alpha[j] * edge_value(edges, shares, SIZE)
                else:
                    price += capacity_price(edges, shares, slot)
                cost += price * options.time[j, option & 1]
                if cost < least:
                    cheapest, least = option, cost
                if cost > most and shares.share[j, option] > 0.0:
                    dearest, most = option, cost
        if most > least:
            held, curvature = (
                shares.share[j, dearest],
                _curvature(options, edges, j, dearest, cheapest),
            )
            regret += held * (most - least)
            step = held if held * curvature <= most - least else (most - least) / curvature
            _add_share(options, shares, j, dearest, -step)
            _add_share(options, shares, j, cheapest, step)
            whole = step == held and shares.share[j, cheapest] > 1.0 - 1e-12
            shares.pick[j] = cheapest if whole else SPLIT
    return regret


@inline
def option_cost(options: OptionTable, duals: Duals, j: int, option: int) -> float:
    """Price an option at the duals, without what it pays on the edges."""
    place, slot = options.place[j, option], option >> 1
    cell = unsigned(place)
    price = duals.level[cell] + (place - cell) * (duals.level[cell + 1] - duals.level[cell])
    if slot != LATE_SLOT:
        price += duals.start if slot == BEFORE_SLOT else duals.size
    return float(options.own[j, option] + price * options.time[j, option & 1])


@lean_kernel
def price_options(
    options: OptionTable, duals: Duals, start: float, size: float, out: Floats
) -> None:
    """Fill in every option's whole cost at the duals, for this window."""
    for j in range(len(out)):
        for option in range(OPTIONS):
            edge_cost = options.haste[j] * start * (option >> 1 != BEFORE_SLOT)
            edge_cost += options.alpha[j] * size * (option >> 1 == LATE_SLOT)
            out[j, option] = option_cost(options, duals, j, option) + edge_cost


@lean_kernel
def screen(
    options: OptionTable,
    shares: Shares,
    duals: Duals,
    windows: Floats,
    totals: Floats,
    margin: Floats,
) -> float:
    """Add each job's cheapest option, in each of the ``windows``, to that window's total.

    For the first window, also fill in by how much each job's pick beats its other options.
    Return the regret there: what the jobs pay above their cheapest options.
    """
    regret, n = 0.0, margin.size
    for j in range(n):
        before = min(option_cost(options, duals, j, 0), option_cost(options, duals, j, 1))
        inside = min(option_cost(options, duals, j, 2), option_cost(options, duals, j, 3))
        late = min(option_cost(options, duals, j, 4), option_cost(options, duals, j, 5))
        haste, alpha, block = options.haste[j], options.alpha[j], unsigned(j // BLOCK)
        for w in range(len(windows)):
            after = min(inside, late + alpha * windows[w, SIZE]) + haste * windows[w, START]
            totals[block, w] += min(before, after)

        pick, paid, rival, least = signed(shares.pick[j]), 0.0, np.inf, np.inf
        for option in range(OPTIONS):
            cost = option_cost(options, duals, j, option)
            cost += haste * windows[0, START] * (option >> 1 != BEFORE_SLOT)
            cost += alpha * windows[0, SIZE] * (option >> 1 == LATE_SLOT)
            least = min(least, cost)
            paid = cost if option == pick else paid
            rival = rival if option == pick else min(rival, cost)
            if pick == SPLIT and shares.share[j, option] > 0.0:
                paid += shares.share[j, option] * cost
        regret += paid - least
        margin[j] = min(rival - paid, 0.0) if pick == SPLIT else rival - paid
    return regret
