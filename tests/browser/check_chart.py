"""The page's chart, as a reader zooms it and moves through it."""

from math import inf

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin

import duewindow as dw
from tests.browser.check_list import LATHES, SHOP, printed
from tests.browser.chromium import box, click, find, settle, texts
from tests.plot.plans import SHIFTS, large, plan


def hover(browser, selector):
    ActionChains(browser, duration=0).move_to_element(find(browser, selector)).perform()


def press(browser, *keys):
    ActionChains(browser).send_keys(*keys).perform()


def width(browser, row):
    return box(browser, f"[data-row='{row}']")["width"]


def labels(browser, row="date"):
    return [text for text in texts(browser, f"#axis .{row}") if text]


def test_time_off_is_folded_until_it_is_asked_for(browser, show):
    show(plan([8, 4, 36], 16, calendar=SHIFTS))
    assert width(browser, 2) == pytest.approx(9 * width(browser, 1), rel=0.01)
    assert texts(browser, ".off") == []
    find(browser, "#unfold").click()
    assert width(browser, 2) == pytest.approx(148 / 4 * width(browser, 1), rel=0.02)
    assert len(texts(browser, "#plot .off")) == 5
    assert box(browser, "#plot .off")["width"] == pytest.approx(4 * width(browser, 1), abs=4)


def test_a_time_on_the_axis_stands_over_its_moment_in_any_time_zone(browser, show):
    show(plan([8, 4, 4], 16, calendar=SHIFTS))
    bar = find(browser, "[data-row='1']").rect
    day = browser.find_element("xpath", "//*[@id='axis']/i[text()='Tue 18 May']")
    noon = browser.find_elements("xpath", "//*[@id='axis']/i[text()='12:00']")[1]
    assert (day.rect["x"], noon.rect["x"]) == pytest.approx(
        (bar["x"], bar["x"] + bar["width"]), abs=2
    )


@pytest.mark.parametrize(
    ("hours", "expected"),
    [
        (0.2, ["Mon 17 May"]),
        (48, ["Mon 17 May", "Tue 18 May", "Wed 19 May", "Thu 20 May", "Fri 21 May", "Mon 24 May"]),
        (320, ["Mon 17 May", "Mon 24 May", "Mon 31 May"]),
        (1200, ["Tue 1 Jun 2027", "Thu 1 Jul 2027"]),
        (12_000, ["Sat 1 Jan 2028", "Mon 1 Jan 2029"]),
    ],
)
def test_the_axis_steps_by_calendar_units(browser, show, hours, expected):
    show(plan([hours], inf, calendar=SHIFTS))
    shown = labels(browser)
    assert shown[shown.index(expected[0]) :][: len(expected)] == expected


@pytest.mark.parametrize("calendar", [SHIFTS, None])
@pytest.mark.parametrize("screen", [390, 1280])
def test_the_axis_has_a_label_at_every_zoom(browser, show, calendar, screen):
    show(large(300, 2, calendar=calendar), "", screen)
    for _ in range(15):
        assert labels(browser)
        click(browser, "Zoom in")


def test_zoom_follows_the_wheels_distance(browser, show):
    show(SHOP)
    settle(browser)
    whole, ticks = width(browser, 2), labels(browser)
    for distance, factor in ((-20, 2**0.1), (-180, 2), (200, 1)):
        origin = ScrollOrigin.from_element(find(browser, "[data-row='0']"))
        wheel = ActionChains(browser).key_down(Keys.CONTROL)
        wheel.scroll_from_origin(origin, 0, distance).key_up(Keys.CONTROL).perform()
        settle(browser)
        assert width(browser, 2) == pytest.approx(factor * whole, rel=0.02)
    click(browser, "Zoom in")
    assert labels(browser) != ticks
    click(browser, "Whole plan")
    assert (width(browser, 2), labels(browser)) == (whole, ticks)


def test_days_and_weeks_are_leafed_through_without_the_weekend(browser, show):
    show(plan([8] * 12, inf, calendar=SHIFTS))
    click(browser, "Week")
    assert texts(browser, "#range") == ["Mon 2027-05-17 08:00 to Fri 2027-05-21 16:00"]
    click(browser, "Later")
    click(browser, "Day")
    assert texts(browser, "#range, .lane .job") == [
        "Mon 2027-05-24 08:00 to Mon 2027-05-24 16:00",
        "J6",
    ]
    click(browser, "Earlier")
    assert (labels(browser), labels(browser, "clock")[0]) == (["Fri 21 May"], "08:00")


def test_only_what_is_in_view_is_drawn_and_scrolling_moves_the_view(browser, show):
    show(large(3000, 3, calendar=SHIFTS))
    click(browser, "Day")
    first = texts(browser, ".lane .job")
    assert 3 <= len(first) < 20
    browser.execute_script("document.getElementById('view').scrollLeft += 50_000")
    settle(browser)
    later = texts(browser, ".lane .job")
    assert 3 <= len(later) < 20
    assert not set(first) & set(later)
    assert box(browser, "#plot")["left"] == pytest.approx(box(browser, "#view")["left"], abs=2)


def test_lanes_are_drawn_as_they_come_into_view_and_all_on_paper(browser, show):
    show(plan([9] * 60, 99, range(60)))
    assert texts(browser, ".lane .job") == [
        f"J{j}" for j in range(1, len(texts(browser, ".lane .job")) + 1)
    ]
    assert "J60" not in texts(browser, ".lane .job")
    assert " ".join(printed(browser)).count("J60") == 2  # its bar and its row
    browser.execute_script("document.getElementById('view').scrollTop = 9999")
    settle(browser)
    assert ("J1" in texts(browser, ".lane .job"), texts(browser, ".lane .job")[-1]) == (
        False,
        "J60",
    )
    click(browser, "J1")
    settle(browser)
    assert texts(browser, ".lane :focus") == ["J1"]


def test_a_row_leads_to_its_bar(browser, show):
    show(large(3000, 3, calendar=SHIFTS))
    click(browser, "J301")
    settle(browser)
    bar = box(browser, ":focus")
    assert texts(browser, ".lane :focus") == ["J301"]
    assert bar["width"] > 80
    assert 0 <= bar["top"] < browser.execute_script("return innerHeight")
    press(browser, Keys.ARROW_RIGHT)
    assert "job: J304" in find(browser, "#tip").text


def test_details_follow_the_pointer_and_the_keys_after_a_sort(browser, show):
    show(SHOP)
    click(browser, "job")
    hover(browser, "[data-row='2']")
    details = set(find(browser, "#tip").text.split("\n"))
    assert {"job: bolt 9", "machine: M2", "late by: 10"} < details
    assert len(texts(browser, "#guides .due")) == 1
    hover(browser, "h1")
    assert texts(browser, "#tip") == []
    find(browser, "[data-row='0']").send_keys(Keys.ARROW_RIGHT)
    assert "job: Axle" in find(browser, "#tip").text
    press(browser, Keys.ARROW_DOWN)
    assert "job: bolt 9" in find(browser, "#tip").text
    press(browser, Keys.ESCAPE)
    assert texts(browser, "#tip") == []


def test_tabbing_into_the_chart_keeps_the_view(browser, show):
    show(large(300, 2, calendar=SHIFTS))
    for label in ("Zoom in", "Zoom in", "Later"):
        click(browser, label)
    view = texts(browser, "#range")
    press(browser, Keys.TAB, Keys.TAB)
    settle(browser)
    assert (texts(browser, "#range"), len(texts(browser, ".lane :focus"))) == (view, 1)


def test_a_cut_name_ends_in_an_ellipsis(browser, show):
    show(plan([4, 1, 95], inf, names=["SO-1071234", "SO-1072", "SO-1073"]))
    name = find(browser, "[data-row='0'] span")
    assert name.get_property("scrollWidth") > name.get_property("clientWidth")
    assert name.value_of_css_property("text-overflow") == "ellipsis"
    assert texts(browser, ".job span") == ["SO-1071234", "SO-1073"]


def test_lanes_come_in_natural_order(browser, show):
    show(plan([1] * 3, 9, range(3), machines=["Lathe 10", "Lathe 2", "Drill"]))
    assert texts(browser, ".lane b") == ["Drill", "Lathe 2", "Lathe 10"]
    show(LATHES)
    assert texts(browser, ".lane") == ["Lathe 2abc", "Lathe 20de"]


def test_setups_stops_shifts_and_families_show(browser, show):
    late_shift = SHIFTS.replace(hours="Mon-Fri 8-20")
    machines = [
        dw.Machine("A", stops=[(12, 14)], shifts=SHIFTS, time=[2, 6, inf]),
        dw.Machine("B", shifts=late_shift, time=[inf, inf, 15]),
    ]
    problem = dw.Problem(
        dw.Jobs([2, 6, 15]),
        dw.Costs(completion=1),
        machines=machines,
        calendar=dw.Calendar("2027-05-17"),
        family=["red", "white", "red"],
        setups=dw.Setups(1),
    )
    show(dw.evaluate(problem, range(3)))
    hour, left = width(browser, 0) / 2, box(browser, "[data-row='0']")["left"]
    for selector, begins, lasts in ((".setup", 2, 1), (".stop", 4, 2), (".off", 8, 4)):
        found = box(browser, f".lane {selector}")
        assert (found["left"] - left, found["width"]) == pytest.approx(
            (begins * hour, lasts * hour), abs=2
        )
    assert width(browser, 2) == pytest.approx(15 * hour, abs=2)
    colours = [
        find(browser, f"[data-row='{row}']").value_of_css_property("background-color")
        for row in range(3)
    ]
    assert colours[0] == colours[2] != colours[1]
    assert texts(browser, "#legend span") == ["red", "white", "setup", "stop", "time off"]


def test_a_summary_works_too(browser, show):
    show(large(6000, 100))
    hover(browser, "#view")
    assert texts(browser, "#tip") == []
    assert texts(browser, ".lane")[0] == "M1 to M3"
