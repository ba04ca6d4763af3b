"""Round a degenerate core's fractions to choices, and move no count by more than about one.

Each job has two times, its *ends*, and the relaxation has made it short by some *fraction* from 0
to 1. The *count* at a time is the number of jobs that are longer, so rounding a job moves the
counts between its ends. The jobs are near break-even, so the cost hardly depends on which are
short, as long as the counts stay. Rounding each by itself would move them by about √n.

Instead, fractions are rounded one binary digit at a time, from the last. The ends of the jobs with
that digit set are paired off along the line. Every such end then has a partner and a job, so they
form cycles. Going round each cycle, the jobs are rounded up or down so that the two ends of every
pair cancel. A count then moves only if it lies inside a pair, and only by the value of that digit.
Those values add up to less than one.
"""

import numpy as np

from duewindow._jit import kernel, signed
from duewindow._solvers.positions.assignment.degenerate.cells import DegenerateCore
from duewindow._solvers.positions.assignment.degenerate.tuning import DIGITS
from duewindow._solvers.positions.assignment.line import is_upper_end, job_of, other_end
from duewindow._solvers.positions.assignment.unfixed import Graph
from duewindow._types import Counts, Flags, Floats, Ids

WHOLE = 1 << DIGITS  # the *units* in a fraction of 1


def round_fractions(graph: Graph, core: DegenerateCore, fractions: Floats, short: Flags) -> None:
    """Set the choices in ``short`` of the core's jobs. ``fractions`` are in the core's order."""
    units = np.empty(fractions.size, np.int32)
    ends = np.empty(2 * fractions.size + 1, np.uint32)  # One more takes a write that is not kept.
    fractional_ends = _to_units(graph, core.member, fractions, units, ends)
    odd_ends, partner = np.empty((2, ends.size), np.uint32)
    for digit in range(DIGITS):
        _clear_digit(ends[:fractional_ends], 1 << digit, units, odd_ends, partner)
    short[graph.job[core.member]] = units >> DIGITS  # Each is now 0 or WHOLE.


@kernel
def _to_units(graph: Graph, member: Ids, fractions: Floats, units: Counts, ends: Ids) -> int:
    """Turn the fractions into whole ``units``, and list the ends of the jobs left fractional.

    ``member`` is each core job's index in the graph. The list goes into ``ends`` in the order of
    the line, with job ``i`` of the core owning the ends ``2i`` and ``2i + 1``. Return its length.
    """
    core_index = np.empty(member.size, np.uint32)  # the inverse of `member`
    carried = 0.0  # Each job's error is passed on to the next, so that errors do not add up.
    for i in range(fractions.size):
        exact = fractions[i] * WHOLE + carried
        units[i] = min(max(int(exact + 0.5), 0), WHOLE)
        carried = exact - units[i]
        core_index[member[i]] = i
    found = 0
    for k in range(graph.node.size):
        end = signed(graph.incident[k])
        i = signed(core_index[job_of(end)])
        # Branch-free on purpose: every end is written, and that of a whole job is overwritten.
        ends[found] = 2 * i + is_upper_end(end)
        is_fractional = units[i] % WHOLE != 0
        found += is_fractional
    return found


@kernel
def _clear_digit(ends: Ids, digit: int, units: Counts, odd_ends: Ids, partner: Ids) -> None:
    """Add or subtract ``digit``, a power of two, at every job whose units have that bit set.

    ``ends`` is the list of ``_to_units``. ``odd_ends`` and ``partner`` are scratch space, for the
    ends of those jobs and for the end that each is paired with.
    """
    found = 0
    for k in range(ends.size):
        # Branch-free on purpose, as in `_to_units`.
        odd_ends[found] = ends[k]
        has_digit = (units[job_of(signed(ends[k]))] & digit) != 0
        found += has_digit
    for k in range(found):
        partner[odd_ends[k]] = odd_ends[k ^ 1]  # This pairs 0 with 1, 2 with 3, and so on.
    for pair in range(found // 2):
        # Either way round will do. Taking turns keeps lone jobs from all going the same way.
        end = signed(odd_ends[2 * pair + (pair & 1)])
        while units[job_of(end)] & digit:
            # Raise the counts above this end. That lowers those above the job's other end, which
            # is made good by raising those above that end's partner.
            units[job_of(end)] += digit if is_upper_end(end) else -digit
            end = signed(partner[other_end(end)])
