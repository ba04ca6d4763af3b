"""The kernels of the convex relaxation: coordinate descent, and the terms of the dual bound.

A job may split among six options: before the window, inside it or late (its *slot*), each at its
shortest or longest time. Each option belongs to a *zone*, in which jobs run in order of their ratio
r of weight to time. Beyond the options' own costs, a zone costs ½ Σ_a Σ_b x_a·x_b·min(r_a, r_b),
where x is the work that is placed in each of its options. That is convex. Its derivative in x_a is
the zone's *level* at r_a, which is Σ_b x_b·min(r_a, r_b).

An option's work is kept as masses on the two *knots* around its ratio, and a Fenwick tree sums
those. So a move reprices all other options in logarithmic time. `options.py` builds the options and
the knots, and `relaxation.py` runs these kernels. A job's *regret* is what it pays above its
cheapest option. All regrets are 0 at the optimum.

The loops over options are hot. They multiply by a comparison where an ``if`` would be clearer,
to spare a branch.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, lean_kernel, signed, unsigned
from duewindow._solvers.zones.options import (
    BEFORE_SLOT,
    INSIDE_SLOT,
    LATE_SLOT,
    LATE_ZONE,
    LONGEST,
    OPTIONS,
    SHORTEST,
    OptionTable,
    zone_of,
)
from duewindow._types import Flags, Floats, Ids

SPLIT = OPTIONS  # In `Shares.pick`: the job has a share of several options.
WHOLE = 1.0 - 1e-12  # A share above this is all of the job, but for rounding.
# The window's two *edges*. Each limits the work in one slot, and has that slot's number.
START, SIZE = EDGES = BEFORE_SLOT, INSIDE_SLOT
MASS, MOMENT = range(2)  # the columns of `Shares.tree`
BLOCK = 1024  # Summing in blocks of this many jobs limits rounding.


class Shares(NamedTuple):
    """A split of each job among its options, and the loads that follow."""

    share: Floats  # by job and option
    pick: Flags  # by job: its one option, or SPLIT
    mass: Floats  # by knot
    tree: Floats  # by knot: Fenwick sums, within each zone, of mass and of mass times knot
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
    price: Floats  # for a held edge, its multiplier
    penalty: float  # how fast a held edge's price rises with the work that does not fit


class Duals(NamedTuple):
    """A dual solution, ready to price options."""

    level: Floats  # by knot: the zone's level there
    start: float  # the price of a unit of work before the window
    size: float  # and inside it


@inline
def edge_value(edges: Edges, shares: Shares, edge: int) -> float:
    """Return the window's present start or size."""
    return float(edges.value[edge] if edges.held[edge] else shares.work[edge])


@lean_kernel
def capacity_price(edges: Edges, shares: Shares, edge: int) -> float:
    """Return the price of one more unit of work in this edge's slot."""
    if edges.held[edge]:
        overrun = shares.work[edge] - edges.value[edge]
        return float(max(edges.price[edge] + edges.penalty * overrun, 0.0))
    return float(edges.price[edge] + max(shares.behind[edge], 0.0))


@inline
def _ratio(options: OptionTable, j: int, option: int) -> float:
    """Recover an option's ratio from its place among the knots."""
    place, knots = options.place[j, option], options.knots
    cell = unsigned(place)
    return float(knots[cell] + (place - cell) * (knots[cell + 1] - knots[cell]))


@lean_kernel
def _add_share(options: OptionTable, shares: Shares, j: int, option: int, share: float) -> None:
    """Give job j this much more of an option, or less if negative, and update all the loads."""
    zone = zone_of(options, j, option)
    slot = option >> 1
    work = share * options.time[j, option & 1]
    place = options.place[j, option]
    cell = signed(place)
    first_knot = options.offsets[zone]
    knot_count = options.offsets[zone + 1] - first_knot
    for knot, mass in ((cell, work * (cell + 1 - place)), (cell + 1, work * (place - cell))):
        shares.mass[knot] += mass
        moment = mass * options.knots[knot]
        node = knot - first_knot + 1  # A Fenwick tree counts from 1.
        while node <= knot_count:
            shares.tree[unsigned(first_knot + node - 1), MASS] += mass
            shares.tree[unsigned(first_knot + node - 1), MOMENT] += moment
            node += node & -node
    shares.share[j, option] += share
    shares.zone_mass[zone] += work
    if zone != LATE_ZONE:
        shares.work[slot] += work
    if slot != BEFORE_SLOT:
        shares.behind[START] += share * options.wait_price[j]
    if slot == LATE_SLOT:
        shares.behind[SIZE] += share * options.alpha[j]


@lean_kernel
def take_picks(options: OptionTable, shares: Shares) -> None:
    """Give each job the whole of its pick, starting from no shares at all."""
    for j in range(shares.pick.size):
        _add_share(options, shares, j, signed(shares.pick[j]), 1.0)


@inline
def _level(options: OptionTable, shares: Shares, j: int, option: int) -> float:
    """Return the sum, over this option's zone, of work times min(its ratio, this option's)."""
    zone = zone_of(options, j, option)
    first_knot = options.offsets[zone]
    mass_below = moment_below = 0.0
    node = signed(options.place[j, option]) - first_knot + 1
    while node > 0:
        mass_below += shares.tree[unsigned(first_knot + node - 1), MASS]
        moment_below += shares.tree[unsigned(first_knot + node - 1), MOMENT]
        node &= node - 1
    return float(moment_below + _ratio(options, j, option) * (shares.zone_mass[zone] - mass_below))


@inline
def _curvature(options: OptionTable, edges: Edges, j: int, a: int, b: int) -> float:
    """Bound the second derivative of the cost, as job j moves from option a to option b."""
    time_a, time_b = options.time[j, a & 1], options.time[j, b & 1]
    ratio_a, ratio_b = _ratio(options, j, a), _ratio(options, j, b)
    total = time_a * time_a * ratio_a + time_b * time_b * ratio_b
    if zone_of(options, j, a) == zone_of(options, j, b):
        total -= 2.0 * time_a * time_b * min(ratio_a, ratio_b)
    for edge in EDGES:  # The penalty of a held edge adds to it.
        work_added = time_b * (b >> 1 == edge) - time_a * (a >> 1 == edge)
        total += edges.penalty * edges.held[edge] * work_added * work_added
    return float(total)


@lean_kernel
def sweep(options: OptionTable, shares: Shares, edges: Edges, jobs: Ids, stride: int) -> float:
    """Move each listed job from the dearest option that it uses toward its cheapest.

    The move is a Newton step, cut off where the dearest option's share runs out. The jobs are
    visited ``stride`` apart, which must be coprime to their number. Return the sum of the shares
    of those dearest options, each times its regret.
    """
    regret = 0.0
    turn = 0
    for _ in range(jobs.size):
        turn = (turn + stride) % jobs.size
        j = signed(jobs[turn])
        waiting_cost = options.wait_price[j] * edge_value(edges, shares, START)
        dearest, most = 0, -np.inf
        cheapest, least = 0, np.inf
        for option in range(OPTIONS):
            if options.own[j, option] < np.inf:
                slot = option >> 1
                time_price = _level(options, shares, j, option)
                cost = options.own[j, option] + waiting_cost * (slot != BEFORE_SLOT)
                if slot == LATE_SLOT:
                    cost += options.alpha[j] * edge_value(edges, shares, SIZE)
                else:
                    time_price += capacity_price(edges, shares, slot)
                cost += time_price * options.time[j, option & 1]
                if cost < least:
                    cheapest, least = option, cost
                if cost > most and shares.share[j, option] > 0.0:
                    dearest, most = option, cost
        if most > least:
            saving = most - least
            available = shares.share[j, dearest]
            curvature = _curvature(options, edges, j, dearest, cheapest)
            regret += available * saving
            step = available if available * curvature <= saving else saving / curvature
            _add_share(options, shares, j, dearest, -step)
            _add_share(options, shares, j, cheapest, step)
            is_whole = step == available and shares.share[j, cheapest] > WHOLE
            shares.pick[j] = cheapest if is_whole else SPLIT
    return regret


@inline
def option_cost(options: OptionTable, duals: Duals, j: int, option: int) -> float:
    """Price an option at the duals, without what it pays for waiting behind the edges."""
    slot = option >> 1
    place = options.place[j, option]
    cell = unsigned(place)
    price = duals.level[cell] + (place - cell) * (duals.level[cell + 1] - duals.level[cell])
    if slot != LATE_SLOT:
        price += duals.start if slot == BEFORE_SLOT else duals.size
    return float(options.own[j, option] + price * options.time[j, option & 1])


@lean_kernel
def price_options(
    options: OptionTable, duals: Duals, start: float, size: float, out: Floats
) -> None:
    """Fill ``out``, by job and option, with the whole cost at the duals for this window."""
    for j in range(len(out)):
        for option in range(OPTIONS):
            edge_cost = options.wait_price[j] * start * (option >> 1 != BEFORE_SLOT)
            edge_cost += options.alpha[j] * size * (option >> 1 == LATE_SLOT)
            out[j, option] = option_cost(options, duals, j, option) + edge_cost


@lean_kernel
def sum_cheapest(
    options: OptionTable,
    shares: Shares,
    duals: Duals,
    windows: Floats,
    totals: Floats,
    margin: Floats,
) -> float:
    """Add each job's cheapest option at the duals to ``totals``, by block of jobs and window.

    Each row of ``windows`` is a start and a size. For the first of them, also fill ``margin`` with
    how much each job's pick beats its other options by, and return the sum of the jobs' regrets.

    A zone's cost is convex, so it lies above its tangent at the duals. On those tangents each job
    picks alone. So these sums, with the tangents' constants that the caller adds, are lower bounds.
    """
    regret = 0.0
    for j in range(margin.size):
        before = min(
            option_cost(options, duals, j, 2 * BEFORE_SLOT + SHORTEST),
            option_cost(options, duals, j, 2 * BEFORE_SLOT + LONGEST),
        )
        inside = min(
            option_cost(options, duals, j, 2 * INSIDE_SLOT + SHORTEST),
            option_cost(options, duals, j, 2 * INSIDE_SLOT + LONGEST),
        )
        late = min(
            option_cost(options, duals, j, 2 * LATE_SLOT + SHORTEST),
            option_cost(options, duals, j, 2 * LATE_SLOT + LONGEST),
        )
        wait_price, alpha = options.wait_price[j], options.alpha[j]
        block = unsigned(j // BLOCK)
        for w in range(len(windows)):
            after = min(inside, late + alpha * windows[w, SIZE]) + wait_price * windows[w, START]
            totals[block, w] += min(before, after)

        pick = signed(shares.pick[j])
        paid = 0.0
        least = best_other = np.inf
        for option in range(OPTIONS):
            cost = option_cost(options, duals, j, option)
            cost += wait_price * windows[0, START] * (option >> 1 != BEFORE_SLOT)
            cost += alpha * windows[0, SIZE] * (option >> 1 == LATE_SLOT)
            least = min(least, cost)
            paid = cost if option == pick else paid
            best_other = best_other if option == pick else min(best_other, cost)
            if pick == SPLIT and shares.share[j, option] > 0.0:
                paid += shares.share[j, option] * cost
        regret += paid - least
        margin[j] = min(best_other - paid, 0.0) if pick == SPLIT else best_other - paid
    return regret
