"""The cheapest path of one machine on its grid, with setups between families.

A *node* is an *option*, which is a job with a length, at an end on the grid. A path is a chain of
nodes with their setups between them, as a machine would run them, except that it may repeat jobs or
leave them out. It pays each node's cost less its job's dual, its setups, and an *exit* cost for the
time at which it stops. One sweep through time labels each node with its cheapest path.

A plan that breaks one of the following rules can be swapped or shifted at no extra cost, and that
cannot go on for ever. So some best plan on the grid keeps them, and paths must too:

- Two jobs of one family that follow each other at once would not do better in the other order. Such
  a swap changes no setup. On a tie, the lower option goes first. This keeps a batch nearly free of
  repeats, which is where the bound gets its strength.
- A job follows idle time only if it would cost more one unit sooner.
- A job precedes idle time only if it would cost no less one unit later. The sweep uses this only
  within a family, where it keeps a job from repeating.

Between families no swap rule holds, so only the best node of each family and end matters there.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel, signed, subroutine, unsigned
from duewindow._solvers.timeline.families.cells import Changes, Station
from duewindow._solvers.timeline.grid.lattice import Cells
from duewindow._types import Floats


class Labels(NamedTuple):
    """The least costs of paths. The first is by end and option, and the next four by family."""

    node: Floats  # that end with this node
    done: Floats  # that end with any node of the family
    resting: Floats  # that end with such a node after which the machine may stand idle
    changed: Floats  # that have just been set up for the family, from another or from the start
    waited: Floats  # that were set up for it sooner, and have stood idle since
    lowest: Floats  # by end: the least of `done` up to then


class Paths:
    """One machine's grid problem, with room for its labels."""

    def __init__(self, station: Station) -> None:
        self.station = station
        cost, families = station.cells.cost, station.changes.time.shape[1]
        done, resting, changed, waited = np.empty((4, len(cost), families))
        lowest = np.empty(len(cost))
        self.labels = Labels(np.empty_like(cost), done, resting, changed, waited, lowest)
        # Waiting pays only for a node that is cheaper than its option one unit sooner.
        gains = (cost[1:] < cost[:-1]) & (np.arange(1, len(cost))[:, None] > station.cells.length)
        self.may_wait = bool(gains.any())

    def cheapest(self, duals: Floats, runs: Floats, *, may_be_empty: bool = True) -> float:
        """Return the cost of the cheapest path, and add its runs of each job to ``runs``."""
        cells, changes = self.station.cells, self.station.changes
        cost, end = _sweep(cells, changes, duals[cells.job], self.may_wait, self.labels)
        if cost >= 0 and may_be_empty:
            return 0.0
        if cost < np.inf:
            _trace(cells, changes, self.labels, end, runs)
        return cost


@subroutine
def may_follow(cells: Cells, a: int, b: int, a_end: int, b_end: int) -> bool:
    """Tell whether option ``b`` may follow ``a`` of its family, with only their setup between."""
    cost = cells.cost
    swapped = cost[a_end - cells.length[a] + cells.length[b], b] + cost[b_end, a]
    both = cost[a_end, a] + cost[b_end, b]
    return bool((both < swapped or (both == swapped and a < b)) and cells.job[a] != cells.job[b])


@subroutine
def may_rest_after(cells: Cells, end: int, option: int) -> bool:
    return bool(
        end + 1 < len(cells.cost) and cells.cost[end + 1, option] >= cells.cost[end, option]
    )


@subroutine
def may_wait_for(cells: Cells, end: int, option: int) -> bool:
    return bool(cells.cost[end, option] < cells.cost[end - 1, option])


@lean_kernel
def _sweep(
    cells: Cells, changes: Changes, duals: Floats, may_wait: bool, labels: Labels
) -> tuple[float, int]:
    """Fill the labels. Return the cheapest path with a job, and its end. Duals are by option."""
    families = changes.time.shape[1]
    cheapest, last_end, lowest = np.inf, 0, np.inf
    labels.waited[:] = np.inf
    for end in range(len(cells.cost)):
        for family in range(families):
            done = resting = np.inf
            for option in range(changes.first_option[family], changes.first_option[family + 1]):
                label = cells.cost[end, unsigned(option)]
                if label < np.inf:
                    before = _best_before(cells, changes, labels, may_wait, end, option, family)
                    label += before - duals[unsigned(option)]
                    done = min(done, label)
                    if may_wait and may_rest_after(cells, end, option):
                        resting = min(resting, label)
                labels.node[end, unsigned(option)] = label
            labels.done[end, family], labels.resting[end, family] = done, resting
            lowest = min(lowest, done)
            if done + cells.exit[end] < cheapest:
                cheapest, last_end = done + cells.exit[end], end
        labels.lowest[end] = lowest
        for family in range(families):
            changed, _ = _best_change(changes, labels, end, family)
            labels.changed[end, family] = changed
            if may_wait and end + 1 < len(cells.cost):
                rested = _rested(changes, labels, end, family)
                labels.waited[end + 1, family] = min(labels.waited[end, family], changed, rested)
    return cheapest, last_end


@subroutine
def _best_before(
    cells: Cells,
    changes: Changes,
    labels: Labels,
    may_wait: bool,
    end: int,
    option: int,
    family: int,
) -> float:
    """Return the least cost of a path that this node may extend."""
    start = end - cells.length[option]
    best: float = labels.changed[unsigned(start), unsigned(family)]
    if may_wait and may_wait_for(cells, end, option):
        best = min(best, labels.waited[start, family])
    return _best_in_family(cells, changes, labels, end, option, family, best)[0]


@subroutine
def _best_in_family(
    cells: Cells, changes: Changes, labels: Labels, end: int, option: int, family: int, best: float
) -> tuple[float, int]:
    """Lower ``best`` by the nodes of its family that this one may follow. Return it, and which."""
    before = end - cells.length[option] - changes.time[family, family]
    setup_cost, chosen = changes.cost[family, family], signed(-1)
    if before < 0 or labels.done[unsigned(before), unsigned(family)] + setup_cost >= best:
        return best, chosen
    for other in range(changes.first_option[family], changes.first_option[family + 1]):
        label = labels.node[unsigned(before), unsigned(other)] + setup_cost
        if label < best and may_follow(cells, other, option, before, end):
            best, chosen = label, signed(other)
    return best, chosen


@subroutine
def _best_change(changes: Changes, labels: Labels, time: int, family: int) -> tuple[float, int]:
    """Return the least cost of a path that is set up for a family just now, and from which.

    The quickest setups come first, so this can stop once no path that ended soon enough is cheaper.
    """
    start = changes.time.shape[1]  # the row of the machine's first setup
    best = changes.cost[start, family] if time == changes.time[start, family] else np.inf
    chosen = signed(start)
    for turn in range(start - 1):
        old = unsigned(changes.quickest[family, turn])
        before = time - changes.time[old, family]
        if before < 0 or labels.lowest[unsigned(before)] >= best:
            break
        label = labels.done[unsigned(before), old] + changes.cost[old, family]
        if label < best:
            best, chosen = label, signed(old)
    return best, chosen


@subroutine
def _rested(changes: Changes, labels: Labels, time: int, family: int) -> float:
    """Return the least cost of a path that is set up for its own family just now, and may wait."""
    before = time - changes.time[family, family]
    return labels.resting[before, family] + changes.cost[family, family] if before >= 0 else np.inf


@lean_kernel
def _trace(cells: Cells, changes: Changes, labels: Labels, end: int, runs: Floats) -> None:
    """Follow the cheapest path back from its ``end``, by making each of its choices again."""
    families = changes.time.shape[1]
    family = 0
    for other in range(families):
        if labels.done[end, other] < labels.done[end, family]:
            family = other
    option = _option_with(changes, labels, end, family, labels.done[end, family])
    while True:
        runs[cells.job[option]] += 1
        start = end - cells.length[option]
        best = labels.changed[start, family]
        waits = may_wait_for(cells, end, option) and labels.waited[start, family] < best
        if waits:
            best = labels.waited[start, family]
        _, neighbour = _best_in_family(cells, changes, labels, end, option, family, best)
        if neighbour >= 0:
            end, option = start - changes.time[family, family], neighbour
            continue
        if waits:  # Go back to when the idle time began.
            while labels.waited[start, family] == best:
                start -= 1
        if labels.changed[start, family] == best:
            _, old = _best_change(changes, labels, start, family)
            if old == families:
                return
            end, family = start - changes.time[old, family], old
            label = labels.done[end, family]
        else:
            end = start - changes.time[family, family]
            label = labels.resting[end, family]
        option = _option_with(changes, labels, end, family, label)


@subroutine
def _option_with(changes: Changes, labels: Labels, end: int, family: int, label: float) -> int:
    """Return an option of a family whose node at this end has this label."""
    option = signed(changes.first_option[family])
    while labels.node[end, option] != label:
        option += 1
    return option
