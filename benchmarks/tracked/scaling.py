"""Time and peak memory of each shared case, for asv."""

import resource
import sys

from .cases import CASES


class _Tracked:
    param_names = ("n", "family")
    rounds = 2
    repeat = (3, 10, 2.0)

    def __init_subclass__(cls, case: str) -> None:
        cls.case = CASES[case]
        cls.params = (list(cls.case.sizes), list(cls.case.families))

    def setup(self, n: int, family: str) -> None:
        self.work = self.case.prepare(n, family)

    def time_run(self, n: int, family: str) -> None:
        self.work()

    def peakmem_run(self, n: int, family: str) -> None:
        self.work()


class Weights(_Tracked, case="weights"): ...


class Matrix(_Tracked, case="matrix"): ...


class SplitCosts(_Tracked, case="split_costs"): ...


class Hungarian(_Tracked, case="hungarian"): ...


class Paper(_Tracked, case="paper"):
    timeout = 900  # The largest size takes cubic time, and runs several times.
    rounds = 1


class Flow(_Tracked, case="flow"): ...


class Rules(_Tracked, case="rules"): ...


class SplitMatrices(_Tracked, case="split_matrices"): ...


class OwnPrices(_Tracked, case="own_prices"): ...


class Grid(_Tracked, case="grid"): ...


class Budget(_Tracked, case="budget"): ...


class EarlyWindow(_Tracked, case="early_window"): ...


class MinMax(_Tracked, case="min_max"): ...


class Assign(_Tracked, case="assign"): ...


class Timeline(_Tracked, case="timeline"):
    timeout = 600


class Plant(_Tracked, case="plant"):
    timeout = 600


class TimelineMachines(_Tracked, case="timeline_machines"):
    timeout = 600


class Machines(_Tracked, case="machines"): ...


class ColdStart(_Tracked, case="cold_start"):
    peakmem_run = None  # The work is in a child process, which asv's own gauge misses.

    def track_peak_memory(self, n: int, family: str) -> int:
        self.work()
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
        return peak if sys.platform == "darwin" else 1024 * peak

    track_peak_memory.unit = "bytes"
