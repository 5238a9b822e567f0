"""The page's chart, in Chromium."""

import re
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from pages import after_scrolling, bars, in_order, on_a_phone, texts
from selenium.webdriver import ActionChains, Keys

import bnc

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

MANY = {"job": [f"J{k}" for k in range(400)]}


def middle_of_view(browser):
    return browser.execute_script("return timeAt(plotWidth() / 2)")


def shows_a_bar(browser):
    return any(left < 1100 and right > 110 for left, right in bars(browser, "on-time"))


def places(find, kind):
    return [float(x) for x in re.findall(r"M(\S+)", find(f"#drawing .{kind}").get_attribute("d"))]


def test_a_replan_shows_now_and_each_change(browser, open_page):
    today = bnc.Problem([2, 2, 1], w=[1, 1, 9], names=["A", "B", "rush"])
    result = bnc.solve(today, replan=[("A", 0, 2), ("B", 2, 4)], now=1, method="ratio")
    find = open_page(bnc.Report(result))
    running, rush, _ = bars(browser, "on-time")
    assert places(find, "now") == [pytest.approx(sum(running) / 2, abs=0.2)]
    assert places(find, "move") == [rush[0]] and "Now" in texts(browser, "#drawing text")
    marks = [find(f"#drawing .{kind}").rect["y"] for kind in ("started", "added", "moved")]
    assert marks == sorted(marks)
    assert texts(browser, "#legend li")[1:] == ["Now", "Started", "Moved", "Old start", "Added"]


def test_a_long_replan_opens_at_now(browser, open_page):
    old = [(str(k + 1), k, k + 1) for k in range(200)]
    result = bnc.solve(bnc.Problem([1] * 200), replan=old, now=150, method="ratio")
    open_page(bnc.Report(result))
    assert {"Now", "150", "151"} <= set(texts(browser, "#drawing text"))


def test_zooming_keeps_the_time_in_view_and_the_rows_follow(browser, open_page):
    find = open_page(in_order(**MANY))
    find("#chart").send_keys(Keys.RIGHT * 12)
    before = middle_of_view(browser)
    for button in ["#zoom-in"] * 4 + ["#zoom-out"] * 4:
        find(button).click()
        after_scrolling(browser, "")
        assert middle_of_view(browser) == pytest.approx(before, abs=0.2) and shows_a_bar(browser)


def test_dragging_moves_the_chart_with_the_pointer(browser, open_page):
    find = open_page(in_order(**MANY))
    before, drag = bars(browser, "on-time")[10][0], ActionChains(browser, duration=0)
    drag.click_and_hold(find("#drawing")).move_by_offset(-100, -48).release().perform()
    after_scrolling(browser, "")
    assert texts(browser, "#drawing .name")[0] == "J2"
    assert bars(browser, "on-time")[8][0] == pytest.approx(before - 100, abs=1)


def test_the_details_keep_up_with_scrolling(browser, open_page):
    find = open_page(in_order(**MANY))
    ActionChains(browser, duration=0).move_to_element(find("#drawing")).perform()
    row = int(find("#details b").text[1:])
    after_scrolling(browser, "chart.scrollTop += 240")
    assert find("#details b").text == f"J{row + 10}"
    row += 10
    after_scrolling(browser, "scrollBy(0, 48)")
    assert find("#details b").text == f"J{row + 2}"
    find("#chart").send_keys(Keys.HOME)
    assert find("#details b").text == "J0"
    after_scrolling(browser, "chart.scrollTop += 240")
    assert not find("#details").is_displayed()


@pytest.mark.parametrize("is_phone", [False, True])
def test_long_names_stay_off_the_bars_and_can_be_told_apart(browser, open_page, is_phone):
    if is_phone:
        on_a_phone(browser)
    forms = ["東京都千代田区丸の内印刷工場" * 3 + "{}号", "W" * 40 + "{}" + "M" * 40]
    forms += [f"Spring campaign of the northern region, {x} shop, order no. {{}}" for x in "AB"]
    find = open_page(in_order(job=[form.format(k) for form in forms for k in (11, 12, 21)]))
    assert len(set(texts(browser, "#drawing .name"))) == 12
    rects = [each.rect for each in browser.find_elements("css selector", "#drawing .name")]
    assert max(x["x"] + x["width"] for x in rects) < find("#drawing .on-time").rect["x"]


@pytest.mark.parametrize(
    ("day", "hours"), [((2027, 10, 31), "01 02 02 03 04"), ((2027, 3, 28), "01 03 04 05 06")]
)
def test_bars_keep_their_length_when_the_clocks_change(browser, open_page, day, hours):
    start = datetime(*day, 0, 45, tzinfo=ZoneInfo("Europe/Berlin"))
    problem = bnc.Problem([timedelta(minutes=30)] * 9, r=[start] * 9, unit="minutes")
    find = open_page(bnc.Report(bnc.solve(problem, method="ratio")))
    lengths = [right - left for left, right in bars(browser, "on-time")]
    assert lengths == pytest.approx([lengths[0]] * 9, abs=0.3)
    ticks = [text[:2] for text in texts(browser, "#drawing .tick") if text.endswith(":00")]
    assert ticks == hours.split()
    find("th:nth-child(3) span").click()
    assert "".join(texts(browser, "td:first-child")) == "123456789"
