"""The page of two plans, in a browser."""

import pytest

import bnc

TIMES = "return [timeAt(0), timeAt(plotWidth())]"


def test_both_charts_show_the_same_times(open_page, browser):
    problem = bnc.Problem([2, 3], names=["A", "B"])
    late = [("B", 30, 33), ("A", 40, 42)]
    open_page(bnc.compare(problem, [("A", 0, 2), ("B", 2, 5)], late))

    def in_frame(k, script):
        browser.switch_to.frame(k)
        value = browser.execute_script(script)
        browser.switch_to.default_content()
        return value

    first, last = in_frame(0, TIMES)
    assert first <= 0 and last >= 42 and in_frame(1, TIMES) == pytest.approx([first, last])
    in_frame(1, "zoomBy(4)")
    assert in_frame(0, TIMES) == pytest.approx(in_frame(1, TIMES)) != [first, last]
