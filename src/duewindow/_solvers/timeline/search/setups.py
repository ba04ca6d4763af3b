"""By how much a move changes the total cost of the setups, and the untidiness of `tidy.py`.

On one machine, only the setups at the cuts change. A segment that goes to another machine may meet
another table of setups there, or leave its home, so the setups within it are counted too.
"""

from duewindow._jit import subroutine
from duewindow._solvers.timeline.plant import Plant
from duewindow._solvers.timeline.search.draft import Draft
from duewindow._solvers.timeline.search.moves import Move, Segment
from duewindow._solvers.timeline.search.plant import link


@subroutine
def setup_changes(plant: Plant | None, draft: Draft, move: Move) -> tuple[float, float]:
    """Return the change of untidiness and of cost, if the search counts either."""
    if plant is None:
        return 0.0, 0.0
    if not draft.terms.counts_setups:
        return 0.0, 0.0
    one, other = move.one, move.other
    if one.machine == other.machine:
        between = Segment(one.machine, one.stop, other.first)
        place = Segment(one.machine, one.first, other.stop)
        new_untidiness, new_cost = _setups_at(plant, draft, place, (other, between, one))
        old_untidiness, old_cost = _setups_at(plant, draft, place, (one, between, other))
        return new_untidiness - old_untidiness, new_cost - old_cost
    nothing = Segment(one.machine, one.first, one.first)
    untidiness = cost = 0.0
    for leaving, arriving in ((one, other), (other, one)):
        new_untidiness, new_cost = _setups_at(plant, draft, leaving, (arriving, nothing, nothing))
        old_untidiness, old_cost = _setups_at(plant, draft, leaving, (leaving, nothing, nothing))
        untidiness += new_untidiness - old_untidiness
        cost += new_cost - old_cost
        if (
            plant.homes.size
            or plant.machines[one.machine].table != plant.machines[other.machine].table
        ):
            for i in range(arriving.first + 1, arriving.stop):
                before, j = draft.slots[i - 1].job, draft.slots[i].job
                new_untidiness, new_cost = link(plant, leaving.machine, before, j)
                old_untidiness, old_cost = link(plant, arriving.machine, before, j)
                untidiness += new_untidiness - old_untidiness
                cost += new_cost - old_cost
    return untidiness, cost


@subroutine
def _setups_at(
    plant: Plant, draft: Draft, place: Segment, pieces: tuple[Segment, Segment, Segment]
) -> tuple[float, float]:
    """Put some segments in a place. Return the untidiness and the setup cost at their edges."""
    untidiness = cost = 0.0
    before = draft.slots[place.first - 1].job
    for piece in pieces:
        if piece.first < piece.stop:
            own = link(plant, place.machine, before, draft.slots[piece.first].job)
            untidiness += own[0]
            cost += own[1]
            before = draft.slots[piece.stop - 1].job
    if place.stop < draft.queues[place.machine].stop:
        own = link(plant, place.machine, before, draft.slots[place.stop].job)
        untidiness += own[0]
        cost += own[1]
    return untidiness, cost
