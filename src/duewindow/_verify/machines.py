"""Recompute the bounds for several machines, and say which certificates suit which problems.

A certificate of kind "parallel" is for identical machines and prices that all jobs share. It bounds
one assignment of the jobs to the positions of all machines. One of kind "machines" is for jobs that
each have their own machine, and holds a certificate for each machine.

The prices α, β, γ and θ are those of a time unit of completion, earliness, tardiness and makespan.
Each bound is on the *net* cost, which leaves out what the given window or dates force on every
plan. It comes with its *magnitude*, the size of the terms summed, by which its rounding is judged.
"""

import math
from collections.abc import Callable, Mapping

import numpy as np

from duewindow._model.problem import Problem
from duewindow._model.result import Certificate, Result
from duewindow._types import Floats, Indices
from duewindow._verify import timeline
from duewindow._verify.dates import dates_of
from duewindow._verify.positions import linear_bound
from duewindow._verify.problems import (
    given_machines,
    has_one_machine,
    has_own_machines,
    machine_problem,
)
from duewindow._verify.require import (
    ROUNDING,
    certificate_of,
    finite,
    multipliers_of,
    numbers_of,
    require,
)
from duewindow._verify.terms import Terms, terms_of

Bound = Callable[[Problem, Terms, Result], tuple[float, float]]
"""A function that returns the net bound of a result's certificate, and its magnitude."""

ArraysByKind = dict[str, dict[str, Floats]]  # for one machine: by kind of certificate, then by name


def check_fits(kind: str, problem: Problem, terms: Terms) -> None:
    """Refuse a certificate whose bound holds only for other dates or machines."""
    if terms.rest is not None:
        # A grid for identical machines holds for the relaxation, unless it misses a free makespan.
        ignores_queues = kind == "grid" and terms.theta * terms.rest.relaxed.last_queued_end > 0
        fits = kind in timeline.KINDS and not ignores_queues
    elif kind == "plant":
        fits = False
    elif has_own_machines(problem):
        fits = kind == "machines"
    elif kind == "parallel":
        fits = not terms.needs_dates and terms.shared and not terms.theta
    elif kind in timeline.KINDS:
        fits = True  # These take any dates, on any number of identical machines.
    else:
        fits = kind != "machines" and has_one_machine(problem) and not terms.needs_dates
    require(fits, f"a certificate of kind {kind!r} proves nothing about these dates and machines")


def identical_bound(problem: Problem, terms: Terms, result: Result) -> tuple[float, float]:
    """Bound the net cost on m identical machines, by one assignment of jobs to positions.

    Each machine bears 1/m of the window's prices. Its cost is then at least the sum of a weight
    times the time in each position, less the multipliers' value of the given start and size. Every
    machine offers the same weights, and the n jobs can do no better than the n least of them all.
    """
    rule, n, m = terms.rule, terms.alpha.size, terms.machines
    multipliers = multipliers_of(certificate_of(result))
    capacity_value = m * float(multipliers @ (rule.start or 0.0, rule.size or 0.0))
    weights = _weights_of_one_machine(terms, multipliers)
    bound, magnitude = linear_bound(problem, weights[np.arange(n) // m], result)
    return bound - capacity_value, magnitude + capacity_value


def _weights_of_one_machine(terms: Terms, multipliers: Floats) -> Floats:
    """Return at least the ⌈n/m⌉ least position weights of a machine, in ascending order."""
    rule, n, m = terms.rule, terms.alpha.size, terms.machines
    alpha, beta = terms.alpha[0], terms.beta[0]
    gamma = min(terms.gamma[0], rule.delay_price)
    start_multiplier, size_multiplier = multipliers
    chosen_start_price = (terms.start_price + n * min(alpha, beta)) / m
    sigma = _price_of_room(rule.start, chosen_start_price, start_multiplier)
    mu = _price_of_room(rule.size, terms.size_price / m, size_multiplier)

    # A position in the window or after it delays its own job, and the others behind it.
    others = np.arange(math.ceil(n / m))
    not_early = alpha * (others + 1) + np.minimum(mu, gamma * (others + 1 - rule.lag))
    least_early = sigma + beta * rule.lag
    if alpha > beta:  # Early weights count the jobs behind too, so each count is one position.
        early = least_early + (alpha - beta) * (others + 1)
        weights: Floats = np.minimum(early, not_early)
        return weights
    early = least_early + (beta - alpha) * others  # These count the jobs ahead.
    return np.sort(np.append(early, not_early))


def _price_of_room(given: float | None, price_if_chosen: float, multiplier: float) -> float:
    """Price a time unit of work before the window, or in it, where ``given`` is the room there."""
    if given is None:
        return price_if_chosen
    return multiplier if given > 0 else math.inf


def dedicated_bound(
    proofs: Mapping[str, Bound], problem: Problem, terms: Terms, result: Result
) -> tuple[float, float]:
    """Add up the bounds of the machines, where each job has its own.

    Only the makespan ties the machines together. No machine ends after it, so if each pays a share
    of θ for its own end, and the shares add up to at most θ, their costs add up to at most the true
    cost. ``proofs`` recomputes each kind of certificate that one machine may have.
    """
    certificate = certificate_of(result)
    shares = numbers_of(certificate, "makespan")
    groups = _jobs_by_machine(problem)
    are_shares = shares.size == len(groups) and shares.min() >= 0
    add_up = are_shares and shares.sum() <= terms.theta * (1 + ROUNDING)
    require(add_up, "the makespan's shares are wrong")

    arrays = _arrays_by_machine(certificate)
    addends = [-terms.unavoidable]  # The machines' whole costs follow, so the sum is a net cost.
    magnitude = 0.0
    if unproven := [jobs for k, jobs in enumerate(groups) if str(k) not in arrays]:
        # On a machine with no certificate, jobs pay at least what their dates force on them.
        rest = machine_problem(problem, np.concatenate(unproven), makespan_price=0.0)
        addends.append(dates_of(rest, machines=1).unavoidable)
    for k, jobs in enumerate(groups):
        if str(k) not in arrays:
            continue
        proof = _machine_certificate(k, arrays[str(k)], proofs)
        part = machine_problem(problem, jobs, shares[k])
        part_terms = terms_of(part)
        check_fits(proof.kind, part, part_terms)
        # Beside the certificate, a bound reads only these two fields of a result.
        part_result = result.replace(
            certificate=proof, time=result.time[jobs], sequence=np.arange(jobs.size)
        )
        net_bound, part_magnitude = proofs[proof.kind](part, part_terms, part_result)
        # A net cost is never negative. A NaN stays, and fails the caller's check.
        addends += [part_terms.unavoidable, 0.0 if net_bound < 0 else net_bound]
        magnitude += part_magnitude
    assert terms.dates is not None
    total = float(np.sum(addends, dtype=np.longdouble))
    return total, max(magnitude, terms.natural_magnitude(terms.dates.horizon, 0.0))


def _jobs_by_machine(problem: Problem) -> list[Indices]:
    """Return the jobs of each machine that has any, by rising number of the machine."""
    machine = given_machines(problem)
    order = machine.argsort(kind="stable")
    return np.split(order, np.flatnonzero(np.diff(machine[order])) + 1)


def _arrays_by_machine(certificate: Certificate) -> dict[str, ArraysByKind]:
    """Sort a certificate's arrays by their keys, which have the form "machine/kind/name"."""
    arrays: dict[str, ArraysByKind] = {}
    for key, values in (certificate.data or {}).items():
        machine, _, rest = str(key).partition("/")
        kind, _, name = rest.partition("/")
        arrays.setdefault(machine, {}).setdefault(kind, {})[name] = values
    return arrays


def _machine_certificate(k: int, arrays: ArraysByKind, proofs: Mapping[str, Bound]) -> Certificate:
    """Rebuild the certificate of machine k. Its two multipliers are in the array "at"."""
    require(len(arrays) == 1, f"machine {k} needs one certificate")
    ((kind, data),) = arrays.items()
    require(kind in proofs, f"machine {k} has a certificate of the unknown kind {kind!r}")
    start, size = finite("a machine's multipliers", data.get("at"), (2,)).tolist()
    return Certificate(
        kind=kind,
        start_multiplier=start,
        size_multiplier=size,
        thresholds=data.get("thresholds"),
        data=data,
    )
