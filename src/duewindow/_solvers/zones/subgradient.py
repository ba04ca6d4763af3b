"""Deflected subgradient steps on the jobs' duals."""

from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel
from duewindow._solvers.zones.dilation import Space, dilated_step
from duewindow._solvers.zones.path import Graph, Path, cheapest_path, trace
from duewindow._types import Floats

MOMENTUM = 0.6  # the share of the last direction that the next one keeps
SHORTEST_STEP = 0.05  # as a share of Polyak's
PROGRESS = 1e-3  # A step that closes less of the gap than this counts as stalled.
MEMORY = 0.03  # the weight of the newest path in the averages


class Averages(NamedTuple):
    """What the recent paths did, which shows where they disagree."""

    roles: Floats  # by job and role
    time: Floats
    time_spread: Floats  # the mean distance from the average
    marks: Floats
    mark_spread: Floats


class Duals(NamedTuple):
    """By job."""

    current: Floats
    best: Floats
    direction: Floats
    space: Space  # empty, unless its steps replace the deflected ones


class Progress(NamedTuple):
    """How far an ascent has come."""

    best: float = -np.inf
    length: float = 1.0  # of a step, as a share of Polyak's
    stalled: int = 0
    steps: int = 0


class StepLimits(NamedTuple):
    """What to aim at, and when to come back."""

    target: float  # the best plan's cost
    enough: float  # a bound that prunes the node
    patience: int  # stalled steps, after which the length halves
    last_step: int
    most_loose: int  # A path that misuses no more jobs than this is wanted for repair.


@lean_kernel
def _follow_mean(mean: Floats, spread: Floats, i: int, value: float, weight: float) -> None:
    mean[i] += weight * (value - mean[i])
    spread[i] += weight * (abs(value - mean[i]) - spread[i])


@lean_kernel
def _remember(averages: Averages, path: Path, weight: float) -> None:
    for j in range(path.uses.size):
        for role in range(averages.roles.shape[1]):
            averages.roles[j, role] *= 1.0 - weight
        if path.uses[j] >= 0.5:
            averages.roles[j, path.role[j]] += weight
            _follow_mean(averages.time, averages.time_spread, j, path.time[j], weight)
    for mark in range(path.marks.size):
        _follow_mean(averages.marks, averages.mark_spread, mark, path.marks[mark], weight)


@lean_kernel
def ascend(
    graph: Graph, path: Path, averages: Averages, duals: Duals, so_far: Progress, until: StepLimits
) -> tuple[float, float, int, int, bool]:
    """Take steps. Return the fields of the new ``Progress``, and whether to repair the path."""
    best, length, stalled, steps = so_far
    current, direction, wanted = duals.current, duals.direction, False
    while steps < until.last_step and length >= SHORTEST_STEP and not wanted:
        value = cheapest_path(graph, current)
        steps += 1
        stalled = 0 if value > best + PROGRESS * (until.target - value) else stalled + 1
        if value > best:
            best = value
            for j in range(current.size):
                duals.best[j] = current[j]
        if best >= until.enough:  # Also if there is no path to trace.
            break
        trace(graph, path)
        _remember(averages, path, max(MEMORY, 1.0 / steps))
        loose, misuse, square = 0, 0.0, 0.0
        for j in range(current.size):
            missing = 1.0 - path.uses[j]
            direction[j] = missing + MOMENTUM * direction[j]
            loose, misuse = loose + (abs(missing) >= 0.5), misuse + abs(missing)
            square += direction[j] ** 2
        if stalled >= until.patience:
            length, stalled = length / 2, 0
        if misuse == 0.0:  # The duals are the best there are.
            length = 0.0
        if duals.space.heading.size:
            dilated_step(duals.space, path.uses, until.target - value, current)
        else:
            polyak = (until.target - value) / max(square, 1.0)
            for j in range(current.size):
                current[j] += length * polyak * direction[j]
        wanted = loose <= until.most_loose
    return best, length, stalled, steps, wanted
