"""What the page's script needs to draw the chart. It takes the user's words from the table."""

from bisect import bisect_left
from collections.abc import Callable
from datetime import datetime, timedelta
from fractions import Fraction
from itertools import pairwise
from typing import Any

from bnc.model.breaks import Span
from bnc.model.dates import instant
from bnc.model.problem import Problem, as_given
from bnc.model.problem.clock import clock_hour, has_clock
from bnc.model.result import Changes
from bnc.model.timeline import Timeline
from bnc.model.units import SECONDS_IN, Exact
from bnc.report.change_lines import exact_moment
from bnc.report.wording import left_out_text, length_text, long_length_text

MILLISECOND, HOUR = timedelta(milliseconds=1), 3_600_000
DATES = {"release": "r", "due": "due", "deadline": "deadline"}
# No country changes its clocks twice in a week. A plan of centuries is searched in longer steps.
WEEK, MOST_STEPS = SECONDS_IN["weeks"], 5000


def chart_data(
    timeline: Timeline, changes: Changes | None, extent: Span | None = None
) -> dict[str, Any]:
    """`extent` has the times that it shares with another chart."""
    problem, jobs = timeline.problem, {}
    kind, x = _axis(problem)
    dates = {key: as_given(problem, field) for key, field in DATES.items()}
    if not any(dates["release"]):
        del dates["release"]

    def placed(spans: list[Span]) -> list[list[float]]:
        return [list(map(x, span)) for span in spans]

    for j in timeline.order:
        job: dict[str, Any] = {"runs": placed(timeline.pieces(j, timeline.spans[j]))}
        job |= {key: x(times[j]) for key, times in dates.items() if times and times[j] is not None}
        if j in timeline.setups:
            job["setup"] = placed(timeline.pieces(j, timeline.setup_span(j)))
        if j in timeline.late:
            job["late"] = _late_by(problem, timeline.late[j])
        if problem.machines:
            job["machine"] = timeline.machine_of[j]
        jobs[problem.names[j]] = job
    for j, cost in timeline.skipped.items():
        jobs[problem.names[j]] = {"runs": [], "skipped": left_out_text(cost)}
    # The chart shows dates that lie up to a quarter of its length outside it.
    first, last = extent or (timeline.start, timeline.end)
    margin = Fraction(last - first, 3) + max(timeline.start - first, last - timeline.end)
    off = timeline.time_off(margin)
    chart: dict[str, Any] = {
        "axis": kind,
        "unit": problem.units.name,
        "start": x(timeline.start),
        "off": placed(off.shared),
        "clocks": _clocks(problem, timeline.start - margin, timeline.end + margin, x),
        "jobs": list(jobs.values()),
    }
    if extent is not None:
        length = Fraction(last - first or 1)
        chart["extent"] = x(first - length / 60), x(last + length / 20)
    if problem.machines:
        # Many machines may have the same, and a year of shifts is long.
        numbers = {own: k for k, own in enumerate(dict.fromkeys(map(tuple, off.own)))}
        chart["ownOff"] = [placed(list(own)) for own in numbers]
        chart["calendars"] = [numbers[tuple(own)] for own in off.own]
    if changes is not None:
        # Two plans that are compared have no time between them.
        chart |= {} if changes.now is None else {"now": x(exact_moment(problem, changes.now))}
        for name, old_start in changes.moved.items():
            jobs[name] |= {"change": "moved", "was": x(exact_moment(problem, old_start))}
        for change, names in (("added", changes.added), ("started", changes.started)):
            for name in names:
                jobs[name]["change"] = change
    return chart


def _late_by(problem: Problem, lateness: Exact) -> str:
    if words := long_length_text(problem, lateness):
        return f"{words} late"
    unit = "" if has_clock(problem) or not problem.units.name else problem.units.name
    by = length_text(problem, lateness)
    return " ".join(filter(None, [by, unit.removesuffix("s") if by == "1" else unit, "late"]))


def _axis(problem: Problem) -> tuple[str, Callable[[Exact], float]]:
    """Its kind, and the place of a time on it. Dates count the milliseconds from 1970, on a clock
    that stays as it is at the start."""
    if (start := problem.units.start) is not None:
        zero, size = instant(start.replace(tzinfo=None)) / MILLISECOND, 1000 * _seconds(problem)
        return "dates", lambda time: round(zero + float(time * size), 3)
    if has_clock(problem):
        return "clock", lambda time: float(time * HOUR / clock_hour(problem))
    return "numbers", float


def _seconds(problem: Problem) -> int:
    return SECONDS_IN[problem.units.name or "seconds"]


def _clocks(
    problem: Problem, first: Exact, last: Exact, x: Callable[[Exact], float]
) -> list[tuple[float, float]]:
    """Places on the axis, each with how far the planner's clock is ahead of it from there on."""
    if (start := problem.units.start) is None or start.tzinfo is None:
        return []
    size = _seconds(problem)

    def ahead(second: int) -> float:
        moment = problem.units.shown_time(Fraction(second, size))
        assert isinstance(moment, datetime)
        passed = moment.replace(tzinfo=None) - start.replace(tzinfo=None)
        return passed / MILLISECOND - 1000 * second

    def change_between(a: int, b: int) -> int:
        return a + bisect_left(range(a, b), True, key=lambda second: ahead(second) != ahead(a))

    begin, end = int(first * size), int(last * size)
    samples = [*range(begin, end, max(WEEK, (end - begin) // MOST_STEPS)), end]
    changes = (change_between(a, b) for a, b in pairwise(samples) if ahead(a) != ahead(b))
    return [(x(Fraction(second, size)), ahead(second)) for second in (begin, *changes)]
