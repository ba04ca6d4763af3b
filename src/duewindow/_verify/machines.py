"""The bounds for several machines: by position weights, or machine by machine."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from duewindow._model.machines import own_machines, uses_machines
from duewindow._model.problem import Problem
from duewindow._model.result import Certificate, Result
from duewindow._model.subsets import some_jobs
from duewindow._types import Floats
from duewindow._verify import timeline
from duewindow._verify.positions import linear_bound
from duewindow._verify.require import ROUNDING, finite, require, rows_of
from duewindow._verify.terms import Terms, terms_of

Bound = Callable[[Problem, Terms, Result], tuple[float, float]]


def check_fits(kind: str, problem: Problem, terms: Terms) -> None:
    """Refuse a certificate whose bound holds only for other dates or machines."""
    if own_machines(problem.machines) is not None:
        fits = kind == "machines"
    elif kind == "parallel":
        fits = not terms.needs_dates and terms.shared and not terms.theta
    else:
        is_plain = not terms.needs_dates and not uses_machines(problem.machines)
        fits = kind in timeline.KINDS or (is_plain and kind != "machines")
    require(fits, f"a certificate of kind {kind!r} proves nothing about these dates and machines")


def identical_bound(problem: Problem, terms: Terms, result: Result) -> tuple[float, float]:
    """Each machine bears 1/m of the window's prices, and the jobs take the n least weights."""
    proof, rule, n, m = result.certificate, terms.rule, terms.alpha.size, terms.machines
    assert proof is not None
    alpha, beta, gamma = terms.alpha[0], terms.beta[0], min(terms.gamma[0], rule.delay_price)
    given = finite(
        "the certificate's multipliers", (proof.start_multiplier, proof.size_multiplier), (2,)
    )
    require((given >= 0).all(), "the certificate's multipliers are negative")
    constant = m * float(given @ (rule.start or 0.0, rule.size or 0.0))
    moving = (terms.moving + n * min(alpha, beta)) / m
    sigma = moving if rule.start is None else given[0] if rule.start else math.inf
    mu = terms.stretching / m if rule.size is None else given[1] if rule.size else math.inf
    count = np.arange(math.ceil(n / m))  # of the jobs ahead of a position, or behind it
    later = alpha * (count + 1) + np.minimum(mu, gamma * (count + 1 - rule.by_start))
    early = sigma + beta * rule.by_start + abs(beta - alpha) * (count + (alpha > beta))
    levels = np.minimum(early, later) if alpha > beta else np.sort(np.append(early, later))
    part, size = linear_bound(problem, levels[np.arange(n) // m], result)
    return part - constant, size + constant


def dedicated_bound(
    proofs: Mapping[str, Bound], problem: Problem, terms: Terms, result: Result
) -> tuple[float, float]:
    """Add up the machines' bounds. Each has paid a share of the makespan price for its own end."""
    assert result.certificate is not None
    own, shares = own_machines(problem.machines), rows_of(result.certificate, "makespan", 1).ravel()
    assert own is not None
    order = own.argsort(kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(own[order])) + 1)
    sound = shares.size == len(groups) and shares.min() >= 0
    require(
        sound and shares.sum() <= terms.theta * (1 + ROUNDING), "the makespan's shares are wrong"
    )
    fields: dict[str, dict[str, dict[str, Floats]]] = {}
    for key, values in (result.certificate.data or {}).items():
        machine, kind, field = [*str(key).split("/", 2), "", ""][:3]
        fields.setdefault(machine, {}).setdefault(kind, {})[field] = values
    bounds, size = [-terms.unavoidable], 0.0
    for k, jobs in enumerate(groups):
        require(len(fields.get(str(k), ())) == 1, f"machine {k} needs one certificate")
        ((kind, data),) = fields[str(k)].items()
        require(kind in proofs, f"machine {k} has a certificate of the unknown kind {kind!r}")
        sigma, mu = finite("a machine's multipliers", data.get("at"), (2,)).tolist()
        proof = Certificate(kind=kind, start_multiplier=sigma, size_multiplier=mu, data=data)
        part = some_jobs(problem, jobs)
        part = part.replace(costs=part.costs.replace(makespan=shares[k]))
        check_fits(kind, part, its_terms := terms_of(part))
        proof = proof.replace(thresholds=data.get("thresholds"))
        claim = result.replace(
            certificate=proof, time=result.time[jobs], sequence=np.arange(jobs.size)
        )
        bound, own_size = proofs[kind](part, its_terms, claim)
        bounds += [its_terms.unavoidable, 0.0 if bound < 0 else bound]
        size += own_size
    assert terms.dates is not None
    total = float(np.sum(bounds, dtype=np.longdouble))
    return total, max(size, 4 * terms.steepest * terms.dates.horizon)
