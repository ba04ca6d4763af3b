"""What the command line adds to a report, because it has seen the file."""

from collections.abc import Sequence

from duewindow._files.log import listed
from duewindow._files.pipeline.names import twins
from duewindow._model.result import Result


def caveat(unmodelled: Sequence[str], subject: str) -> str:
    """Say which of the file's columns a plan may break. With none, say nothing."""
    if not unmodelled:
        return ""
    meant = "; early and late refer to the window only" * ("due dates" in unmodelled)
    return f"{subject} ignores the file's {listed(unmodelled)}{meant}."


def qualified(verdict: str, unmodelled: Sequence[str], subject: str = "But the plan") -> str:
    """Add the caveat to a verdict, on the same line."""
    return f"{verdict} {caveat(unmodelled, subject)}".rstrip()


def with_twins_apart(result: Result) -> Result:
    """Number the jobs that share a name, in the file's order, for text and charts."""
    jobs = result.problem.jobs
    if not jobs.name or not (repeated := twins(jobs.name)):
        return result
    names, taken = list(jobs.name), set(jobs.name)
    counts = dict.fromkeys(taken, 0)
    for index in repeated:
        name = jobs.name[index]
        while names[index] in taken:
            counts[name] += 1
            names[index] = f"{name} ({counts[name]})"
    return result.replace(problem=result.problem.replace(jobs=jobs.replace(name=names)))
