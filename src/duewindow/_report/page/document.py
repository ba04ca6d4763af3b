"""The page, which is one file that needs no network, and the table for notebooks."""

import base64
import hashlib
from importlib.resources import files

import numpy as np

from duewindow._model.punctuality import LATE, timing
from duewindow._model.result import Result
from duewindow._report.changes import change_rows
from duewindow._report.facts import cost_rows, fact_rows
from duewindow._report.page.chart import FAMILY_STYLE, MAX_JOBS, chart
from duewindow._report.page.markup import pairs, text
from duewindow._report.page.schedule import stop_list, table
from duewindow._report.remarks import NO_REMARKS, Remarks
from duewindow._report.schedule import reading_order
from duewindow._report.summary import MAX_NAMED, verdict
from duewindow._report.text import counted, weekday_of
from duewindow._report.times import Units
from duewindow._types import Indices

SUMMARY_ROWS, NOTEBOOK_ROWS, MAX_CAVEAT = 500, 10, 10_000
SCRIPTS = ("common", "axis", "chart", "table", "start")  # They are joined in this order.

# The script shows these controls, and removes those that a plan has no use for.
CHART_CONTROLS = """<div class="controls" hidden>
<span><button id="zoom-in">Zoom in</button> <button id="zoom-out">Zoom out</button>
<button id="whole">Whole plan</button></span>
<span><button id="day-view">Day</button> <button id="week-view">Week</button></span>
<span><button id="earlier">Earlier</button> <button id="later">Later</button></span>
<label><input id="unfold" type="checkbox" autocomplete="off"> Show time off in grey</label>
<span class="hint">Hold Ctrl and scroll to zoom.</span></div>"""
TABLE_CONTROLS = """<div class="controls" hidden>
<label>Machine <select id="machine" autocomplete="off"><option value="">all</select></label>
<label>Day <select id="day" autocomplete="off"><option value="">all</select></label>
<label>Jobs <select id="kind" autocomplete="off"><option value="">all</select></label>
<label>Search <input id="search" type="search" autocomplete="off"></label>
<button id="clear">Clear</button> <button id="print">Print</button></div>"""


def page(result: Result, remarks: Remarks = NO_REMARKS) -> str:
    """Return the verdict, the costs, the chart and the schedule as one HTML document."""
    style = _source("page.css") + FAMILY_STYLE
    script = "".join(_source(f"{name}.js") for name in SCRIPTS)
    # Nothing may be fetched, and no script may run but this one.
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = (
        f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'; "
        "base-uri 'none'; form-action 'none'"
    )
    units = Units.of(result.problem.calendar, remarks.unit)
    title = f"Plan for {counted(result.sequence.size, 'job')}"
    if units.calendar is not None:  # An old printout must not pass for today's.
        title += f", from {weekday_of(day := units.calendar.start.astype('M8[D]'))} {day}"
    summary = pairs("costs", cost_rows(result)) + pairs(
        "facts", fact_rows(result, units, MAX_NAMED)
    )
    if changes := change_rows(result, units, MAX_NAMED):
        summary += pairs("changes", changes)
    listed, note = _listed(result)
    head, rows = table(result, listed, units)
    body = "\n".join(rows)
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title><style>{style}</style></head>
<body><h1>{title}</h1>
<p id="verdict">{text(verdict(result), MAX_CAVEAT)}</p>
{f'<p id="caveat">{text(remarks.caveat, MAX_CAVEAT)}</p>' if remarks.caveat else ""}
<div id="summary">{summary}</div>
<section id="chart"><h2>Chart</h2>{CHART_CONTROLS}{chart(result)}</section>
<div id="tip" role="status" hidden></div>
<h2 id="heading">Schedule</h2>{note}{TABLE_CONTROLS}
<p id="listed"><span id="count" role="status"></span>
<button id="more" hidden>List them all</button></p>{stop_list(result)}
<div id="rows"><table id="jobs"><thead>{head}</thead><tbody>{body}</tbody></table></div>
<script>{script}</script></body></html>
"""


def notebook_table(result: Result) -> str:
    """Return the verdict and both ends of the schedule, with no script and no style of its own."""
    n, half = result.sequence.size, NOTEBOOK_ROWS // 2
    listed = np.arange(n) if n <= NOTEBOOK_ROWS else np.r_[:half, n - half : n]
    head, rows = table(result, listed, Units.of(result.problem.calendar))
    if more := n - len(rows):
        rows.insert(half, f'<tr><td colspan="{head.count("</th>")}">… {more:,} more …</td></tr>')
    summary = f"{verdict(result)} {': '.join(cost_rows(result)[0])}."
    # The classes keep Jupyter from reading a name with dollar signs as maths.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{text(summary, MAX_CAVEAT)}</p>'
        f"<table><thead>{head}</thead><tbody>{''.join(rows)}</tbody></table></div>"
    )


def _source(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def _listed(result: Result) -> tuple[Indices, str]:
    """Return the rows of the schedule that the table holds, and a note if that is not all."""
    n = result.sequence.size
    if n <= MAX_JOBS:
        return np.arange(n), ""
    jobs = reading_order(result)[0]
    late = np.flatnonzero(timing(result)[jobs] == LATE)
    worst = late[np.argsort(-result.tardiness[jobs[late]], kind="stable")[:SUMMARY_ROWS]]
    first = np.argsort(result.start[jobs], kind="stable")[:SUMMARY_ROWS]
    tardy = f", and the {worst.size:,} that are latest" if worst.size else ""
    note = f"Of {n:,} jobs, the table holds only the first {SUMMARY_ROWS:,} to start{tardy}."
    return np.union1d(first, worst), f"<p>{note} A .csv or .parquet file holds them all.</p>"
