"""Join the two halves of a list that was filtered on two threads.

``in_halves`` runs a kernel on a whole range, or on each half of a large one. A kernel that filters
writes what it keeps from the start of its own range on, and returns where it stopped. With two
halves, that leaves a gap before the middle.
"""

from collections.abc import Sequence

from duewindow._types import Floats, Ids


def close_gap(columns: Sequence[Floats | Ids], stops: Sequence[int], size: int) -> int:
    """Move the second half's entries down to follow the first's, and return the number of all.

    ``columns`` are the list's arrays, ``size`` is the length of the range that was filtered, and
    ``stops`` holds where each of the one or two calls stopped writing.
    """
    if len(stops) == 1:
        return stops[0]
    first_stop, second_stop = stops
    middle = size // 2
    total = first_stop + second_stop - middle
    for column in columns:
        column[first_stop:total] = column[middle:second_stop]
    return total
