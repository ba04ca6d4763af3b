"""Replay a successive sublimation.

Each machine's jobs are a path through a network, so with a dual λ for each job, no plan costs
less than Σλ plus m times the cheapest path at its costs less λ. The steps prune the edges that
only plans at the cutoff or above could use, turn edges into vertices, or split on a job.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, kernel, lean_kernel
from duewindow._model.result import Certificate
from duewindow._types import Counts, Floats, Indices
from duewindow._verify.dates import ON_EDGE, Dates
from duewindow._verify.require import require, rows_of
from duewindow._verify.timeline.cells import Cells, cells_of

PRUNE, LINK = -1, -2  # Any other step is the job to split on.
NONE, IDLE = -1, -2  # in place of a job: an edge that bars nothing, or one that waits a unit
MOST_EDGES = 200_000_000
# By edge: the least that a path has cost after it, and what it must stay below before it.
Slack = tuple[Floats, Floats]


class Edges(NamedTuple):
    """Edges that all lead forward in this order, from vertex 0. A head of -1 ends a path.

    A path may not go from an edge to the next if the first's ``before`` is the second's ``job``.
    """

    tail: Counts
    head: Counts
    before: Counts
    job: Counts  # which runs on this edge
    cost: Floats

    @property
    def vertices(self) -> int:
        return int(max(self.tail.max(initial=0), self.head.max(initial=0))) + 2

    def only(self, kept: Indices | Counts) -> "Edges":
        return Edges(*(field[kept] for field in self))  # type: ignore[arg-type]


def bound(dates: Dates, fee: Floats, proof: Certificate) -> float:
    n, grid = fee.size, rows_of(proof, "grid", 4)
    ranks, steps = (rows_of(proof, key, 1).ravel() for key in ("ranks", "steps"))
    require(len(grid) == 1 and (grid[0, :2] > 0).all(), "the certificate needs a unit and a step")
    unit, step, exact, cutoff = grid[0].tolist()
    require(np.array_equal(np.sort(ranks), np.arange(n)), "the ranks must hold each job once")
    require(cutoff < 2**50, "the certificate's step is too fine")
    duals = list(rows_of(proof, "duals", n)[::-1])
    require(len(duals) == (steps == PRUNE).sum(), "each pruning needs one row of duals")
    cells = cells_of(dates, fee, ranks.astype(np.int64), unit, step, bool(exact))
    (edges, options), best = _node_edges(cells), 0.0
    slack = np.zeros(options.size), np.full(options.size, np.inf)
    for action in steps.tolist():
        if action == PRUNE:
            value, kept, slack = _prune(edges, duals.pop(), dates.machines, cutoff)
            if (best := max(best, value)) >= cutoff:
                break
            edges, options = edges.only(kept), options[kept] if options.size else options
        elif action == LINK:
            require(options.size, "the certificate links its nodes twice")
            edges, options = _arc_edges(cells, edges, options, slack), options[:0]
        else:
            sound = action in range(n) and not options.size and dates.machines == 1
            require(sound, "the certificate splits where it may not")
            edges = _split(edges, int(action))
    return float(np.ceil(min(best, cutoff)) * step)


def _prune(
    edges: Edges, duals: Floats, machines: int, cutoff: float
) -> tuple[float, Indices, Slack]:
    """Return the bound, and the edges that some plan below the cutoff could use."""
    tail, head, before, job, cost = edges
    reduced, size = np.append(-duals, (0.0, 0.0))[job], edges.vertices
    reduced += cost
    ahead, behind = np.empty(cost.size), np.empty(cost.size)
    path = _sweep((tail, head, before, job), reduced, size, 1, ahead)
    _sweep((head, tail, job, before), reduced, size, -1, behind)
    # A result may pick huge duals, so their rounding counts against it.
    rest = duals.sum() - ON_EDGE / 2 * duals.size * (np.abs(duals).sum() + abs(cutoff))
    rest += (machines - 1) * path if machines > 1 else 0.0
    value = rest + path
    require(not np.isnan(value), "the recomputed bound is missing or not finite")
    behind += reduced
    room = np.subtract(cutoff - rest, behind, out=behind)
    kept = np.flatnonzero(ahead < room)
    return float(value), kept, (ahead[kept] + reduced[kept], room[kept])


@kernel
def _sweep(
    edges: tuple[Counts, Counts, Counts, Counts], cost: Floats, size: int, way: int, reach: Floats
) -> float:
    """Fill in the cheapest way up to each edge, and return the cheapest path.

    A vertex keeps its best cost with that path's mark, and the best with any other mark.
    """
    origin, target, mark, barred = edges
    best, other, marked = np.full(size, np.inf), np.full(size, np.inf), np.full(size, NONE)
    best[min(way, 0)] = 0.0
    for turn in range(cost.size):
        e = turn if way > 0 else cost.size - 1 - turn
        u, v = origin[e], target[e]
        reach[e] = other[u] if marked[u] == barred[e] >= 0 else best[u]
        value, name = reach[e] + cost[e], mark[e]
        if name == IDLE:  # Waiting hands on both costs.
            other[v], name = min(other[v], other[u]), marked[u]
        if name != marked[v]:
            other[v] = min(other[v], max(value, best[v]))
        if value < best[v]:
            best[v], marked[v] = value, name
    return float(best[-1 if way > 0 else 0])


def _node_edges(cells: Cells) -> tuple[Edges, Indices]:
    """The vertices are the times. Return the edges, with the option of each."""
    times, options = cells.leaving.size, np.argsort(cells.length == 0, kind="stable")
    # A job that could as well end sooner need not be waited for.
    gains = cells.cost[:, 1:] < cells.cost[:, :-1]
    waits = (np.arange(1, times) - cells.length[:, None]).max(where=gains, initial=0)
    idle = np.where((np.arange(times) > 0) & (np.arange(times) <= waits), 0.0, np.inf)
    table = np.column_stack((idle, cells.cost[options].T, cells.leaving))
    end, column = (index.astype(np.int32) for index in np.nonzero(table < np.inf))
    job = np.concatenate(([IDLE], cells.job[options], [NONE]), dtype=np.int32)[column]
    tail = end - np.concatenate(([1], cells.length[options], [0]), dtype=np.int32)[column]
    edges = Edges(tail, np.where(job == NONE, np.int32(-1), end), job, job, table[end, column])
    return edges, np.concatenate(([NONE], options, [NONE]))[column]


def _arc_edges(cells: Cells, old: Edges, options: Indices, slack: Slack) -> Edges:
    """Make a vertex of each edge, after one for the start, and join possible neighbours."""
    kept, cells = old.head >= 0, cells._replace(cost=np.asfortranarray(cells.cost))
    start, end, job, option = (
        np.append(a, b[kept])
        for a, b in ((0, old.tail), (0, old.head), (NONE, old.job), (NONE, options))
    )
    job, cost = job.clip(min=NONE).astype(np.int32), np.append(0.0, old.cost[kept])
    first = np.searchsorted(end, np.arange(cells.leaving.size + 1))
    # A path stops after a job, or at once.
    last = np.flatnonzero(((job >= 0) | (end == 0)) & (cells.leaving[end] < np.inf))
    room = min(int(np.diff(first)[start].sum()), MOST_EDGES)  # Only what is filled takes memory.
    pairs = np.empty((2, room + last.size), np.int32)
    spent, allowed = (np.append(0.0, part[kept]) for part in slack)
    count = _join(cells, (start, end, option), (spent, allowed), first, pairs)
    require(count <= room, "the certificate's network is too large")
    tail, head = pairs[:, : count + last.size]
    tail[count:], head[count:] = last, -1
    edges = Edges(tail, head, job[tail], job[head], cost[head])
    edges.job[count:], edges.cost[count:] = NONE, cells.leaving[end[last]]
    return edges


@inline
def _cost(cells: Cells, option: int, change: int, end: int) -> float:
    """Price the same job, one step longer or shorter, at an end."""
    if 0 <= option + change < cells.job.size and end < cells.leaving.size:  # noqa: SIM102
        if cells.job[option + change] == cells.job[option]:
            return float(cells.cost[option + change, end])
    return np.inf


@lean_kernel
def _join(
    cells: Cells,
    nodes: tuple[Indices, Indices, Indices],
    slack: Slack,
    first: Indices,
    pairs: Counts,
) -> int:
    """Count the arcs, and list as many as there is room for.

    Of the cheapest plans, take one with the fewest pairs of jobs out of rank, and then with the
    least sum of ends. No change of two neighbours improves on it, so other arcs are left out.
    """
    (start, end, option), cost, count = nodes, cells.cost, 0
    for v in range(1, start.size):
        b, s, e, before = option[v], start[v], end[v], count
        for u in range(first[s], min(first[s + 1], v)):
            if slack[0][u] >= slack[1][v]:
                continue
            a = option[u]
            if a == NONE:
                stays = (
                    b == NONE
                    or s == 0
                    or (cost[b, e] < cost[b, e - 1] and cost[b, e] <= _cost(cells, b, 1, e))
                )
            elif b == NONE:
                stays = cost[a, s] <= min(cost[a, e], _cost(cells, a, 1, e))
            else:
                both, swapped = cost[a, s] + cost[b, e], cost[b, e - cells.length[a]] + cost[a, e]
                stays = cells.job[a] != cells.job[b] and (
                    both <= swapped if a < b else both < swapped
                )
                stays = stays and both <= _cost(cells, a, 1, s + 1) + _cost(cells, b, -1, e)
                stays = stays and both < _cost(cells, a, -1, s - 1) + _cost(cells, b, 1, e)
            if stays and count < pairs.shape[1]:
                pairs[0, count], pairs[1, count] = u, v
            count += stays
        if count == before:  # No path comes here, so none goes on.
            slack[0][v] = np.inf
    return count


def _split(edges: Edges, job: int) -> Edges:
    """Vertex 2v comes before the job has run, and 2v + 1 after. Only from there may a path stop."""
    used = np.zeros(edges.vertices, bool)
    used[0] = used[edges.head] = True
    edges = edges.only(np.flatnonzero(used[edges.tail]))
    number = 2 * (used.cumsum(dtype=np.int32) - 1)
    runs, stops = edges.job == job, edges.head < 0
    kept, is_done = (
        index.astype(np.int32) for index in np.nonzero(np.column_stack((~stops, ~runs)))
    )
    new = edges.only(kept)
    head = np.where(stops[kept], np.int32(-1), number[new.head] + is_done + runs[kept])
    return new._replace(tail=number[new.tail] + is_done, head=head)
