"""The HTML report, in Chromium if that is on PATH."""

import os
import re
import shutil
from datetime import datetime, timedelta

import pytest
from selenium.webdriver import ActionChains, Chrome, ChromeOptions, ChromeService, Keys

import bnc

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

MONDAY = datetime(2027, 3, 1, 8)
MARKUP = '</script><img src=x onerror="document.title=1">$name &amp;\x00'
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --window-size=1200,900"
)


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


@pytest.fixture(scope="module")
def browser():
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if program is None or driver is None:
        pytest.skip("needs chromium and chromedriver")
    options = ChromeOptions()
    options.binary_location = program
    for flag in FLAGS.split() + ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0):
        options.add_argument(flag)
    with Chrome(options, ChromeService(driver)) as browser:
        yield browser


@pytest.fixture
def open_page(browser, tmp_path):
    def open_page(report):
        report.save(tmp_path / "plan.html")
        browser.get((tmp_path / "plan.html").as_uri())
        return lambda selector: browser.find_element("css selector", selector)

    yield open_page
    assert browser.get_log("browser") == []


def texts(browser, selector):
    return browser.execute_script(
        "return [...document.querySelectorAll(arguments[0])]"
        ".filter(each => each.checkVisibility()).map(each => each.textContent)",
        selector,
    )


def bars(browser, kind):
    """The left and right ends of each, in the rows of the jobs."""
    path = browser.find_element("css selector", f"#drawing .{kind}").get_attribute("d")
    return [tuple(map(float, ends)) for ends in re.findall(r"M(\S+) \S+?H(\S+?)v", path)]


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
    browser.execute_script("dispatchEvent(new Event('beforeprint'))")
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    try:
        assert len(texts(browser, "tbody tr")) == 2000 and not texts(browser, "#chart")
        assert {name for name, *_ in plan} <= set(texts(browser, "#printed-chart text"))
    finally:
        browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
