"""The page's schedule, as a reader filters, sorts and prints it."""

import base64
import io
from math import inf

import pypdf
import pytest

import duewindow as dw
from tests.browser.chromium import box, choose, click, column, find, settle, texts
from tests.plot.plans import SHIFTS, large, plan
from tests.report.test_page import HOSTILE, SPELT

NAMES = ["bolt 10", "Axle", "bolt 9", "cam"]
SHOP = plan([4, 1200, 30, 9], [3, inf, 20, 1000], [0, 0, 1, 1], names=NAMES)
# Lathe 2 runs a on Monday, b from then to Wednesday, and c from then to the next Monday.
LATHES = plan(
    [4, 14, 26, 8, 8],
    [8, 8, 99, 99, 12],
    [0, 0, 0, 1, 1],
    names=list("abcde"),
    machines=["Lathe 2"] * 3 + ["Lathe 20"] * 2,
    calendar=SHIFTS,
)


def printed(browser):
    """Return the text of each sheet."""
    pdf = browser.execute_cdp_cmd("Page.printToPDF", {"preferCSSPageSize": True})["data"]
    sheets = pypdf.PdfReader(io.BytesIO(base64.b64decode(pdf))).pages
    return [" ".join(sheet.extract_text().split()) for sheet in sheets]


def test_columns_sort_as_numbers_or_as_words_with_empty_cells_last(browser, show):
    show(SHOP)
    click(browser, "time")
    assert column(browser, "time") == ["4", "9", "30", "1,200"]
    click(browser, "time")
    assert column(browser, "time") == ["1,200", "30", "9", "4"]
    click(browser, "job")
    assert column(browser, "job") == ["Axle", "bolt 9", "bolt 10", "cam"]
    click(browser, "due")
    click(browser, "due")
    assert column(browser, "due") == ["1,000", "20", "3", ""]


def test_dates_lengths_and_the_users_columns_sort_by_value(browser, show):
    extra = {
        "Value": ["1.200,50 €", "950,00 €", "-20,00 €"],
        "Margin": ["100%", "9.5%", "9.25%"],
        "Ordered": ["01.02.2027", "05.01.2027", "28.12.2026"],
    }
    show(plan([10, 2, 0.5], [44, 36, 4], calendar=SHIFTS, extra=extra))
    for header in ("due", "time", *extra):
        click(browser, header)
        assert column(browser, "job") == ["J3", "J2", "J1"]


@pytest.mark.parametrize(
    ("day", "jobs"),
    [("Mon 2027-05-17", "ab"), ("Tue 2027-05-18", "b"), ("Wed 2027-05-19", "bc")],
)
def test_a_list_for_one_machine_and_day(browser, show, day, jobs):
    show(LATHES)
    choose(browser, "machine", "Lathe 2")
    choose(browser, "day", day)
    assert column(browser, "job") == texts(browser, ".match") == list(jobs)
    assert texts(browser, "#heading, #count") == [
        f"Schedule: Lathe 2, {day}",
        f"{len(jobs)} of 5 jobs",
    ]
    assert texts(browser, "#range") == [f"{day} 08:00 to {day} 16:00"]
    click(browser, "Clear")
    assert (column(browser, "#"), texts(browser, ".match")) == (list("12312"), [])


def test_a_days_list_has_the_stops_and_a_setup_that_begins_that_day(browser, show):
    machines = [dw.Machine("A", stops=[(8, 12)]), dw.Machine("B", stops=[(9, 10)], ready=9)]
    problem = dw.Problem(
        dw.Jobs([7.5, 1]),
        dw.Costs(completion=1),
        machines=machines,
        setups=dw.Setups(1),
        calendar=SHIFTS,
    )
    show(dw.evaluate(problem, [0, 1], machine=[0, 0]))
    assert texts(browser, "#stops li") == []
    choose(browser, "day", "Mon 2027-05-17")
    assert column(browser, "setup from") == ["", "Mon 2027-05-17 15:30"]
    assert texts(browser, "#stops li") == []
    browser.get(f"{browser.current_url.split('#')[0]}#day=2027-05-18&machine=A")
    settle(browser)
    assert texts(browser, "#stops li") == [
        "Stop: A from Tue 2027-05-18 08:00 to Tue 2027-05-18 12:00"
    ]


def test_a_filter_dims_the_other_bars_and_nothing_in_the_list(browser, show):
    show(LATHES)
    choose(browser, "machine", "Lathe 2")
    looks = ("[data-row='0']", "[data-row='4']", "#jobs td.job")
    assert [find(browser, s).value_of_css_property("filter") == "none" for s in looks] == [
        True,
        False,
        True,
    ]


def test_only_days_with_work_are_offered(browser, show):
    show(LATHES)
    offered = find(browser, "#day").get_attribute("textContent")
    assert ("Fri" in offered, "Sat" in offered, "2027-05-24" in offered) == (True, False, True)


def test_a_job_that_ends_at_midnight_is_not_on_the_next_days_list(browser, show):
    show(plan([24, 2], 99, calendar=dw.Calendar("2027-05-17")))
    choose(browser, "day", "Tue 2027-05-18")
    assert column(browser, "job") == ["J2"]


def test_the_late_and_the_changed_jobs(browser, show):
    show(LATHES)
    choose(browser, "kind", "late")
    assert column(browser, "job") == ["b", "e"]
    today = SHOP.problem.replace(jobs=SHOP.problem.jobs.replace(name=[*NAMES[:3], "new"]))
    show(dw.replan(today, SHOP, freeze=inf))
    choose(browser, "kind", "changed")
    assert column(browser, "job") == texts(browser, ".job.changed") == ["new"]


def test_a_search_matches_a_phrase_within_one_cell(browser, show):
    show(SHOP)
    find(browser, "#search").send_keys("BOLT")
    assert column(browser, "job") == ["bolt 10", "bolt 9"]
    find(browser, "#search").send_keys("  9")
    assert column(browser, "job") == ["bolt 9"]
    find(browser, "#search").send_keys(" M2")
    assert (column(browser, "job"), texts(browser, "#count")) == ([], ["0 of 4 jobs"])


@pytest.mark.parametrize("way", ["back", "refresh"])
def test_going_back_restores_the_list(browser, show, way):
    show(SHOP)
    find(browser, "#search").send_keys("bolt")
    click(browser, "job")
    if way == "back":
        browser.get("about:blank")
    getattr(browser, way)()
    assert find(browser, "#search").get_attribute("value") == "bolt"
    assert column(browser, "job") == ["bolt 9", "bolt 10"]


def test_an_address_from_another_plan_lists_everything(browser, show):
    show(SHOP)
    browser.get(f"{browser.current_url}#machine=Mill&day=x&sort=99")
    browser.refresh()
    assert column(browser, "job") == NAMES


def test_a_filtered_list_prints_alone_with_its_headers_on_each_sheet(browser, show):
    show(large(300, 2, calendar=SHIFTS))
    assert "Total cost" in printed(browser)[0]
    choose(browser, "machine", "M2")
    sheets = printed(browser)
    assert len(sheets) > 2
    assert "Schedule: M2 150 of 300 jobs" in sheets[0]
    assert all("# job machine start end due" in sheet for sheet in sheets)
    whole = " ".join(sheets)
    assert ("Total cost" in whole, "M1" in whole, "150 J300 M2" in whole) == (False, False, True)


def test_5000_jobs_are_all_searched_sorted_and_printed(browser, show):
    result = large(5000, 5)
    show(result)
    assert (len(texts(browser, ".lane .job")), len(column(browser, "job"))) == (5000, 200)
    assert texts(browser, "#count") == ["5,000 jobs; the first 200 are listed"]
    click(browser, "late by")
    click(browser, "late by")
    assert column(browser, "late by")[0] == f"{result.tardiness.max():,.0f}"
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    assert (len(column(browser, "job")), texts(browser, ".controls, .on-screen")) == (5000, [])
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    click(browser, "List them all")
    assert (len(column(browser, "job")), texts(browser, "#count")) == (5000, ["5,000 jobs"])
    find(browser, "#search").send_keys("J4999")
    assert column(browser, "job") == ["J4999"]


def test_the_header_stays_in_view(browser, show):
    show(large(150))
    browser.execute_script("document.querySelector('#jobs tbody tr:last-child').scrollIntoView()")
    settle(browser)
    assert box(browser, "#jobs tbody tr")["top"] < 0 <= box(browser, "#jobs th")["top"]


@pytest.mark.parametrize(
    ("width", "name"), [(390, "SO-10712"), (390, "x" * 150), (1280, "x" * 150)]
)
def test_the_dates_stay_in_view(browser, show, width, name):
    machines = [f"{name} A", f"{name} B"]
    show(plan([9, 20], 8, [0, 1], names=[name, "b"], machines=machines, calendar=SHIFTS), "", width)
    assert box(browser, "[data-role=window_end]")["right"] <= width
    assert browser.execute_script("return document.documentElement.scrollWidth") <= width
    assert any(text.startswith("Mon 17") for text in texts(browser, "#axis i"))


def test_hostile_names_stay_text(browser, show):
    n = len(HOSTILE)
    show(plan([1] * n, 0, range(n), names=HOSTILE, machines=HOSTILE, family=HOSTILE), HOSTILE[0])
    assert set(column(browser, "job")) == set(SPELT)
    assert texts(browser, "#caveat") == SPELT[:1]
    find(browser, "#machine option:nth-child(3)").click()
    (name,) = column(browser, "job")
    assert texts(browser, "#heading") == [f"Schedule: {name}"]
    find(browser, "#jobs td button").click()
    assert f"job: {name}" in find(browser, "#tip").text
    assert len(browser.find_elements("css selector", "script, img")) == 1
    assert browser.title[:4] == "Plan"


def test_the_policy_stops_any_other_script_and_any_loading(browser, show, tmp_path):
    (tmp_path / "red.css").write_text("h1 { color: red }")
    show(SHOP)
    browser.execute_async_script(
        """const script = document.createElement("script"), link = document.createElement("link");
        script.text = "document.title = 'ran'";
        Object.assign(link, {rel: "stylesheet", href: "red.css"});
        link.onload = link.onerror = arguments[0];
        document.head.append(script, link);"""
    )
    assert browser.title != "ran"
    assert find(browser, "h1").value_of_css_property("color") != "rgba(255, 0, 0, 1)"
    assert "Content Security Policy" in browser.get_log("browser")[0]["message"]


def test_the_content_shows_with_no_script(browser, show):
    browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
    show(LATHES)
    browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": False})
    assert column(browser, "job") == texts(browser, ".lane .job") == list("abcde")
    assert texts(browser, ".controls") == []
    a, b = (box(browser, f"[data-row='{row}']")["width"] for row in (0, 1))
    assert b / a == pytest.approx(14 / 4, rel=0.01)
