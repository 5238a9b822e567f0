"""Looking at an HTML report in a browser."""

import re
from contextlib import contextmanager

import bnc


def in_order(**columns):
    """The report of jobs that take an hour each, and run in the order of their rows."""
    count = len(next(iter(columns.values())))
    return in_order_of(bnc.read({"p": [1] * count} | columns, unit="hours"))


def in_order_of(problem):
    return bnc.Report(problem, [(name, k, k + 1) for k, name in enumerate(problem.names)])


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


def after_scrolling(browser, script):
    """A scroll's event comes with the next frame."""
    wait = "requestAnimationFrame(() => requestAnimationFrame(arguments[0]))"
    browser.execute_async_script(f"{script}; {wait}")


def on_a_phone(browser):
    screen = {"width": 390, "height": 800, "deviceScaleFactor": 1, "mobile": True}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)


@contextmanager
def on_paper(browser):
    browser.execute_script("dispatchEvent(new Event('beforeprint'))")
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    try:
        yield
    finally:
        browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
