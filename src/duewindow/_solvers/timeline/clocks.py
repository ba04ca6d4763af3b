"""Each machine's own clock, which stands still during the machine's stops.

On that clock the machine works without a break, so jobs and setups simply follow each other. Only a
job's cost needs the *real* time of its end. A *spell* is the time between two stops. Within one,
the real time is the own time plus the spell's offset. A clock is an array with a row for each.

A job whose work is done as a stop begins ends then. One that has any more to do ends after the
stop, so a job that would like to end just after a stop has no best end: the less it leaves, the
better. To give it one, no job ends within the first *sliver* of a spell.
"""

from collections.abc import Sequence

import numpy as np

from duewindow._model.spans import merged
from duewindow._solvers.timeline.jobs import FORGIVEN
from duewindow._types import Floats, Indices

# The columns of a clock: a spell's real start, the end of its sliver, and its real end; the length
# of all earlier stops; and its end on the own clock.
SINCE, SOONEST, UNTIL, OFFSET, OWN_UNTIL = range(5)
NO_STOPS = np.array([[0.0, 0.0, np.inf, 0.0, np.inf]])

SLIVER = 1e-6  # of a time unit, or of the stop if that is shorter
LEAST_SLIVER = 2.0**-44  # of the stop's end, which keeps it well above rounding
ON_STOP = 2 * FORGIVEN  # Work that runs into a stop by this share of the time is done before it.


def clock_of(stops: Sequence[tuple[float, float]], ready: float) -> tuple[Floats, float]:
    """Return a machine's clock, and when it begins to work. Up to then, the clock is real."""
    ready = max(ready, 0.0)
    spans = merged(stops)
    while len(spans) and (spans[0, 0] < ready or spans[0, 0] == 0):  # It is past, or under way.
        ready, spans = max(ready, float(spans[0, 1])), spans[1:]
    if not len(spans):
        return NO_STOPS, ready
    begins, ends = spans.T
    slivers = np.maximum(SLIVER * np.minimum(ends - begins, 1.0), LEAST_SLIVER * ends)
    until = np.append(begins, np.inf)
    offset = np.append(0.0, (ends - begins).cumsum(dtype=np.longdouble)).astype(float)
    since, soonest = np.append(0.0, ends), np.minimum(np.append(0.0, ends + slivers), until)
    return np.column_stack((since, soonest, until, offset, until - offset)), ready


def own_times(clock: Floats, real: Floats) -> Floats:
    """Return what the clock shows at real times."""
    spell = np.searchsorted(clock[1:, SINCE], real, side="right")
    own: Floats = np.minimum(real, clock[spell, UNTIL]) - clock[spell, OFFSET]
    return own


def own_limits(clock: Floats, real: Floats) -> Floats:
    """Return the latest own times at which work counts as done by these real ones."""
    return own_times(clock, real) + (2 * ON_STOP * real if len(clock) > 1 else 0.0)


def spells_of_ends(clock: Floats, own: Floats) -> Indices:
    """Return the spell in which work ends, if it is done at these own times."""
    return np.searchsorted(clock[:-1, OWN_UNTIL] + ON_STOP * clock[:-1, UNTIL], own)


def real_ends(clock: Floats, own: Floats) -> Floats:
    """Return the real ends of work that is done at these own times. At a stop, that is before."""
    spell = spells_of_ends(clock, own)
    real: Floats = np.minimum(own + clock[spell, OFFSET], clock[spell, UNTIL])
    return real


def real_starts(clock: Floats, own: Floats) -> Floats:
    """Return when work starts at these own times: after a stop, if it is right there."""
    spell = np.searchsorted(clock[:-1, OWN_UNTIL] - ON_STOP * clock[:-1, UNTIL], own, side="right")
    real: Floats = np.maximum(own + clock[spell, OFFSET], clock[spell, SINCE])
    return real


def after_next_stop(clock: Floats, own: Floats) -> Floats:
    """Return the soonest own time of an end in the spell that follows that of these own times."""
    spell = np.minimum(spells_of_ends(clock, own) + 1, len(clock) - 1)
    soonest: Floats = clock[spell, SOONEST] - clock[spell, OFFSET]
    return soonest
