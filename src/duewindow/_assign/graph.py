"""The line contracted to the ends of the doubtful jobs."""

from typing import NamedTuple

import numpy as np

from duewindow._assign.line import Doubts, Line
from duewindow._jit import kernel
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
    return _contract(line.node, doubts, np.zeros(line.node.size, np.uint32))


@kernel
def _contract(line_node: Ids, doubts: Doubts, tally: Ids) -> Graph:
    ends = 2 * doubts.job.size
    node, incident = np.empty(ends, np.uint32), np.empty(ends, np.uint32)
    for e in range(ends):
        node[e] = line_node[2 * doubts.job[e >> 1] + (e & 1)]
        tally[node[e]] += 1
    stops, first = np.empty(ends, np.uint32), np.empty(ends + 1, np.uint32)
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
    return Graph(stops[:size], node, first, incident, doubts.job, doubts.slack)
