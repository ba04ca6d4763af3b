"""The line contracted to the ends of the doubtful jobs."""

from typing import NamedTuple

import numpy as np

from duewindow._jit import kernel
from duewindow._solvers.positions.assignment.line import Doubts, Line
from duewindow._types import Floats, Ids


class Graph(NamedTuple):
    """Doubt ``d`` has the ends ``2d`` and ``2d + 1``. Equal times share a node."""

    stops: Ids  # by node: its index on the line
    node: Ids  # by end
    first: Ids  # by node: where its ends begin in ``incident``
    incident: Ids
    job: Ids  # by doubt
    slack: Floats


def contract(line: Line, doubts: Doubts) -> Graph:
    """Number the doubts' ends along the line, and list the ends at each node."""
    room = np.empty((4, 2 * doubts.job.size + 1), np.uint32)
    node, first, incident = room[1, :-1], room[2], room[3]
    tally = np.zeros(line.node.size, np.uint32)
    size = _contract(line.node, Graph(room[0], node, first, incident, *doubts), tally)
    return Graph(room[0, :size], node, first, incident, *doubts)


@kernel
def _contract(line_node: Ids, out: Graph, tally: Ids) -> int:
    stops, node, first, incident, job, _ = out
    ends = node.size
    for e in range(ends):
        node[e] = line_node[2 * job[e >> 1] + (e & 1)]
        tally[node[e]] += 1
    size = filled = 0
    for k in range(tally.size):
        if tally[k]:
            filled += tally[k]
            stops[size], first[size], tally[k] = k, filled, size
            size += 1
    first[size] = filled
    for e in range(ends):
        node[e] = tally[node[e]]
        first[node[e]] -= 1
        incident[first[node[e]]] = e
    return size
