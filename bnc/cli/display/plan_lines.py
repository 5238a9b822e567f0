"""A plan's table and its summary, as lines that fit a terminal."""

import textwrap
from collections.abc import Iterator
from typing import Any

from rich.cells import cell_len, chop_cells
from rich.text import Text

from bnc.formats.escapes import printable
from bnc.model.dates import DAY, instant
from bnc.model.objective import objective_of
from bnc.model.problem import Problem, as_given
from bnc.model.problem.clock import written_time
from bnc.model.timeline import Timeline
from bnc.model.units import shown
from bnc.report.overview import Overview
from bnc.report.wording import (
    brief_text,
    has_day_ends,
    lateness_text,
    left_out_text,
    length_text,
    machine_labels,
    moment_text,
)

MOST_ROWS = 300
# What the user stated gives way to what the plan says, in this order.
SPARE_COLUMNS = ("weight", "release", "deadline", "set-up cost")
# As a last resort, these make room for the machines' names.
SPARE_FOR_MACHINE = ("pause", "set-up", "due")
# A name up to this long keeps its place in the row rather than those.
USUAL_NAME, SHORTEST_NAME, GAP = 20, 6, 2

DATES = {"release": "r", "deadline": "deadline", "due": "due"}

Columns = dict[str, list[str]]


def table_lines(timeline: Timeline, width: int, rule: str) -> Iterator[Text]:
    jobs, skipped = timeline.order[:MOST_ROWS], list(timeline.skipped)[:MOST_ROWS]
    names = ["job", *(printable(timeline.problem.names[j]) for j in (*jobs, *skipped))]
    longest = max(map(cell_len, names))
    columns = _fitted(timeline, jobs, width - min(longest, USUAL_NAME)) if jobs else {}
    widths = _widths(columns)
    cells = (list(columns), *zip(*columns.values(), strict=True))
    rows = ["".join(map(_flush_right, each, widths)) for each in cells]
    rows += [" " * GAP + left_out_text(timeline.skipped[j]) for j in skipped]
    used = max(map(cell_len, rows))
    room = min(longest, max(width - used, SHORTEST_NAME))
    styles = ["bold", *("red" * (j in timeline.late) for j in jobs), *["dim"] * len(skipped)]
    for k, (name, row, style) in enumerate(zip(names, rows, styles, strict=True)):
        # A name in pieces would be hard to read and to search for, so a long one stands above.
        lines = [name] if cell_len(name) <= room else [*chop_cells(name, width), ""]
        lines[-1] += " " * (room - cell_len(lines[-1])) + row
        yield Text("\n".join(map(str.rstrip, lines)), style)
        if k == 0:
            yield Text(rule * (room + used))
    if (more := len(timeline.problem) - len(jobs) - len(skipped)) > 0:
        yield Text(f"and {more:,} more: --report and --output save all", "italic")


def _flush_right(text: str, width: int) -> str:
    return " " * (width - cell_len(text)) + text


def summary_lines(overview: Overview, width: int, is_ascii: bool) -> Iterator[Text]:
    """The loads come first, so that many of them do not push the objective out of view."""
    loads = list(overview.loads.values())
    for k, figure in enumerate([*loads, *overview.figures], -len(loads)):
        amount, remark = figure.text, figure.remark
        line = f"{amount} ({remark})" if amount and remark else amount or remark
        line = folded(f"{printable(figure.label)}: {line}", width)
        yield Text(
            line.replace("·", "*").replace("×", "*") if is_ascii else line, "bold" * (k == 0)
        )


def folded(text: str, width: int) -> str:
    """A Chinese character, for one, takes two columns."""
    room = width
    while True:
        lines = textwrap.wrap(text, room, subsequent_indent="  ", break_on_hyphens=False)
        if max(map(cell_len, lines)) <= width or room <= width // 2:
            return "\n".join(lines)
        room -= 1


def _fitted(timeline: Timeline, jobs: list[int], room: int) -> Columns:
    """Dates lose their seconds and time zones, and then their years, only if nothing else helps."""
    problem = timeline.problem
    times = {heading: _times(problem, field, jobs) for heading, field in DATES.items()}
    for side, heading in enumerate(("start", "end")):
        times[heading] = [written_time(problem, timeline.spans[j][side]) for j in jobs]
    forms, limits = [""], ("due", "deadline") if has_day_ends(problem) else ()
    if problem.units.start is not None:
        dates = [instant(x) for heading in ("start", "end", "due") for x in times[heading] if x]
        is_one_year = max(dates) - min(dates) < 365 * DAY
        forms.append("%d %b %H:%M" if is_one_year else "%d%b%y %H:%M")
    for form in forms:
        texts = {
            h: [moment_text(x, form, h in limits) for x in column] for h, column in times.items()
        }
        columns = _columns(timeline, jobs, texts)
        for spare in (None, *SPARE_COLUMNS):
            columns = {heading: cells for heading, cells in columns.items() if heading != spare}
            if sum(_widths(columns)) <= room:
                return columns
    for spare in SPARE_FOR_MACHINE if problem.machines else ():
        if sum(_widths(columns)) > room:
            columns.pop(spare, None)
    return columns


def _widths(columns: Columns) -> list[int]:
    return [GAP + max(map(cell_len, (heading, *cells))) for heading, cells in columns.items()]


def _columns(timeline: Timeline, jobs: list[int], times: Columns) -> Columns:
    problem, costs = timeline.problem, timeline.setup_costs
    weights = None if objective_of(problem).has_listed_costs else as_given(problem, "w")
    machines = machine_labels(problem)
    columns = {
        "machine": [machines[timeline.machine_of[j]] for j in jobs] if machines else [],
        "release": times["release"],
        "deadline": times["deadline"],
        "weight": [brief_text(shown(weights[j])) for j in jobs] if weights else [],
        "set-up": [length_text(problem, timeline.setups.get(j)) for j in jobs],
        "set-up cost": [brief_text(shown(costs[j])) if j in costs else "" for j in jobs],
        "start": times["start"],
        "end": times["end"],
        "pause": [length_text(problem, timeline.pauses.get(j)) for j in jobs],
        "due": times["due"],
        "lateness": [lateness_text(problem, timeline.lateness[j]) for j in jobs],
    }
    return {heading: cells for heading, cells in columns.items() if any(cells)}


def _times(problem: Problem, field: str, jobs: list[int]) -> list[Any]:
    if (given := as_given(problem, field)) is None:
        return []
    return [None if given[j] is None else written_time(problem, given[j]) for j in jobs]
