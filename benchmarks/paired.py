"""Decide from noisy timings whether a case has become slower.

A machine's speed drifts from second to second, so two times are compared only if they were taken
back to back. Such a *pair* gives one ratio, of the work tree's time to the base's. A *trial* takes
several pairs from the same two processes, and its ratio is their median, which one lucky or
disturbed run cannot move far.

A process can also be lucky for its whole life, through where its code and data lie in memory. So
one trial can clear a case, but never convict it. A *suspect* gets up to five more trials, each in
fresh processes, and is slower if most of them are over the threshold.
"""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from statistics import median
from typing import NamedTuple

THRESHOLD = 1.25  # about midway, as a factor, between no change and 1.5 times
SUSPECT_SHARE = 0.6  # A first trial makes a suspect from this share of the way to the threshold.
MAJORITY = 3  # of five trials
# A trial takes the most pairs. A slow case stops early, once it has used up the trial's seconds and
# most of its ratios agree with their median.
MOST_PAIRS = 8
TRIAL_SECONDS = 1.5
AGREEMENT = 0.07  # a share of the median

Timer = Callable[[], float]  # It runs a case, and returns the seconds for one call.


class Trial(NamedTuple):
    ratio: float
    seconds: float  # for one call in the work tree


class Verdict(NamedTuple):
    ratio: float
    seconds: float
    is_slower: bool


# Entering a session starts two fresh processes. It gives a function that holds a trial of a case.
Session = Callable[[], AbstractContextManager[Callable[[str], Trial]]]


def hold_trial(base: Timer, tree: Timer) -> Trial:
    """Time both sides in the order base, tree, tree, base, which cancels a steady drift."""
    old: list[float] = []
    new: list[float] = []
    while len(old) < MOST_PAIRS:
        for times, timer in ((old, base), (new, tree), (new, tree), (old, base)):
            times.append(timer())
        ratios = [after / before for before, after in zip(old, new, strict=True)]
        deviation = median(abs(ratio / median(ratios) - 1) for ratio in ratios)
        if sum(old + new) > TRIAL_SECONDS and deviation <= AGREEMENT:
            break
    return Trial(median(ratios), median(new))


def is_suspect(first: Trial, threshold: float) -> bool:
    return first.ratio > 1 + SUSPECT_SHARE * (threshold - 1)


def judge(
    cases: Iterable[str], session: Session, threshold: float = THRESHOLD
) -> Iterable[tuple[str, Verdict]]:
    """Yield each case with its verdict, as soon as that is known."""
    retrials: dict[str, list[Trial]] = {}
    with session() as trial_of:
        for case in cases:
            first = trial_of(case)
            if is_suspect(first, threshold):
                retrials[case] = []  # The first has no vote, since it was picked for being high.
            else:
                yield case, Verdict(first.ratio, first.seconds, is_slower=False)
    while retrials:
        with session() as trial_of:
            for case, trials in list(retrials.items()):
                trials.append(trial_of(case))
                over = sum(trial.ratio > threshold for trial in trials)
                if MAJORITY in (over, len(trials) - over):
                    del retrials[case]
                    ratio = median(trial.ratio for trial in trials)
                    seconds = median(trial.seconds for trial in trials)
                    yield case, Verdict(ratio, seconds, is_slower=over == MAJORITY)
