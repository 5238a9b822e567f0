"""The page's filter, in Chromium."""

import pytest
from pages import bars, in_order, on_paper, texts
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

ORDERS = {
    "job": ["gate post", "bench", "gate", "shelf", "東京の棚"],
    "Site": ["Plant A", "Plant B", "Plant B North", "Plant A", "Łódź"],
    "Customer": ["Blackwell", "Müller (UK)", "Holm", "Plant B", "Große"],
    "Colour": ["blue", "black", "matt black", "cyan", "white"],
    "due": [0, 9, 9, 9, 9],
}


@pytest.fixture
def find(open_page):
    return open_page(in_order(**ORDERS))


def listed(browser, find, query):
    find("#filter").send_keys(Keys.CONTROL, "a")
    find("#filter").send_keys(query)
    return "".join(texts(browser, "td:first-child"))


def test_whole_words_go_before_parts_and_accents_do_not_count(browser, find):
    expected = {"Plant B": "234", "Plant C": "", "black": "23", "blackw": "1", "gate": "31"}
    expected |= {"muller (uk)": "2", "LODZ": "5", "grosse": "5", "京": "5", "plant a cy": "4"}
    assert {query: listed(browser, find, query) for query in expected} == expected
    find("#only-late").click()
    assert listed(browser, find, "black") == ""


def test_a_column_and_a_whole_value(browser, find):
    find("#whole-value").send_keys(Keys.SPACE)
    assert (listed(browser, find, "black"), listed(browser, find, "matt")) == ("2", "")
    find("#whole-value").send_keys(Keys.SPACE)
    Select(find("#filter-column")).select_by_visible_text("Site")
    assert (listed(browser, find, "north"), listed(browser, find, "plant b")) == ("3", "2")
    assert find("#count").text == "1 of 5 jobs, equal to “plant b” in Site"
    offered = "return [...document.getElementById('values').options].map(x => x.value)"
    assert set(browser.execute_script(offered)) == set(ORDERS["Site"])


def test_a_filtered_sheet_names_no_other_job(browser, open_page):
    find = open_page(in_order(job=["ours", "theirs", "ours too"], due=[9, 0, 9]))
    find("#filter").send_keys("ours")
    with on_paper(browser):
        assert "ours too" in (shown := find("body").text) and "theirs" not in shown
        assert "theirs" not in texts(browser, "#printed-chart text")


@pytest.mark.parametrize("count", [5, 100])
def test_the_chart_fits_what_is_listed(browser, open_page, count):
    customers = ["Bell"] * 300 + ["Holm", "Bell", "Bell"] * count + ["Bell"] * 100
    find = open_page(in_order(Customer=customers))
    find("#filter").send_keys("Holm")
    drawn, width = bars(browser, "on-time"), find("#drawing").rect["width"]
    assert 110 < drawn[0][0] < 0.2 * width and 0.8 * width < drawn[-1][1] < width
