"""Check a certificate of kind "grid", by replaying the solver's successive sublimation.

That is the method of Tanaka, Fujikuma and Araki (2009). On a time grid, each of the m machines'
jobs are a path through a network. With a dual λ for each job, no plan costs less than Σλ plus m
times the cheapest path at its costs less λ. The certificate names a *cutoff*, which is the cost to
be proven, and lists steps of three kinds:

- *Prune* takes the next row of duals for a bound, and drops each edge that only plans at the cutoff
  or above could use.
- *Link* turns the edges into vertices, so that poor pairs of neighbours can be left out.
- *Split* makes every path run one job exactly once, which holds only on one machine.

If any plan is below the cutoff, an optimal one survives every step. So the best bound of any
pruning is true, as far as the cutoff. Costs are in whole steps, above what the dates make
unavoidable.
"""

import numpy as np

from duewindow._model.result import Certificate
from duewindow._types import Floats, Indices
from duewindow._verify.dates import ON_EDGE, Dates
from duewindow._verify.require import numbers_of, permutation, require, rows_of
from duewindow._verify.timeline.arcs import Reach, arc_network
from duewindow._verify.timeline.cells import Cells, cells_of
from duewindow._verify.timeline.network import Edges, cheapest_paths, split_on, time_network

PRUNE, LINK = -1, -2  # Any other step is the rank of the job to split on.
MOST_COST_STEPS = 2**50  # Below this, sums of whole costs are exact in floats.


def bound(dates: Dates, fee: Floats, proof: Certificate) -> float:
    """Return the bound on the cost above what the dates make unavoidable."""
    n = fee.size
    grid = rows_of(proof, "grid", 4)
    stated_ranks = numbers_of(proof, "ranks")
    steps = numbers_of(proof, "steps")
    require(len(grid) == 1, "the certificate needs a unit and a step")
    unit, cost_step, is_exact, cutoff = grid[0].tolist()
    require(unit > 0 and cost_step > 0, "the certificate needs a unit and a step")
    ranks = permutation("the ranks", stated_ranks, n)
    require(cutoff < MOST_COST_STEPS, "the certificate's step is too fine")
    duals = rows_of(proof, "duals", n)
    require(len(duals) == (steps == PRUNE).sum(), "each pruning needs one row of duals")

    cells = cells_of(dates, fee, ranks, unit, cost_step, bool(is_exact))
    best = replay(cells, None, steps, duals, dates.machines, cutoff)
    return float(np.ceil(min(best, cutoff)) * cost_step)


def replay(
    cells: Cells, linked: Edges | None, steps: Floats, duals: Floats, machines: int, cutoff: float
) -> float:
    """Take the steps, with a row of duals for each pruning, and return the best bound.

    They begin with the network over times, unless one that is ``linked`` already is given.
    """
    _, n = duals.shape
    unused_duals = iter(duals)
    # `options` holds the option that each edge runs. Linking empties it, as it is needed no more.
    edges, options = time_network(cells) if linked is None else (linked, np.empty(0, np.int64))
    reach = Reach(spent=np.zeros(options.size), allowed=np.full(options.size, np.inf))
    best = 0.0
    for step in steps.tolist():
        is_linked = options.size == 0
        if step == PRUNE:
            value, kept, reach = _prune(edges, next(unused_duals), machines, cutoff)
            best = max(best, value)
            if best >= cutoff:
                break
            edges = edges.only(kept)
            if not is_linked:
                options = options[kept]
        elif step == LINK:
            require(not is_linked, "the certificate links its nodes twice")
            edges = arc_network(cells, edges, options, reach)
            options = options[:0]
        else:
            may_split = step in range(n) and is_linked and machines == 1
            require(may_split, "the certificate splits where it may not")
            edges = split_on(edges, int(step))
    return best


def _prune(
    edges: Edges, duals: Floats, machines: int, cutoff: float
) -> tuple[float, Indices, Reach]:
    """Return the duals' bound, the edges that plans below the cutoff can use, and their reach."""
    # An edge that runs no job has the index −1 or −2, and so one of the two zeros.
    reduced_cost = np.append(-duals, (0.0, 0.0))[edges.job]
    reduced_cost += edges.cost
    cheapest, before, after = cheapest_paths(edges._replace(cost=reduced_cost))

    # A result may pick huge duals, so their rounding counts against it.
    rounding = ON_EDGE / 2 * duals.size * (np.abs(duals).sum() + abs(cutoff))
    beside_one_path = duals.sum() - rounding
    if machines > 1:
        beside_one_path += (machines - 1) * cheapest
    value = beside_one_path + cheapest
    require(not np.isnan(value), "the recomputed bound is missing or not finite")

    after += reduced_cost  # These arrays are large, so this one is reused.
    allowed = np.subtract(cutoff - beside_one_path, after, out=after)
    kept = np.flatnonzero(before < allowed)
    return float(value), kept, Reach(spent=before[kept] + reduced_cost[kept], allowed=allowed[kept])
