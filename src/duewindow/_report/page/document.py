"""The page, which is one file that needs no network, and the table for notebooks."""

import base64
import hashlib
from importlib.resources import files

import numpy as np

from duewindow._model.internal import objective_title
from duewindow._model.result import Result
from duewindow._report.page.chart import MAX_JOBS, chart
from duewindow._report.page.markup import pairs, text
from duewindow._report.page.schedule import table
from duewindow._report.summary import (
    LATE,
    cap_rows,
    cost_rows,
    fact_rows,
    lateness_rows,
    shown_timing,
    timing,
    verdict,
)
from duewindow._report.text import figure
from duewindow._types import Indices

SUMMARY_ROWS, NOTEBOOK_ROWS, MAX_CAVEAT = 500, 10, 10_000


def page(result: Result, caveat: str = "") -> str:
    """Return the verdict, the costs, the chart and the schedule as one HTML document."""
    style, script = (
        files(__package__).joinpath(f"page.{e}").read_text("utf-8") for e in ("css", "js")
    )
    # Nothing may be fetched, and no script may run but this one.
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = (
        f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'; "
        "base-uri 'none'; form-action 'none'"
    )
    n, kinds = result.sequence.size, shown_timing(result)
    title = f"Plan for {n:,} job{'s' * (n > 1)}"
    costs = [_objective(result), *cost_rows(result), *cap_rows(result)]
    facts = fact_rows(result, kinds) + lateness_rows(result, kinds)
    positions, note = _listed(result)
    head, rows = table(result, positions)
    body = "\n".join(rows)
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title><style>{style}</style></head>
<body><h1>{title}</h1>
<p id="verdict">{text(verdict(result), MAX_CAVEAT)}</p>
{f'<p id="caveat">{text(caveat, MAX_CAVEAT)}</p>' if caveat else ""}
<div id="summary">{pairs("costs", costs)}{pairs("facts", facts)}</div>
<h2>Chart</h2>
<div class="controls" hidden><button data-zoom="2">Zoom in</button>
<button data-zoom="0.5">Zoom out</button> <button data-zoom="0">Whole plan</button>
or hold Ctrl and scroll.{" Point at a job for its details." * (n <= MAX_JOBS)}</div>
{chart(result)}
<div id="tip" role="status" hidden></div>
<h2>Schedule</h2>{note}
<div class="controls" hidden><label>Search <input id="search" type="search"></label>
<span id="count" role="status"></span> <button id="more">Show them all</button></div>
<div id="rows"><table id="jobs"><thead>{head}</thead><tbody>{body}</tbody></table></div>
<script>{script}</script></body></html>
"""


def notebook_table(result: Result) -> str:
    """Return the verdict and both ends of the schedule, with no script and no style of its own."""
    n, half = result.sequence.size, NOTEBOOK_ROWS // 2
    head, rows = table(result, np.arange(n) if n <= NOTEBOOK_ROWS else np.r_[:half, n - half : n])
    if more := n - len(rows):
        rows.insert(half, f'<tr><td colspan="{head.count("</th>")}">… {more:,} more …</td></tr>')
    summary = f"{verdict(result)} {': '.join(_objective(result))}."
    # The classes keep Jupyter from reading a name with dollar signs as maths.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{text(summary, MAX_CAVEAT)}</p>'
        f"<table><thead>{head}</thead><tbody>{''.join(rows)}</tbody></table></div>"
    )


def _objective(result: Result) -> tuple[str, str]:
    return objective_title(result.problem.goal), figure(result.objective)


def _listed(result: Result) -> tuple[Indices, str]:
    """Return the positions that the table holds, and a note if that is not all."""
    n = result.sequence.size
    if n <= MAX_JOBS:
        return np.arange(n), ""
    late = np.flatnonzero(timing(result)[result.sequence] == LATE)
    worst = late[np.argsort(-result.tardiness[result.sequence[late]], kind="stable")[:SUMMARY_ROWS]]
    first = np.argsort(result.start[result.sequence], kind="stable")[:SUMMARY_ROWS]
    tardy = f", and the {worst.size:,} most tardy" * bool(worst.size)
    note = f"Of {n:,} jobs, these are the first {SUMMARY_ROWS:,} to start{tardy}."
    return np.union1d(first, worst), f"<p>{note} A .csv or .parquet file holds them all.</p>"
