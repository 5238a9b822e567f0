"""The report as one HTML file. Its summary and its table need no script."""

import base64
import hashlib
import html
import json
from collections.abc import Callable
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from importlib.resources import files
from string import Template
from typing import Any

from bnc.formats.escapes import printable
from bnc.model.breaks import Span
from bnc.model.plan_table import PlanColumn
from bnc.model.problem import Problem, as_given
from bnc.model.problem.clock import clock_hour, has_clock
from bnc.model.source import ClockTime
from bnc.model.timeline import Timeline
from bnc.model.units import Exact
from bnc.report.overview import Figure, Overview
from bnc.report.scorecard import time_unit
from bnc.report.wording import brief_text, length_text, time_text

EPOCH, MILLISECOND, HOUR = datetime(1970, 1, 1), timedelta(milliseconds=1), 3_600_000
# A column with a longer text may wrap.
LONGEST_UNWRAPPED = 26


def page_of(overview: Overview, columns: list[PlanColumn]) -> str:
    timeline, problem = overview.timeline, overview.timeline.problem
    script = "\n".join(['"use strict";', *map(_part, ("axis.js", "chart.js", "controls.js"))])
    span = " to ".join(time_text(problem, time) for time in (timeline.start, timeline.end))
    notes = [f"{label.capitalize()}: {text}" for label, text in overview.remarks]
    notes += ["This objective ignores the due dates."] * overview.ignores_due_dates
    return Template(_part("page.html")).substitute(
        name=_escaped(overview.name),
        verdict=_escaped(overview.verdict),
        scope=f"{len(problem):,} job{'s' * (len(problem) > 1)}, from {span}",
        remark="".join(f'<p class="remark">{_escaped(note)}</p>' for note in notes),
        figures="\n".join(map(_figure, overview.scores)),
        gains="\n".join(map(_figure, overview.gains)),
        header="".join(_heading(problem, column) for column in columns),
        rows="\n".join(_rows(timeline, columns)),
        # Nothing that the user wrote is in it: the chart takes its words from the table.
        chart=json.dumps(_chart(timeline), separators=(",", ":")),
        style=_part("page.css"),
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _part(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


def _escaped(text: str) -> str:
    return html.escape("\n".join(map(printable, text.split("\n"))))


def _figure(figure: Figure) -> str:
    value, unit = figure.amount
    return (
        f"<div><dt>{figure.label}</dt><dd><b>{value or '–'}</b> {unit}"
        f"<small>{_escaped(figure.remark)}</small></dd></div>"
    )


def _heading(problem: Problem, column: PlanColumn) -> str:
    has_unit = column.is_length and problem.units.name and not has_clock(problem)
    unit = f" <small>({time_unit(problem)})</small>" if has_unit else ""
    # Chromium would leave a true button out of the header that it repeats on each printed page.
    button = f'<span role="button" tabindex="0">{_escaped(column.heading)}{unit}</span>'
    return f'<th scope="col"{_kind(column)}>{button}</th>'


def _kind(column: PlanColumn) -> str:
    filled = [value for value in column.values if value is not None]
    if all(isinstance(x, int | float | Decimal) and not isinstance(x, bool) for x in filled):
        return ' class="number"'
    is_long = any(len(brief_text(cell)) > LONGEST_UNWRAPPED for cell in column.written)
    return ' class="long"' * is_long


def _rows(timeline: Timeline, columns: list[PlanColumn]) -> list[str]:
    problem, cells = timeline.problem, []
    for column in columns:
        kind, tags = _kind(column), []
        for value, written in zip(column.values, column.written, strict=True):
            key = _sort_key(value)
            text = _escaped(brief_text(written))
            if column.is_length and value is not None and has_clock(problem):
                text = brief_text(ClockTime(value / clock_hour(problem)))
            tags.append(f"<td{kind}{'' if key is None else f' data-key={key}'}>{text}</td>")
        cells.append(tags)
    marks = (' class="late"' * (j in timeline.late) for j in timeline.order)
    return [f"<tr{mark}>{''.join(row)}</tr>" for mark, *row in zip(marks, *cells, strict=True)]


def _sort_key(value: Any) -> float | None:
    """None for text."""
    if isinstance(value, date):
        return _milliseconds(value)
    if isinstance(value, timedelta):
        return value / timedelta(hours=1)
    return float(value) if isinstance(value, int | float | Decimal) else None


def _milliseconds(moment: date) -> float:
    """By the planner's wall clock, whatever the time zone of the reader's browser."""
    if not isinstance(moment, datetime):
        moment = datetime(moment.year, moment.month, moment.day)
    return round((moment.replace(tzinfo=None) - EPOCH) / MILLISECOND, 3)


def _axis(problem: Problem) -> tuple[str, Callable[[Exact], float]]:
    """Its kind, and the place of a time on it."""
    if problem.units.start is not None:
        return "dates", lambda time: _sort_key(problem.units.shown_time(time)) or 0
    if has_clock(problem):
        return "clock", lambda time: float(time * HOUR / clock_hour(problem))
    return "numbers", float


def _chart(timeline: Timeline) -> dict[str, Any]:
    problem, jobs = timeline.problem, []
    kind, x = _axis(problem)
    marks = {"release": "r", "due": "due", "deadline": "deadline"}
    dates = {key: as_given(problem, field) for key, field in marks.items()}
    if not any(dates["release"]):
        del dates["release"]

    def pieces(span: Span) -> list[list[float]]:
        return [list(map(x, piece)) for piece in timeline.pieces(span)]

    for j in timeline.order:
        job: dict[str, Any] = {"runs": pieces(timeline.spans[j])}
        job |= {key: x(times[j]) for key, times in dates.items() if times and times[j] is not None}
        if j in timeline.setups:
            job["setup"] = pieces(timeline.setup_span(j))
        if j in timeline.late:
            unit = "" if has_clock(problem) or not problem.units.name else problem.units.name
            by = length_text(problem, timeline.late[j])
            job["late"] = " ".join([by, unit.removesuffix("s") if by == "1" else unit, "late"])
        jobs.append(job)
    # The chart shows dates that lie up to a quarter of its length outside it.
    off = [
        list(map(x, span)) for span in timeline.time_off(Fraction(timeline.end - timeline.start, 3))
    ]
    return {"axis": kind, "unit": problem.units.name, "off": off, "jobs": jobs}
