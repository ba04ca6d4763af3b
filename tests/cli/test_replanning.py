"""The next morning, on the command line."""

import csv
import re
from pathlib import Path

import pytest

import duewindow as dw

HEADER = "Order,Time (h),Due date\n"
MONDAY = "solve monday.csv --start 2027-01-04 --hours 'Mon-Fri 8-16' --machines 2"
TUESDAY = "solve tuesday.csv --start 2027-01-05 --machines 2 --previous monday.json"


@pytest.fixture(autouse=True)
def monday(run):
    days = [4, 4, 5, 5, 6, 6]
    rows = [f"{name},8,2027-01-0{day}\n" for name, day in zip("abcdef", days, strict=True)]
    Path("monday.csv").write_text(HEADER + "".join(rows))
    Path("tuesday.csv").write_text(HEADER + "".join(rows[2:]) + "rush,4,2027-01-05\n")
    run(f"{MONDAY} -o monday.json")


def row(text, title):
    found = re.search(rf"^(?:duewindow: )?{title}  +(.*)", text, re.MULTILINE)
    return found and found[1]


@pytest.mark.quick
def test_the_summary_and_the_schedule_say_what_changed(run):
    saved = Path("monday.json").read_bytes()
    shown = run(f"{TUESDAY} --freeze 8h")
    assert "taken from the earlier plan: --hours" in shown.err
    assert "no plan that keeps the frozen jobs costs less" in shown.out
    assert row(shown.out, "Cost") == "was 0, and is now 8"
    assert [row(shown.out, title) for title in ("New", "Gone", "Frozen")] == [
        "1: rush", "2: a, b", "2: c, d"
    ]  # fmt: skip
    written = run(f"{TUESDAY} --freeze 8h --format csv")
    change = {r["name"]: r["change"] for r in csv.DictReader(written.out.splitlines())}
    assert (change["rush"], change["c"], row(written.err, "New")) == ("new", "frozen", "1: rush")
    assert Path("monday.json").read_bytes() == saved


def test_with_nothing_changed_the_summary_says_so(run):
    assert row(run(f"{MONDAY} --previous monday.json").out, "Changes").startswith("no order is new")


@pytest.mark.parametrize(
    ("freeze", "frozen"),
    [
        ("0", ""),
        ("8", "cd"),
        ("481min", "cdef"),
        ("1d", "cd"),
        ("'8 hours'", "cd"),
        ("2027-01-05", "cd"),
        ("20270106", "cdef"),
        ("'2027-01-06 08:30'", "cdef"),
        ("inf", "cdef"),
    ],
)
def test_each_form_of_a_freeze(run, freeze, frozen):
    run(f"{TUESDAY} --freeze {freeze} -o tuesday.json")
    assert dw.load("tuesday.json").changes.frozen == tuple(frozen)


def test_a_freeze_for_today_ends_at_midnight(run):
    Path("book.csv").write_text("Order,Time (h),Due (h)\na,30,30\nb,1,99\n")
    run("solve book.csv --start today -o plan.json")
    out = run("solve book.csv --start today --previous plan.json --freeze today").out
    assert row(out, "Frozen") == "1: a"


def test_a_quote_is_answered_even_if_the_plan_goes_to_a_file(run):
    answer = r"rush can be done by Thu 2027-01-07 12:00 on M\d, which is late by 12 h of working"
    assert re.match(answer, row(run(f"{TUESDAY} --quote rush").out, "Quote"))
    assert re.match(answer, row(run(f"{TUESDAY} --quote RUSH -o plan.xlsx").err, "Quote"))


def test_the_earlier_plan_is_overwritten_only_by_name(run):
    Path("monday.png").symlink_to("monday.json")
    assert "never overwritten" in run(f"{TUESDAY} --plot monday.png", 2).err
    run(f"{TUESDAY} -o monday.json")
    assert dw.load("monday.json").changes.new == ("rush",)


def test_a_saved_plan_is_shown_and_verified_as_it_was(run):
    text = run(f"{TUESDAY} --freeze 9h").out
    run(f"{TUESDAY} --freeze 9h -o tuesday.json")
    assert run("show tuesday.json").out == text
    assert "never overwritten" in run("show tuesday.json -o tuesday.json", 2).err
    assert "frozen jobs are taken" in run("verify tuesday.csv tuesday.json --machines 2").err
    assert "that begin with the same frozen" in run("verify tuesday.json").out
    Path("tuesday.csv").write_text(Path("tuesday.csv").read_text().replace("c,8", "c,9"))
    run("verify tuesday.csv tuesday.json --machines 2", 1)


def test_a_plan_in_clock_time_hands_on_its_hours_and_holidays(run):
    flags = "--lateness clock --holidays 2027-01-06"
    run(f"{MONDAY} {flags} -o monday.json")
    assert run(TUESDAY).out == run(f"{TUESDAY} {flags} --hours 'Mon-Fri 8-16'").out
    assert "1 holiday; lateness counts in clock time" in run(TUESDAY).out


def test_forgetting_the_hours_of_some_machines_gets_a_note(run):
    Path("lines.csv").write_text("Line,Hours\nA,Mon-Fri 6-22\nB,\n")
    run(f"{MONDAY} --machines lines.csv -o monday.json")
    assert "'B' had working hours, but now" in run(f"{TUESDAY} --machines lines.csv").err
    assert "now have none" not in run(f"{TUESDAY} --machines lines.csv --hours 8-16").err


def test_a_job_that_is_frozen_far_ahead_still_keeps_to_the_shifts(run):
    Path("monday.csv").write_text(f"{HEADER}big,300,2027-02-24\na,12,2027-04-05\n")
    Path("tuesday.csv").write_text(f"{HEADER}a,12,2027-04-05\n")
    run(f"{MONDAY} --machines 1 --lateness clock -o monday.json")
    out = run(f"{TUESDAY} --machines 1 --freeze inf").out
    assert "Wed 2027-02-24 12:00  Thu 2027-02-25 16:00" in out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{MONDAY} --freeze 8h", "--freeze needs an earlier plan"),
        (f"{MONDAY} --quote a", "--quote needs an earlier plan"),
        (f"{MONDAY} --previous monday.csv", "--previous takes a plan that was saved as JSON"),
        ("solve - --previous -", "but not both"),
        (f"{TUESDAY} --freeze soon", "is not a date.*or give a time"),
        (f"{TUESDAY} --freeze=-1h", "is no length of time"),
        (f"{TUESDAY} --freeze 5€", "is no length of time"),
        (f"{TUESDAY} --freeze 14:00", "could be a time of day"),
        (f"{TUESDAY} --freeze 1month", "no fixed length"),
        (f"{TUESDAY} --freeze 2027-01-01", "before the plan's start"),
        (f"{TUESDAY} --quote a", "no open order 'a'"),
        ("solve jobs.csv --previous monday.json --freeze 2027-01-05", "a date only with --start"),
        ("solve jobs.csv --previous monday.json --freeze 8h", "name no unit"),
        ("solve jobs.csv --previous monday.json", "shares no order"),
    ],
)
def test_mistakes(run, line, message):
    assert re.search(message, run(line, 2).err)


def test_the_schedule_says_what_is_left_to_make(run):
    Path("book.csv").write_text("Order,Quantity,Produced,Time per piece (min),Due\na,10,4,1,9\n")
    (written,) = csv.DictReader(run("solve book.csv --format csv").out.splitlines())
    assert (written["Quantity"], written["Left to make"]) == ("10", "6")
    assert "6 min" in run("solve book.csv").out


@pytest.mark.parametrize("flags", ["", "-o plan.html", "-o plan.txt", "--format json"])
def test_a_caveat_is_said_once(run, flags):
    Path("book.csv").write_text("Order,Hours,Due,Priority\nx,4,4,1\ny,4,4,2\n")
    shown = run(f"solve book.csv {flags}")
    assert (shown.out + shown.err).count("a rank is no price") == 1


def test_a_frozen_plan_is_not_verified_for_other_machines_or_jobs(run):
    run(f"{TUESDAY} --freeze 9h -o tuesday.json")
    run("verify tuesday.csv tuesday.json --machines 1", 1)
    run("verify monday.csv tuesday.json", 1)


def test_a_caveat_is_still_said_if_the_file_is_refused(run):
    Path("book.csv").write_text("Order,Hours,Due,Priority\nx,4,4,1\ny,-4,4,2\n")
    assert "a rank is no price" in run("solve book.csv", 2).err
