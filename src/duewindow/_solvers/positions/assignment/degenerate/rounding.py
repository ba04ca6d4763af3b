"""Round shares of shortness to choices, and move no arc's count by more than about one.

Shares are rounded one binary digit at a time, from the last. The ends of the jobs with that
digit set are paired off along the line. Jobs and pairs then form cycles, and going round each
cycle the jobs are rounded up or down so that the two ends of every pair cancel.
"""

import numpy as np

from duewindow._jit import kernel, signed
from duewindow._solvers.positions.assignment.degenerate.cells import DegenerateCore
from duewindow._solvers.positions.assignment.line import is_upper_end, job_of, other_end
from duewindow._solvers.positions.assignment.unfixed import Graph
from duewindow._types import Counts, Flags, Floats, Ids

DIGITS = 8
WHOLE = 1 << DIGITS


def round_shares(graph: Graph, core: DegenerateCore, shares: Floats, short: Flags) -> None:
    """Set the core's choices in ``short``."""
    units = np.empty(shares.size, np.int32)
    ends = np.empty(2 * shares.size + 1, np.uint32)
    split_ends = _to_units(graph, core.member, shares, units, ends)
    odd_ends, partner = np.empty((2, ends.size), np.uint32)
    for digit in range(DIGITS):
        _clear_digit(ends[:split_ends], 1 << digit, units, odd_ends, partner)
    short[graph.job[core.member]] = units >> DIGITS


@kernel
def _to_units(graph: Graph, member: Ids, shares: Floats, units: Counts, ends: Ids) -> int:
    """Cut the shares to their digits. List the split jobs' ends along the line, and count them."""
    place = np.empty(member.size, np.uint32)  # by unfixed job: its index in the core
    carried = 0.0
    for i in range(shares.size):
        exact = shares[i] * WHOLE + carried
        units[i] = min(max(int(exact + 0.5), 0), WHOLE)
        carried, place[member[i]] = exact - units[i], i
    found = 0
    for k in range(graph.node.size):
        end = signed(graph.incident[k])
        i = signed(place[job_of(end)])
        ends[found] = 2 * i + is_upper_end(end)
        found += units[i] % WHOLE != 0
    return found


@kernel
def _clear_digit(ends: Ids, digit: int, units: Counts, odd_ends: Ids, partner: Ids) -> None:
    found = 0
    for k in range(ends.size):
        odd_ends[found] = ends[k]
        found += units[job_of(signed(ends[k]))] & digit != 0
    for k in range(found):
        partner[odd_ends[k]] = odd_ends[k ^ 1]
    for k in range(0, found, 2):
        # Either way round will do. Taking turns keeps lone jobs from all going the same way.
        end = signed(odd_ends[k + (k >> 1 & 1)])
        while units[job_of(end)] & digit:
            units[job_of(end)] += digit if is_upper_end(end) else -digit
            end = signed(partner[other_end(end)])
