"""The inner loop of the annealing: draw moves, and accept them at one temperature.

A move that lowers the *energy* is always accepted, and one that raises it by Δ with the chance
exp(−Δ / temperature). That is the same as drawing the greatest acceptable rise first, from an
exponential distribution. Knowing it lets the estimate and the exact price give up early.

The energy is the total cost. Under a budget or a cost limit it is the part to minimise, plus a
price on the capped part. That price is higher beyond the cap than within it, which draws the
search to the cap from both sides.

Moves are drawn at a cursor that sweeps along the machines, so that the jobs in use stay in the
processor's cache. Random numbers come from a seed in the chain: runs repeat on any thread.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel, signed, subroutine
from duewindow._solvers.timeline.jobs import Record, Records, record_type
from duewindow._solvers.timeline.search.draft import Draft, Timing, copy_out, refresh
from duewindow._solvers.timeline.search.estimate import is_promising
from duewindow._solvers.timeline.search.moves import extra_spend, is_possible, move_of
from duewindow._solvers.timeline.search.setups import setup_changes
from duewindow._solvers.timeline.search.trial import Trial, apply, price
from duewindow._solvers.timeline.search.tuning import (
    CAP_RATIO,
    DWELL,
    MOVE_WORK,
    PRICE_RANGE,
    PRICE_STEP,
    SHAPES,
    STREAK,
    UPHILL_SHARES,
)
from duewindow._types import Floats

CHAIN = record_type(
    whole="seed tried raised saved_at is_strict",
    real="temperature cursor best_score budget limit cap_price most_penalty",
)
"""The state of one run.

``tried`` counts moves, and ``raised`` those that were accepted though they raised the energy.
``saved_at`` is the work done when the best plan was last copied. ``cursor`` runs from 0 to 1.
``budget`` caps the spend and ``limit`` the timing cost; at least one of them is infinite. A chain
that ``is_strict`` never passes its limit, even on the way.
"""


class Dice(NamedTuple):
    """Tables of ``SHAPES`` rows, to pick from at random."""

    shapes: Records
    rises: Floats  # exponentially distributed, with a mean of 1


@cache
def exponential_quantiles() -> Floats:
    quantiles: Floats = -np.log((np.arange(SHAPES) + 0.5) / SHAPES)
    return quantiles


@lean_kernel
def walk(draft: Draft, trial: Trial, dice: Dice, state: Records, best: Timing, until: int) -> None:
    """Make moves until the draft's work reaches ``until``, and keep the best plan in ``best``."""
    chain, totals = state[0], draft.totals[0]
    n, machines = draft.jobs.size, draft.queues.size
    refresh(draft)
    while totals.work < until:
        chain.cursor += STREAK / (DWELL * n)
        if chain.cursor >= 1:
            chain.cursor %= 1.0
            _adapt_prices(chain, totals)
            refresh(draft)
        shape = dice.shapes[_random_below(chain, signed(SHAPES))]
        machine = _random_below(chain, machines)
        partner = (machine + 1 + _random_below(chain, machines - 1)) % machines
        queue = draft.queues[machine]
        places = queue.stop - queue.first + 1
        place = (signed(chain.cursor * places) + _random_below(chain, signed(STREAK))) % places
        # One shape at a few places in a row: the processor then guesses the branches right.
        for _ in range(min(STREAK, places)):
            place = place + 1 if queue.first + place < queue.stop else 0
            move = move_of(draft, shape, machine, queue.first + place, partner)
            totals.work += MOVE_WORK
            chain.tried += 1
            if not is_possible(draft, move):
                continue
            rise = chain.temperature * dice.rises[_random_below(chain, signed(SHAPES))]
            untidiness, setup_cost = setup_changes(draft.plant, draft, move)
            spend = extra_spend(draft, move) + draft.terms.tidying_weight * untidiness
            most = _timing_cost_allowed(chain, totals, spend, rise) - setup_cost
            if not is_promising(draft, move, most):
                continue
            change = price(draft, trial, move, most)
            if change > most:
                continue
            change += setup_cost
            if change > _timing_cost_allowed(
                chain, totals, spend, chain.temperature / UPHILL_SHARES
            ):
                chain.raised += 1
            apply(draft, trial, move, change, spend)
            # A copy takes n steps, so it waits for as much other work.
            if totals.work - chain.saved_at >= n:
                _keep_if_best(draft, chain, best)
    _keep_if_best(draft, chain, best)


@subroutine
def _random_below(chain: Record, count: int) -> int:
    """Draw a whole number from 0 to ``count`` − 1, from 32 bits of Marsaglia's xorshift."""
    bits = chain.seed
    bits ^= bits << 13 & 0xFFFFFFFF
    bits ^= bits >> 17
    bits ^= bits << 5 & 0xFFFFFFFF
    chain.seed = bits
    return signed(bits * count >> 32)


@subroutine
def _adapt_prices(chain: Record, totals: Record) -> None:
    """Raise the price of a limit that is broken, and lower that of one which is kept.

    The search then spends half of its time on each side, and can pass through plans that are not
    allowed to reach better ones that are.
    """
    totals.penalty *= PRICE_STEP if totals.missed > 0 else 1 / PRICE_STEP
    most = chain.most_penalty
    totals.penalty = min(max(totals.penalty, most / PRICE_RANGE), most)
    is_beyond = totals.spend > chain.budget or totals.timing_cost > chain.limit
    chain.cap_price *= PRICE_STEP if is_beyond else 1 / PRICE_STEP
    chain.cap_price = min(max(chain.cap_price, 1 / PRICE_RANGE**2), PRICE_RANGE**2)


@subroutine
def _timing_cost_allowed(chain: Record, totals: Record, spend: float, rise: float) -> float:
    """Return the change of timing cost at which the energy rises so much, with this extra spend."""
    if chain.budget < np.inf:
        excess = totals.spend - chain.budget
        return rise - (_cap_energy(chain, excess + spend) - _cap_energy(chain, excess))
    if chain.is_strict:
        return max(float(chain.limit - totals.timing_cost), 0.0) if spend <= rise else -np.inf
    if chain.limit < np.inf:
        excess = totals.timing_cost - chain.limit
        energy = _cap_energy(chain, excess) + rise - spend
        new_excess: float = energy / (chain.cap_price * _cap_factor(energy))
        return new_excess - float(excess)
    return rise - spend


@subroutine
def _cap_energy(chain: Record, excess: float) -> float:
    energy: float = chain.cap_price * _cap_factor(excess) * excess
    return energy


@subroutine
def _cap_factor(excess: float) -> float:
    return CAP_RATIO if excess > 0 else 1 / CAP_RATIO


@subroutine
def _keep_if_best(draft: Draft, chain: Record, best: Timing) -> None:
    totals = draft.totals[0]
    if totals.missed > 0 or totals.spend > chain.budget or totals.timing_cost > chain.limit:
        return
    score = totals.timing_cost + totals.spend
    if chain.budget < np.inf:
        score = totals.timing_cost
    elif chain.limit < np.inf:
        score = totals.spend
    if score < chain.best_score:
        chain.best_score = score
        chain.saved_at = totals.work
        copy_out(draft, best)
