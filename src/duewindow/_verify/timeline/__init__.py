"""The bounds for problems with dates by job, on one machine or on several identical ones.

Each kind of certificate has a module of its name, with a function ``bound(dates, fee, proof)``. It
gets the jobs' columns, the price of a time unit saved for each job, and the certificate. It returns
a bound on the cost above ``dates.unavoidable``. These modules have Numba kernels, so each is
imported only when a certificate needs it.
"""

from importlib import import_module

from duewindow._model.problem import Problem
from duewindow._model.result import Result
from duewindow._verify.require import certificate_of, require
from duewindow._verify.terms import Terms

KINDS = ("curve", "subsets", "grid")


def recompute_bound(problem: Problem, terms: Terms, result: Result) -> tuple[float, float]:
    """Return the bound on the cost above ``terms.unavoidable``, and the size of its terms."""
    dates, proof = terms.dates, certificate_of(result)
    require(dates is not None, "this kind of certificate needs dates by job, or several machines")
    assert dates is not None
    fee = dates.fees(problem)
    bound = import_module(f"{__name__}.{proof.kind}").bound(dates, fee, proof)
    # These two differ where identical machines share one window, which then sets what is net.
    bound += dates.unavoidable - terms.unavoidable
    # Each module takes the rounding of huge duals off its own bound.
    return bound, terms.natural_magnitude(dates.horizon, bound)
