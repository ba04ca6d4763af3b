"""By how much a move changes the total time and cost of the setups.

On one machine, only the setups at the cuts change. A segment that goes to another machine may meet
another table of setups there, so the setups within it are counted too.
"""

from duewindow._jit import subroutine
from duewindow._solvers.timeline.plant import Plant
from duewindow._solvers.timeline.search.draft import Draft
from duewindow._solvers.timeline.search.moves import Move, Segment
from duewindow._solvers.timeline.search.plant import setup_between


@subroutine
def setup_changes(plant: Plant | None, draft: Draft, move: Move) -> tuple[float, float]:
    """Return the change of time and of cost, if the search counts either."""
    if plant is None:
        return 0.0, 0.0
    if not draft.terms.counts_setups:
        return 0.0, 0.0
    one, other = move.one, move.other
    if one.machine == other.machine:
        between = Segment(one.machine, one.stop, other.first)
        place = Segment(one.machine, one.first, other.stop)
        new_time, new_cost = _setups_at(plant, draft, place, (other, between, one))
        old_time, old_cost = _setups_at(plant, draft, place, (one, between, other))
        return new_time - old_time, new_cost - old_cost
    nothing = Segment(one.machine, one.first, one.first)
    time = cost = 0.0
    for leaving, arriving in ((one, other), (other, one)):
        new_time, new_cost = _setups_at(plant, draft, leaving, (arriving, nothing, nothing))
        old_time, old_cost = _setups_at(plant, draft, leaving, (leaving, nothing, nothing))
        time += new_time - old_time
        cost += new_cost - old_cost
        if plant.machines[one.machine].table != plant.machines[other.machine].table:
            for i in range(arriving.first + 1, arriving.stop):
                before, j = draft.slots[i - 1].job, draft.slots[i].job
                new_time, new_cost = setup_between(plant, leaving.machine, before, j)
                old_time, old_cost = setup_between(plant, arriving.machine, before, j)
                time += new_time - old_time
                cost += new_cost - old_cost
    return time, cost


@subroutine
def _setups_at(
    plant: Plant, draft: Draft, place: Segment, pieces: tuple[Segment, Segment, Segment]
) -> tuple[float, float]:
    """Put some segments in a place. Return the time and cost of the setups at their edges."""
    time = cost = 0.0
    before = draft.slots[place.first - 1].job
    for piece in pieces:
        if piece.first < piece.stop:
            own = setup_between(plant, place.machine, before, draft.slots[piece.first].job)
            time += own[0]
            cost += own[1]
            before = draft.slots[piece.stop - 1].job
    if place.stop < draft.queues[place.machine].stop:
        own = setup_between(plant, place.machine, before, draft.slots[place.stop].job)
        time += own[0]
        cost += own[1]
    return time, cost
