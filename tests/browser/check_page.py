"""The page, as a reader uses it."""

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin

from tests.plot.plans import SHIFTS, large, plan
from tests.report.test_page import HOSTILE, SPELT

NAMES = ["bolt 10", "Axle", "bolt 9", "cam"]
SHOP = plan([4, 1200, 30, 9], [3, float("inf"), 20, 1000], [0, 0, 1, 1], names=NAMES)


def find(browser, selector):
    return browser.find_element("css selector", selector)


def click(browser, label):
    browser.find_element("xpath", f"//button[text()='{label}']").click()


def texts(browser, selector):
    """Return the text of the elements that are shown."""
    script = """return [...document.querySelectorAll(arguments[0])]
        .filter(element => element.checkVisibility()).map(element => element.textContent)"""
    return browser.execute_script(script, selector)


def column(browser, header):
    return texts(browser, f"#jobs td:nth-child({texts(browser, '#jobs th').index(header) + 1})")


def hover(browser, selector):
    ActionChains(browser, duration=0).move_to_element(find(browser, selector)).perform()


def test_columns_sort_as_numbers_or_as_words_with_empty_cells_last(browser, show):
    show(SHOP)
    click(browser, "time")
    assert column(browser, "time") == ["4", "9", "30", "1,200"]
    click(browser, "time")
    assert column(browser, "time") == ["1,200", "30", "9", "4"]
    click(browser, "name")
    assert column(browser, "name") == ["Axle", "bolt 9", "bolt 10", "cam"]
    click(browser, "due")
    assert column(browser, "due") == ["3", "20", "1,000", ""]


def test_dates_sort_by_date_and_not_by_weekday(browser, show):
    show(plan([1, 1, 1], [44, 36, 4], calendar=SHIFTS))
    click(browser, "due")
    assert column(browser, "name") == ["J3", "J2", "J1"]


def test_a_search_keeps_the_rows_with_every_word(browser, show):
    show(SHOP)
    find(browser, "#search").send_keys("BOLT")
    assert column(browser, "name") == ["bolt 10", "bolt 9"]
    find(browser, "#search").send_keys(" m2")
    assert (column(browser, "name"), texts(browser, "#count")) == (["bolt 9"], ["1 of 4 rows"])


def test_zoom_widens_the_bars_and_refines_the_axis(browser, show):
    show(SHOP)
    bar = find(browser, "[data-row='1']")
    width, ticks = bar.rect["width"], texts(browser, "#axis i")
    click(browser, "Zoom in")
    assert bar.rect["width"] == pytest.approx(2 * width, abs=2)
    assert texts(browser, "#axis i") != ticks
    click(browser, "Whole plan")
    assert (bar.rect["width"], texts(browser, "#axis i")) == (width, ticks)
    ActionChains(browser).key_down(Keys.CONTROL).scroll_from_origin(
        ScrollOrigin.from_element(bar), 0, -100
    ).key_up(Keys.CONTROL).perform()
    assert bar.rect["width"] == pytest.approx(1.25 * width, abs=2)


def test_details_follow_the_pointer_and_the_keys_after_a_sort(browser, show):
    show(SHOP)
    click(browser, "name")
    hover(browser, "[data-row='2']")
    assert {"name: bolt 9", "machine: M2", "tardiness: 10"} < set(
        find(browser, "#tip").text.split("\n")
    )
    assert len(texts(browser, "#guides .due")) == 1
    hover(browser, "h1")
    assert texts(browser, "#tip") == []
    find(browser, "[data-row='0']").send_keys(Keys.ARROW_RIGHT)
    assert "name: Axle" in find(browser, "#tip").text


def test_a_date_on_the_axis_stands_over_its_moment_in_any_time_zone(browser, show):
    show(plan([8, 4, 4], 16, calendar=SHIFTS))
    tick = browser.find_element("xpath", "//*[@id='axis']/i[text()='2027-05-18 12:00']")
    bar, night = find(browser, "[data-row='1']").rect, find(browser, "#plot .off").rect
    assert tick.rect["x"] == pytest.approx(bar["x"] + bar["width"], abs=2)
    assert night["width"] == pytest.approx(4 * bar["width"], abs=4)


def test_hostile_names_stay_text(browser, show):
    n = len(HOSTILE)
    show(plan([1] * n, 0, range(n), names=HOSTILE, machines=HOSTILE), HOSTILE[0])
    assert column(browser, "name") == SPELT
    assert texts(browser, "#caveat") == SPELT[:1]
    hover(browser, "[data-row='1']")
    assert f"name: {SPELT[1]}" in find(browser, "#tip").text
    assert (len(browser.find_elements("css selector", "script, img")), browser.title[:4]) == (
        1,
        "Plan",
    )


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


def test_5000_jobs_are_all_searched_sorted_and_printed(browser, show):
    result = large(5000, 5, calendar=SHIFTS)
    show(result)
    assert (len(texts(browser, "#bars i")), len(column(browser, "name"))) == (5000, 200)
    click(browser, "tardiness")
    click(browser, "tardiness")
    assert column(browser, "tardiness")[0] == f"{result.tardiness.max():,.0f}"
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    printed = len(column(browser, "name")), texts(browser, ".controls")
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    assert printed == (5000, [])
    click(browser, "Show them all")
    assert len(column(browser, "name")) == 5000
    find(browser, "#search").send_keys("J4999")
    assert column(browser, "name") == ["J4999"]


def test_crowded_time_off_waits_for_a_zoom(browser, show):
    show(plan([8 * 300], 0, calendar=SHIFTS))
    assert texts(browser, "#plot .off") == []
    click(browser, "Zoom in")
    # There are 299 breaks within the job, and its due date lies before the break ahead of it.
    assert len(texts(browser, "#plot .off")) == 300


def test_a_summary_works_too(browser, show):
    show(large(6000, 100))
    hover(browser, "#view")
    assert texts(browser, "#tip") == []
    assert texts(browser, ".lane")[0] == "M1 to M3"


def test_the_content_shows_with_no_script(browser, show):
    browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
    show(SHOP)
    browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": False})
    assert column(browser, "name") == texts(browser, "#bars i") == NAMES
    assert texts(browser, ".controls") == []
