"""The bounds of problems with dates by job. Their kernels load only when one is checked."""

from importlib import import_module

from duewindow._model.problem import Problem
from duewindow._model.result import Result
from duewindow._verify.require import require
from duewindow._verify.terms import Terms

KINDS = ("curve", "subsets", "grid")  # of certificate; each has its module here


def recompute_bound(problem: Problem, terms: Terms, result: Result) -> tuple[float, float]:
    """Return the certificate's bound on the net cost, and the size of the terms summed."""
    dates, proof = terms.dates, result.certificate
    require(dates is not None, "this kind of certificate needs dates by job, or several machines")
    assert dates is not None
    assert proof is not None
    fee = dates.fees(problem)
    bound = import_module(f"{__name__}.{proof.kind}").bound(dates, fee, proof)
    bound += dates.unavoidable - terms.unavoidable
    return bound, 4 * (terms.steepest * dates.horizon + max(bound, 0.0))
