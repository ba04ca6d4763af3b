"""The bounds for problems with dates by job, on one machine or on several.

Each kind of certificate has a module of its name, with a function ``bound(dates, fee, proof)``. It
gets the jobs' columns, the price of a time unit saved for each job, and the certificate. It returns
a bound on the cost above ``dates.unavoidable``. These modules have Numba kernels, so each is
imported only when a certificate needs it.

For a plant, a module may have a function ``plant_bound``. One that has none bounds the plant's
relaxation to identical machines.
"""

from importlib import import_module

from duewindow._model.problem import Problem
from duewindow._model.result import Result
from duewindow._verify.require import certificate_of, require
from duewindow._verify.terms import Terms

KINDS = ("curve", "subsets", "grid", "plant")


def recompute_bound(problem: Problem, terms: Terms, result: Result) -> tuple[float, float]:
    """Return the bound on the cost above ``terms.unavoidable``, and the size of its terms."""
    dates, proof = terms.dates, certificate_of(result)
    require(dates is not None, "this kind of certificate needs dates by job, or several machines")
    assert dates is not None
    fee, module = dates.fees(problem), import_module(f"{__name__}.{proof.kind}")
    if (rest := terms.rest) is None:
        bound = module.bound(dates, fee, proof)
    elif not rest.jobs.size:
        return 0.0, 0.0
    elif hasattr(module, "plant_bound"):
        dates, bound = rest.relaxed, module.plant_bound(rest, fee[rest.jobs], proof)
    else:
        dates, bound = rest.relaxed, module.bound(rest.relaxed, rest.relaxed_fees(fee), proof)
    # These two differ where identical machines share one window, which then sets what is net.
    bound += dates.unavoidable - terms.unavoidable
    # Each module takes the rounding of huge duals off its own bound.
    return bound, terms.natural_magnitude(dates.horizon, bound)
