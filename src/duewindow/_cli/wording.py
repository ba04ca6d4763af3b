"""What the command line adds to a report, because it has seen the file."""

from collections.abc import Sequence

from duewindow._files.log import Ignored, listed
from duewindow._files.pipeline.names import twins
from duewindow._model.result import Result
from duewindow._report.text import printable

SHOWN_COLUMNS = 8


def caveat(ignored: Sequence[Ignored], subject: str) -> str:
    """Say which of the file's columns a plan may break, and how to use them."""
    if not ignored:
        return ""
    kinds = dict.fromkeys(column.subject for column in ignored[:SHOWN_COLUMNS])
    kinds |= dict.fromkeys(column.what for column in ignored if not column.is_second)
    meant = "; early and late refer to the window only" * ("due dates" in kinds)
    kinds.pop("", None)
    lines = [f"{subject} ignores the file's {listed(kinds)}{meant}."] if kinds else []
    for column in ignored[:SHOWN_COLUMNS]:
        advice = f"; {column.advice}" * bool(column.advice)
        said = f"Column {column.header!r} is not used{advice}" if column.header else column.advice
        lines.append(printable(f"{said}."))
    return " ".join(lines)


def qualified(verdict: str, ignored: Sequence[Ignored], subject: str = "But the plan") -> str:
    """Add the caveat to a verdict, on the same line."""
    return f"{verdict} {caveat(ignored, subject)}".rstrip()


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
