"""Raise the exact step's Lagrangian bound by deflected subgradient steps.

Each job has a dual, and the bound is their sum plus the cheapest path of `path.py`, which need not
use each job once. The bound is concave in the duals, and 1 − (the path's uses of each job) is a
subgradient. A step follows that, plus some of the last direction. Its length is a share of
Polyak's, (target − bound) / |direction|², where the target is the best plan's cost. The share
halves whenever the bound stalls. Any duals give a valid bound, so steps affect only its quality.

The kernel returns to `ascent.py` from time to time, and is then called again with the same state.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel
from duewindow._solvers.zones.dilation import Space, dilated_step
from duewindow._solvers.zones.path import Graph, Path, cheapest_path, trace
from duewindow._solvers.zones.tuning import LEAST_PROGRESS, MOMENTUM, NEWEST_WEIGHT, SHORTEST_STEP
from duewindow._types import Floats


class Averages(NamedTuple):
    """Moving averages over the recent paths. The search branches on what they disagree about."""

    roles: Floats  # by job and role: the share of the paths in which the job takes the role
    time: Floats  # by job
    time_spread: Floats  # the mean distance from that average
    boundaries: Floats  # by boundary, as `path.py` numbers them
    boundary_spread: Floats


class Duals(NamedTuple):
    """The duals, by job, and the state of their steps."""

    current: Floats
    best: Floats  # those that gave the best bound
    direction: Floats
    space: Space  # of size 0, unless the steps of the r-algorithm replace the deflected ones


class Progress(NamedTuple):
    """How far an ascent has come."""

    best: float = -np.inf  # the best bound
    length: float = 1.0  # of a step, as a share of Polyak's
    stalled: int = 0  # steps since the bound last rose, or the length last halved
    steps: int = 0


class StepLimits(NamedTuple):
    """What the steps aim at, and when the kernel returns."""

    target: float  # the best plan's cost
    enough: float  # a bound that prunes the node
    patience: int  # stalled steps, after which the length halves
    last_step: int
    most_misused: int  # It returns with a path that uses all but this many jobs exactly once.


@lean_kernel
def _update_mean(mean: Floats, spread: Floats, i: int, value: float, weight: float) -> None:
    """Add a value, with this weight, to entry i of a moving average and of its spread."""
    mean[i] += weight * (value - mean[i])
    spread[i] += weight * (abs(value - mean[i]) - spread[i])


@lean_kernel
def _update_averages(averages: Averages, path: Path, weight: float) -> None:
    """Add a path to the averages, with this weight."""
    for j in range(path.uses.size):
        for role in range(averages.roles.shape[1]):
            averages.roles[j, role] *= 1.0 - weight
        if path.uses[j] >= 0.5:
            averages.roles[j, path.role[j]] += weight
            _update_mean(averages.time, averages.time_spread, j, path.time[j], weight)
    for i in range(path.boundaries.size):
        _update_mean(averages.boundaries, averages.boundary_spread, i, path.boundaries[i], weight)


@lean_kernel
def ascend(
    graph: Graph, path: Path, averages: Averages, duals: Duals, so_far: Progress, until: StepLimits
) -> tuple[float, float, int, int, bool]:
    """Take steps, and update ``path``, ``averages`` and ``duals`` in place.

    Return the fields of the new ``Progress``, and whether the last path is worth repairing.
    """
    best, length, stalled, steps = so_far
    current, direction = duals.current, duals.direction
    worth_repairing = False
    while steps < until.last_step and length >= SHORTEST_STEP and not worth_repairing:
        bound = cheapest_path(graph, current)
        steps += 1
        stalled = 0 if bound > best + LEAST_PROGRESS * (until.target - bound) else stalled + 1
        if bound > best:
            best = bound
            for j in range(current.size):
                duals.best[j] = current[j]
        if best >= until.enough:  # This also holds if there is no path to trace.
            break
        trace(graph, path)
        _update_averages(averages, path, max(NEWEST_WEIGHT, 1.0 / steps))

        misused_jobs = 0
        violation = squared_norm = 0.0
        for j in range(current.size):
            subgradient = 1.0 - path.uses[j]
            direction[j] = subgradient + MOMENTUM * direction[j]
            if abs(subgradient) >= 0.5:
                misused_jobs += 1
            violation += abs(subgradient)
            squared_norm += direction[j] ** 2
        if stalled >= until.patience:
            length /= 2
            stalled = 0
        if violation == 0.0:  # The path uses each job once, so no duals are better.
            length = 0.0

        if duals.space.heading.size:
            dilated_step(duals.space, path.uses, until.target - bound, current)
        else:
            polyak = (until.target - bound) / max(squared_norm, 1.0)
            for j in range(current.size):
                current[j] += length * polyak * direction[j]
        worth_repairing = misused_jobs <= until.most_misused
    return best, length, stalled, steps, worth_repairing
