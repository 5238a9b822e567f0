"""The HTML report, in Chromium if that is on PATH."""

import re
from datetime import datetime, timedelta

import pytest
from pages import bars, in_order, on_a_phone, on_paper, texts
from selenium.webdriver import ActionChains, Keys

import bnc

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

MONDAY = datetime(2027, 3, 1, 8)
MARKUP = '</script><img src=x onerror="document.title=1">$name &amp;\x00'


def at(hours):
    return MONDAY + timedelta(hours=hours)


def small_report():
    jobs = {
        "job": ["gate", MARKUP, "door"],
        "p": [10, 2, 1],
        "r": [at(0), at(1), at(2)],
        "due": [at(30), at(4), None],
        "setup": [0, 1, 0],
        f"{MARKUP}!": ["Holm", "Bell", MARKUP],
    }
    problem = bnc.read(jobs, unit="hours", shifts="mon-fri 08:00-16:00", objective="tardiness")
    plan = [("gate", at(0), at(26)), (MARKUP, at(27), at(29)), ("door", at(29), at(30))]
    return bnc.Report(problem, plan)


def test_the_page_refers_to_nothing_outside_and_has_its_table_without_a_script(tmp_path):
    small_report().save(tmp_path / "plan.html")
    text = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert not re.search(r"https?:|<link|<img|@import|url\((?!#)|\x00", text)
    assert "default-src 'none'" in text and ">door</td>" in text


def test_a_small_plan_with_the_pointer_and_the_keyboard(browser, open_page):
    find = open_page(small_report())
    shown = MARKUP.replace("\x00", " ")
    assert texts(browser, "td:nth-child(2)") == ["gate", shown, "door"]
    assert (browser.title, texts(browser, "img")) == ("Plan for the jobs", [])
    assert texts(browser, ".figures b")[:2] == ["25", "1"]
    keys = ["On time", "Late", "Set-up", "Paused", "Time off", "Release", "Due"]
    assert texts(browser, "#legend li") == keys
    assert {"▲", "25 hours late", "Tue 2 Mar"} <= set(texts(browser, "#drawing text"))
    monday, tuesday, _ = bars(browser, "on-time")
    assert (monday[1], tuesday[0]) in bars(browser, "off")
    assert bars(browser, "setup") == [(tuesday[1], bars(browser, "behind")[0][0])]

    ActionChains(browser).move_to_element_with_offset(find("#drawing"), 0, 0).perform()
    assert find("#details b").text == "gate" and "Holm" in find("#details").text
    find("#chart").send_keys(Keys.DOWN)
    assert "25 hours late" in find("#details").text and "Bell" in texts(browser, "#spoken")[0]
    before = bars(browser, "behind")[0]
    find("#chart").send_keys("+")
    after = bars(browser, "behind")[0]
    assert after[1] - after[0] == pytest.approx(2 * (before[1] - before[0]), abs=0.5)
    find("#zoom-all").click()
    assert bars(browser, "behind")[0] == before

    for order in (["1", "2", "3"], ["2", "1", "3"]):
        find("th:nth-child(5) span").send_keys(Keys.ENTER)
        assert texts(browser, "td:first-child") == order
    find("#filter").send_keys("HOLM ga")
    assert (texts(browser, "td:first-child"), bars(browser, "behind")) == (["1"], [])
    find("#only-late").send_keys(Keys.SPACE)
    assert find("#count").text.startswith("0 of 3 jobs")


def test_2000_jobs_are_drawn_as_they_come_into_view_and_all_are_printed(browser, open_page):
    plan = [(str(k + 1), k, k + 1) for k in range(2000)]
    find = open_page(bnc.Report(bnc.Problem([1] * 2000), plan))
    assert len(bars(browser, "on-time")) < 40 and len(texts(browser, "tbody tr")) == 200
    find("#chart").send_keys(Keys.END)
    left, right = bars(browser, "on-time")[-1]
    assert find("#details b").text == "2000" and 110 < left < right - 5 < 1200
    find("th span").click()
    assert texts(browser, "td:first-child")[0] == "2000"
    with on_paper(browser):
        assert len(texts(browser, "tbody tr")) == 2000 and not texts(browser, "#chart")
        assert {name for name, *_ in plan} <= set(texts(browser, "#printed-chart text"))


def test_stray_cells_come_last_in_either_order(browser, open_page):
    find = open_page(in_order(Price=["€15,000", "n/a", None, "€9.50", "€1,200.50"]))
    for order in ("45123", "15423"):
        find("th:last-child span").click()
        assert "".join(texts(browser, "td:first-child")) == order


def test_on_a_phone_the_name_stays_in_view_and_leaves_room(browser, open_page):
    on_a_phone(browser)
    find = open_page(in_order(job=["a name that is far too long for a phone"], Note=["x" * 20]))
    browser.execute_script("document.querySelector('.table').scrollLeft = 1000")
    name, last = find("td:nth-child(2)").rect, find("td:last-child").rect
    assert 0 <= name["x"] < name["x"] + name["width"] <= last["x"] + 1 < 390
    assert browser.execute_script("return document.documentElement.scrollWidth") == 390


def test_a_wide_table_is_printed_in_parts_at_full_size(browser, open_page):
    own = {f"Column {k}": [f"the text of cell {k}"] for k in range(30)}
    open_page(in_order(job=["gate"], **own))
    with on_paper(browser):
        parts = len(texts(browser, "table"))
        assert parts > 1 and texts(browser, "td:nth-child(2)") == ["gate"] * parts
        assert {cell for (cell,) in own.values()} <= set(texts(browser, "td"))
        widths, sizes = browser.execute_script(
            "const parts = [...document.querySelectorAll('#printed-table table')];"
            "for (const part of parts) part.style.width = 0;"
            "return [parts.map(x => x.offsetWidth), parts.map(x => getComputedStyle(x).fontSize)]"
        )
        assert max(widths) <= 960 and set(sizes) == {"11px"}
