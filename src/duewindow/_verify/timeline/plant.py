"""Check a certificate of kind "plant": a Lagrangian bound on a grid of times, with setups.

Each machine's jobs are a path on its own grid. With a dual λ for each job, no plan costs less than
Σλ plus each machine's cheapest path, at its costs less λ. A job may also end beyond the grids, so
its dual counts for no more than the least that it would then cost.

On one machine, the certificate may go on as one of kind "grid" does. Its first row of duals then
prunes the paths to those below its cutoff, and its steps are replayed on what is left. Splitting
needs every job on the path, so the grid must then reach as far as any best plan.

Costs are in whole steps, above what the dates make unavoidable.
"""

import numpy as np

from duewindow._model.result import Certificate
from duewindow._types import Floats, Indices
from duewindow._verify.dates import ON_EDGE
from duewindow._verify.plant.rest import Rest
from duewindow._verify.require import has_array, numbers_of, permutation, require, rows_of
from duewindow._verify.timeline.grid import LINK, MOST_COST_STEPS, PRUNE, replay
from duewindow._verify.timeline.plant_cells import Grid, MachineGrid, machine_grid
from duewindow._verify.timeline.plant_paths import cheapest_path, network_below


def plant_bound(rest: Rest, fee: Floats, proof: Certificate) -> float:
    """Return the bound on the cost above what the dates make unavoidable."""
    n = fee.size
    step = numbers_of(proof, "step")
    require(step.size == 1 and step[0] > 0, "the certificate needs one step above 0")
    ranks = permutation("the ranks", numbers_of(proof, "ranks"), n)
    grids = [Grid._make(row) for row in rows_of(proof, "grids", len(Grid._fields)).tolist()]
    require(len(grids) == len(rest.machines), "the certificate needs a grid for each machine")
    shares = np.array([grid.makespan_share for grid in grids])
    require(shares.min() >= 0 and shares.sum() <= 1 + ON_EDGE, "the makespan is charged too often")
    duals = rows_of(proof, "duals", n)
    require(len(duals), "the certificate needs duals")

    if has_array(proof, "steps"):
        require(len(grids) == 1, "the certificate splits where it may not")
        on_grid = machine_grid(rest, fee, rest.machines[0], ranks, grids[0], step[0])
        steps = _replayed(on_grid, duals, proof)
    else:
        steps = _summed(rest, fee, ranks, grids, step[0], duals[0])
    require(not np.isnan(steps), "the recomputed bound is missing or not finite")
    return float(np.ceil(max(steps, 0.0)) * step[0])


def _summed(
    rest: Rest, fee: Floats, ranks: Indices, grids: list[Grid], step: float, duals: Floats
) -> float:
    """Return the bound at one row of duals."""
    counted, paths = duals, 0.0
    cheapest: dict[tuple[int, Grid], float] = {}
    for station, grid in zip(rest.machines, grids, strict=True):
        if not (station.time < np.inf).any():
            continue
        if (key := (id(station), grid)) not in cheapest:
            on_grid = machine_grid(rest, fee, station, ranks, grid, step)
            counted = np.minimum(counted, on_grid.beyond)
            cheapest[key] = min(cheapest_path(on_grid, duals)[0], 0.0)  # It may stay empty.
        paths += cheapest[key]
    bound = float(counted.sum()) + paths
    return bound - len(grids) * _rounding(duals, bound)


def _replayed(on_grid: MachineGrid, duals: Floats, proof: Certificate) -> float:
    steps, cutoff = numbers_of(proof, "steps"), numbers_of(proof, "cutoff")
    require(cutoff.size == 1 and cutoff[0] < MOST_COST_STEPS, "the certificate needs one cutoff")
    require(steps[:1].tolist() == [LINK], "the certificate must link its nodes first")
    require(len(duals) == 1 + (steps == PRUNE).sum(), "each pruning needs one row of duals")
    require(on_grid.holds_a_best_plan, "the certificate's grid ends too soon")
    cells = on_grid.cells
    least_work = cells.length[np.unique(cells.job, return_index=True)[1]].sum()
    cells.stop_cost[:least_work] = np.inf  # One machine cannot be done any sooner.
    limit = cutoff[0] - duals[0].sum() + _rounding(duals[0], cutoff[0])
    edges = network_below(on_grid, duals[0], limit)
    return float(min(replay(cells, edges, steps[1:], duals[1:], 1, cutoff[0]), cutoff[0]))


def _rounding(duals: Floats, bound: float) -> float:
    """A result may pick huge duals, so their rounding counts against it."""
    return ON_EDGE / 2 * duals.size * (float(np.abs(duals).sum()) + abs(bound))
