"""The report as one HTML file. Its summary, its notes and its table need no script."""

import base64
import hashlib
import html
import json
from importlib.resources import files
from itertools import repeat
from string import Template

from bnc.formats.escapes import printable
from bnc.model.breaks import Span
from bnc.model.plan_table import PlanColumn
from bnc.model.problem import Problem
from bnc.model.problem.clock import clock_hour, has_clock
from bnc.model.source import ClockTime
from bnc.model.timeline import Timeline
from bnc.model.units import SECONDS_IN
from bnc.report.chart_data import chart_data
from bnc.report.figures import Figure
from bnc.report.overview import Overview
from bnc.report.sort_keys import SortKeys, sort_keys
from bnc.report.wording import brief_text, duration_text, long_length_text, time_text

# In this order they make one script, whose last part starts it.
SCRIPTS = "plan axis names chart view details table filter print start"
# With several machines these come before the last. The page of one machine carries none of that.
MACHINE_SCRIPTS = "lanes machines"
# A column with a longer text may wrap.
LONGEST_UNWRAPPED = 26
# More would push the chart out of view.
MOST_OPEN_LOADS = 12


def page_of(overview: Overview, columns: list[PlanColumn], extent: Span | None = None) -> str:
    """With the `extent` of two plans' times, it is for a frame beside that of the other."""
    timeline, loads, is_framed = overview.timeline, overview.loads, extent is not None
    script, chart = script_of(overview, is_framed), chart_data(timeline, overview.changes, extent)
    styles = ["page", *["machines"] * bool(loads), *["framed"] * is_framed]
    remarks = [f"{label.capitalize()}: {text}" for label, text in overview.remarks]
    header, rows = _table(timeline, columns)
    return Template(asset("page.html")).substitute(
        name=escaped(overview.name),
        verdict=escaped(overview.verdict),
        scope=_scope(timeline),
        remark="".join(f'<p class="remark">{escaped(remark)}</p>' for remark in remarks),
        notes=_notes(overview.notes),
        figures="\n".join(map(_figure, overview.scores)),
        gains="\n".join(map(_figure, overview.gains)),
        loads=_loads(loads),
        header=header,
        rows=rows,
        # Nothing that the user wrote is in it, so it needs no escapes.
        chart=json.dumps(chart, separators=(",", ":")),
        style="".join(asset(f"{name}.css") for name in styles),
        script=script,
        digest=digest_of(script),
    )


def script_of(overview: Overview, is_framed: bool) -> str:
    *parts, last = SCRIPTS.split()
    parts += MACHINE_SCRIPTS.split() * bool(overview.timeline.problem.machines)
    parts += [*["twins"] * is_framed, last]
    return "\n".join(['"use strict";', *(asset(f"{name}.js") for name in parts)])


def digest_of(script: str) -> str:
    return base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()


def _scope(timeline: Timeline) -> str:
    problem, count = timeline.problem, len(timeline.order)
    if not count:
        return "Every job is left out"
    span = " to ".join(time_text(problem, time) for time in (timeline.start, timeline.end))
    more = f", and {len(timeline.skipped):,} left out" * bool(timeline.skipped)
    machines = f" on {len(problem.machines)} machines" if problem.machines else ""
    return f"{count:,} job{'s' * (count > 1)}{machines}, from {span}{more}"


def asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


def escaped(text: str) -> str:
    return html.escape("\n".join(map(printable, text.split("\n"))))


def _figure(figure: Figure) -> str:
    value, unit = figure.amount
    kind = ' class="words"' * (" " in value)
    return (
        f"<div><dt>{figure.label}</dt><dd><b{kind}>{value or '–'}</b> {unit}"
        f"<small>{escaped(figure.remark)}</small></dd></div>"
    )


def _loads(loads: dict[str, Figure]) -> str:
    items = "".join(
        f'<div><dt>{escaped(name)}</dt><dd><meter max="100" value="{load.value}"></meter>'
        f"<b>{load.text}</b><small>{escaped(load.remark)}</small></dd></div>"
        for name, load in loads.items()
    )
    state, summary = " open" * (len(loads) <= MOST_OPEN_LOADS), "<summary>Load by machine</summary>"
    return items and f'<details id="loads"{state}>{summary}<dl>{items}</dl></details>'


def _notes(notes: list[str]) -> str:
    items = "".join(f"<li>{escaped(note)}</li>" for note in notes)
    summary = "<summary>Notes on this plan</summary>"
    return items and f'<details class="remark notes" open>{summary}<ul>{items}</ul></details>'


def _table(timeline: Timeline, columns: list[PlanColumn]) -> tuple[str, str]:
    """Its headings, and its rows."""
    orders = sort_keys(timeline.problem, columns)
    # Names sort as text, even those that look like numbers or dates.
    orders[1] = SortKeys([None] * len(timeline.problem), are_numbers=False)
    tags = (_column(timeline.problem, *each) for each in zip(columns, orders, strict=True))
    header, *rows = map("".join, zip(*tags, strict=True))
    kinds = dict.fromkeys(timeline.late, "late") | dict.fromkeys(timeline.skipped, "skipped")
    marks = (f' class="{kinds[j]}"' if j in kinds else "" for j in timeline.listed)
    return header, "\n".join(f"<tr{mark}>{row}</tr>" for mark, row in zip(marks, rows, strict=True))


def _column(problem: Problem, column: PlanColumn, order: SortKeys) -> list[str]:
    """The tag of its heading, and that of each cell."""
    texts, unit = _texts(problem, column)
    is_long = max(map(len, texts)) > LONGEST_UNWRAPPED
    kind = ' class="number"' if order.are_numbers else ' class="long"' * is_long
    heading = escaped(column.heading) + f" <small>({unit})</small>" * (unit is not None)
    # Chromium would leave a true button out of the header that it repeats on each printed page.
    tags = [f'<th scope="col"{kind}><span role="button" tabindex="0">{heading}</span></th>']
    for text, key in zip(texts, order.keys, strict=True):
        tags.append(f"<td{kind}{'' if key is None else f' data-key={key}'}>{escaped(text)}</td>")
    return tags


def _texts(problem: Problem, column: PlanColumn) -> tuple[list[str], str | None]:
    """The cells, and a unit for the heading. Lengths take the form that the longest needs."""
    if not column.is_length:
        return list(map(brief_text, column.written, column.number_formats or repeat(None))), None
    unit, lengths = problem.units.name, column.values
    longest = max(map(abs, filter(None, lengths)), default=0)
    in_seconds = SECONDS_IN[unit] if unit else 0
    if long_length_text(problem, longest) and longest * in_seconds >= SECONDS_IN["days"]:
        return ["" if x is None else duration_text(x * in_seconds) for x in lengths], None
    if has_clock(problem):
        hour = clock_hour(problem)
        return ["" if x is None else brief_text(ClockTime(x / hour)) for x in lengths], None
    return list(map(brief_text, lengths)), unit
