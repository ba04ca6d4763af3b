"""What the page and the notebook's table hold. `tests/browser` tests how the page behaves."""

import re
from html.parser import HTMLParser

import numpy as np
import pytest

import duewindow as dw
from duewindow._report.page import notebook_table, page
from duewindow._report.remarks import Remarks
from tests.instances import RULES, problem_for
from tests.plot.plans import SHIFTS, large, plan

HOSTILE = [
    "</script><script>document.title=1</script>",
    "<!-- \"'><img src=x> &amp;",
    "a\x00\x1b\nb \u202egnp \ud800",
    "$x$ {0} 零件",
]
SPELT = [*HOSTILE[:2], r"a\x00\x1b\nb \u202egnp \ud800", HOSTILE[3]]


class Parsed(HTMLParser):
    """The tags, the pieces of text, and the rows of the last table."""

    def __init__(self, markup):
        super().__init__()
        self.tags, self.texts, self.rows, self.in_cell = [], [], [], False
        self.feed(markup.encode().decode())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.in_cell = tag in ("td", "th")
        if tag == "table":
            self.rows = []
        elif tag == "tr":
            self.rows.append([])
        elif self.in_cell:
            self.rows[-1].append("")

    def handle_endtag(self, tag):
        self.in_cell = False

    def handle_data(self, data):
        self.texts.append(data)
        if self.in_cell:
            self.rows[-1][-1] += data

    def column(self, header):
        return [row[self.rows[0].index(header)] for row in self.rows[1:] if len(row) > 1]


def test_the_page_has_the_verdict_the_costs_and_the_late_jobs():
    texts = Parsed(page(plan([2, 3, 4], [9, 4, 2]), Remarks("But mind the setups."))).texts
    assert "This plan is optimal: no plan costs less." in texts
    assert "But mind the setups." in texts
    assert texts[texts.index("Total cost") + 1] == "8"
    assert texts[texts.index("Late") + 1] == "J3, J2"
    assert {"on time (1)", "late (2)"} < set(texts)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("kind", ["linear", "bounded"])
def test_every_rule_has_a_page(rule, kind):
    result = dw.solve(problem_for(rule, 0, 6, kind))
    markup = page(result)
    assert Parsed(markup).column("job") == [f"J{j + 1}" for j in result.sequence]
    assert markup.count("data-row=") == 6
    assert not re.search(r"\b(nan|inf)\b", markup)


@pytest.mark.parametrize("goal", [dw.Budget(5), dw.WorstJob()])
def test_a_goal_is_named_as_in_the_text(goal):
    result = dw.solve(dw.Problem(dw.Jobs([1, 2]), dw.Costs(completion=1), None, goal))
    assert str(result).split("\n")[2].split("  ")[0] in Parsed(page(result)).texts


@pytest.mark.parametrize("write", [page, notebook_table])
def test_users_text_stays_text(write):
    def parsed(names):
        return Parsed(write(plan([1] * 4, 0, range(4), names=names, machines=names, family=names)))

    hostile = parsed(HOSTILE)
    assert hostile.tags == parsed(list("abcd")).tags
    assert hostile.column("job") == hostile.column("machine")
    assert set(hostile.column("job")) == set(SPELT)


def test_the_caveat_stays_text_and_a_huge_name_is_cut():
    markup = page(plan([1], 0, names=["x" * 10**6]), Remarks(HOSTILE[0]))
    assert HOSTILE[0] in Parsed(markup).texts
    assert len(markup) < 50_000


def test_a_calendar_gives_dates():
    parsed = Parsed(page(plan([8, 36], [8, np.inf], calendar=SHIFTS)))
    assert parsed.column("start") == ["Mon 2027-05-17 08:00", "Tue 2027-05-18 08:00"]
    assert parsed.column("end") == ["Mon 2027-05-17 16:00", "Mon 2027-05-24 12:00"]
    assert parsed.column("due") == ["Mon 2027-05-17 16:00", ""]


def test_the_users_columns_follow_as_they_were_and_unused_ones_are_left_out():
    extra = {"order_no": [41000123.0, None], HOSTILE[1]: HOSTILE[:2]}
    parsed = Parsed(page(plan([1, 2], 5, extra=extra)))
    ours = ["#", "job", "start", "end", "due", "time"]
    assert parsed.rows[0] == [*ours, *extra]
    assert parsed.column("order_no") == ["41000123", ""]
    assert parsed.column(HOSTILE[1]) == HOSTILE[:2]


def test_rounding_is_not_shown_as_tardiness():
    assert "late by" not in Parsed(page(plan([0.1, 0.2], 0.3))).rows[0]


def test_a_huge_plan_gives_a_small_page_with_its_worst_job():
    result = large(100_000, 1000, calendar=SHIFTS)
    markup = page(result)
    assert len(markup) < 2_500_000
    assert {"J1", f"J{result.tardiness.argmax() + 1}"} < set(Parsed(markup).column("job"))
    assert "the first 500 to start, and the 500 that are latest" in markup


def test_a_notebook_gets_both_ends_and_no_script():
    parsed = Parsed(notebook_table(large(25)))
    assert parsed.column("job") == [f"J{j}" for j in (1, 2, 3, 4, 5, 21, 22, 23, 24, 25)]
    assert parsed.rows[6] == ["… 15 more …"]
    assert not {"script", "style"} & set(parsed.tags)


def test_too_many_stops_are_left_out_of_the_chart_with_a_note():
    machines = [dw.Machine("A", stops=[(k, k + 0.5) for k in range(1, 10_002)])]
    markup = page(dw.solve(dw.Problem(dw.Jobs([6000]), dw.Costs(completion=1), machines=machines)))
    assert ("10,001 pauses are too many to draw" in markup, 'class="stop"' in markup) == (
        True,
        False,
    )
