"""The verify command: a saved result, against the problem that a file and the flags state."""

import warnings
from argparse import Namespace
from typing import Any

import numpy as np

import duewindow as dw
from duewindow._cli.inputs import plant_tables, read_file, read_result, request
from duewindow._cli.outputs import print_text
from duewindow._cli.previous import keep_calendar_flags
from duewindow._cli.terminal import say
from duewindow._cli.wording import qualified
from duewindow._errors import InputError, VerificationError, is_caveat
from duewindow._files.log import listed
from duewindow._files.pipeline.stages import JobTable
from duewindow._files.problem import Request, build_problem, rule_name
from duewindow._files.writing import date_columns
from duewindow._model.costs import JOB_PRICES
from duewindow._model.machines import Machine, listed_machines
from duewindow._model.plant import has_queues, is_plant, machines_of, queued_jobs
from duewindow._model.problem import Problem
from duewindow._model.result import Result
from duewindow._model.windows import CommonWindow, DueDates

WITHOUT = "the result was solved without it"
# The reader's caveats and notes that are untrue once the result supplies prices by job.
PRICE_KINDS = ("prices", "priorities")
UNPRICED = "being late has no price"


def verify(options: Namespace) -> int:
    result = read_result(options.result)
    options.borrowed = []
    problem = _problem_to_verify(result.problem, options)
    if options.file is not None and result.changes is not None and result.changes.frozen:
        problem = _with_frozen_jobs(problem, result)
    try:
        findings = str(dw.verify(problem, result))
    except VerificationError as error:
        if is_plant(result.problem) and not is_plant(problem):
            say(
                "the result was solved with setups or a list of machines, and is checked against "
                f"a problem with neither: {error}. To check it by itself, name only the result"
            )
            return 1
        if problem.jobs == result.problem.jobs:
            raise
        say(
            f"the file's jobs differ from those that the result was solved for: {error}. If the "
            "file is the same, repeat the solve's flags, such as --column"
        )
        return 1
    if has_queues(problem):
        findings += " That holds for the schedules that begin with the same frozen or queued jobs."
    if options.borrowed:
        findings += (
            f" Each job's {listed(options.borrowed)} is taken from the result, not from the file; "
            "to check the file's, repeat the solve's --column flags."
        )
    print_text(qualified(findings, options.ignored, "The plan"))
    return 0


def _problem_to_verify(saved: Problem, options: Namespace) -> Problem:
    asked = request(options)
    if options.file is None:
        if plant_tables(options) or options.lateness:
            raise InputError("a plant's tables and --lateness need the file of jobs as PROBLEM")
        return build_problem(saved, asked)
    if saved.calendar is not None:
        options.start = options.start or saved.calendar.start
        keep_calendar_flags(saved, options)
    count = asked.machines
    if count is None and isinstance(saved.machines, int) and saved.machines > 1:
        count = saved.machines
    if asked.prices or asked.rule or asked.times or asked.share:
        found = _read(saved, options, asked._replace(machines=count), {})
        problem = build_problem(
            found, asked._replace(machines=count) if isinstance(found, JobTable) else asked
        )
        # A chosen window at no price changes no cost, so the result may have one.
        is_free = problem.window is None and not asked.rule and saved.window == CommonWindow()
        return problem.replace(window=saved.window) if is_free else problem
    # A flag may have overridden a column, and then the result holds one price in its place.
    single = [price for price in JOB_PRICES if isinstance(getattr(saved.costs, price), float)]
    # A lump sum of 0 is not a price that was given, and so leaves a column of weights in use.
    given = {p: v for p, v in vars(saved.costs).items() if isinstance(v, float)}
    given = {price: value for price, value in given.items() if value or price != "late_job"}
    unwanted = dict.fromkeys(single, "the result has one price for all jobs")
    with warnings.catch_warnings(record=True) as notes:
        try:
            found = _read(saved, options, Request(given, rule="given", machines=count), unwanted)
            if not isinstance(found, Problem):
                lacking = [p for p in JOB_PRICES if p not in (*single, *found.prices)]
                options.borrowed = [f"{price}_cost" for price in lacking]
        finally:
            for message in (str(n.message) for n in notes if not is_caveat(n.message)):
                if not (options.borrowed and message.startswith(UNPRICED)):
                    say(f"note: {message}")
    if options.borrowed:
        options.ignored = [column for column in options.ignored if column.what not in PRICE_KINDS]
    if not isinstance(found, Problem):
        other = "other " * bool(found.prices)
        is_given = isinstance(saved.window, DueDates)  # Then the file's dates are what is checked.
        say(
            f"note: the {other}prices{' and the window' * (not is_given)} are taken from the result"
        )
        prices, goal = vars(saved.costs) | found.prices, asked.goal or saved.goal
        window = None if is_given else saved.window
        asked = Request(prices, window, rule=rule_name(saved.window), goal=goal, machines=count)
    return build_problem(found, asked)


def _read(
    saved: Problem, options: Namespace, asked: Request, unwanted: dict[str, Any]
) -> JobTable | Problem:
    """Read only those of the file's dates, machines and quantities that the result has."""
    has_machines = not isinstance(saved.machines, int) or saved.setups is not None
    uses = {"dates": bool(date_columns(saved)), "machines": has_machines}
    barred = {
        what: WITHOUT for what, used in uses.items() if not used and options.window != "given"
    }
    if not any(uses.values()) and options.file != "-":  # Only the times show if quantities count.
        with warnings.catch_warnings(record=True) as notes:
            found, log = read_file(options, asked, unwanted, barred | {"quantities": WITHOUT})
        if found.jobs == saved.jobs or all(column.what != "quantities" for column in log.ignored):
            for note in notes:
                warnings.warn(note.message, stacklevel=1)
            return found
    return read_file(options, asked, unwanted, barred)[0]


def _with_frozen_jobs(problem: Problem, result: Result) -> Problem:
    """Give a file's problem the queues of a result, and the release times that hold those back."""
    saved = result.problem
    queues = listed_machines(saved.machines) or ()
    if isinstance(problem.machines, int):  # Replanning has listed these identical machines.
        machines = tuple(Machine(machine.name) for machine in queues[: problem.machines])
    else:
        machines = machines_of(problem)
    if len(machines) != len(queues) or len(problem.jobs) != len(saved.jobs):
        return problem  # The result is for another problem, as the verifier will say.
    say("note: the frozen jobs are taken from the result")
    queued = [
        own.replace(queue=other.queue, queue_resource=other.queue_resource)
        for own, other in zip(machines, queues, strict=True)
    ]
    release = problem.release
    if saved.release is not None:
        is_queued = np.isin(np.arange(len(problem.jobs)), queued_jobs(saved))
        held = np.where(is_queued, saved.release, -np.inf)
        release = held if release is None else np.maximum(release, held)
    return problem.replace(machines=queued, release=release)
