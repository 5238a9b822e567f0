"""A plan's table and its summary, as lines that fit a terminal."""

import textwrap
from collections.abc import Iterator
from datetime import datetime

from rich.cells import cell_len, chop_cells
from rich.text import Text

from bnc.formats.escapes import printable
from bnc.formats.wording import brief_text, figures, lateness_text, length_text, time_text
from bnc.model.problem import as_given
from bnc.model.scorecard import Scorecard
from bnc.model.timeline import Timeline
from bnc.model.units import shown

MOST_ROWS = 300
# What the user stated gives way to what the plan says, in this order.
SPARE_COLUMNS = ("weight", "release", "deadline")
# A name up to this long is not folded to make room for those.
USUAL_NAME, SHORTEST_NAME, GAP = 20, 6, 2

Columns = dict[str, list[str]]


def table_lines(timeline: Timeline, width: int, rule: str) -> Iterator[Text]:
    jobs = timeline.order[:MOST_ROWS]
    names = ["job", *(printable(timeline.problem.names[j]) for j in jobs)]
    longest = max(map(cell_len, names))
    columns = _fitted(timeline, _columns(timeline, jobs), width - min(longest, USUAL_NAME))
    widths = [GAP + max(map(len, (heading, *cells))) for heading, cells in columns.items()]
    room = min(longest, max(width - sum(widths), SHORTEST_NAME))
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    styles = ["bold", *("red" * (j in timeline.late) for j in jobs)]
    for k, (name, cells, style) in enumerate(zip(names, rows, styles, strict=True)):
        first, *rest = chop_cells(name, room) or [""]
        line = first + " " * (room - cell_len(first)) + "".join(map(str.rjust, cells, widths))
        yield Text("\n".join([line.rstrip(), *rest]), style)
        if k == 0:
            yield Text(rule * (room + sum(widths)))
    if (more := len(timeline.order) - len(jobs)) > 0:
        yield Text(f"and {more:,} more: --report and --output save all", "italic")


def summary_lines(card: Scorecard, width: int, is_ascii: bool) -> Iterator[Text]:
    for k, figure in enumerate(figures(card)):
        amount = " ".join(figure.amount(card.timeline.problem)).strip()
        line = (
            f"{amount} ({figure.remark})" if amount and figure.remark else amount or figure.remark
        )
        line = textwrap.fill(f"{figure.label}: {line}", width, subsequent_indent="  ")
        yield Text(line.replace("·", "*") if is_ascii else line, "bold" * (k == 0))


def _columns(timeline: Timeline, jobs: list[int]) -> Columns:
    problem, columns = timeline.problem, Columns()
    for heading, field in (("release", "r"), ("deadline", "deadline")):
        if (times := as_given(problem, field)) is not None:
            columns[heading] = [time_text(problem, times[j]) for j in jobs]
    if problem.objective != "costs":
        weights = as_given(problem, "w")
        columns["weight"] = [brief_text(shown(weights[j])) for j in jobs]
    if timeline.setups:
        columns["set-up"] = [length_text(problem, timeline.setups.get(j)) for j in jobs]
    for side, heading in enumerate(("start", "end")):
        columns[heading] = [time_text(problem, timeline.spans[j][side]) for j in jobs]
    if timeline.pauses:
        columns["pause"] = [length_text(problem, timeline.pauses.get(j)) for j in jobs]
    if (dues := as_given(problem, "due")) is not None:
        columns["due"] = [time_text(problem, dues[j]) for j in jobs]
        columns["lateness"] = [lateness_text(problem, timeline.lateness[j]) for j in jobs]
    return columns


def _fitted(timeline: Timeline, columns: Columns, room: int) -> Columns:
    def fits(columns: Columns) -> bool:
        return sum(GAP + max(map(len, (h, *cells))) for h, cells in columns.items()) <= room

    choices = [columns]
    if timeline.problem.units.start is not None:
        choices.append(columns | _short_dates(columns))
    for choice in choices:
        for count in range(len(SPARE_COLUMNS) + 1):
            kept = {h: cells for h, cells in choice.items() if h not in SPARE_COLUMNS[:count]}
            if fits(kept):
                return kept
    return kept


def _short_dates(columns: Columns) -> Columns:
    """Without seconds and time zones, and without years if all are within one."""
    dates = {
        heading: [datetime.fromisoformat(cell) if cell else None for cell in columns[heading]]
        for heading in ("release", "deadline", "start", "end", "due")
        if heading in columns
    }
    shown_dates = [date for heading in ("start", "end", "due") for date in dates.get(heading, ())]
    known = list(filter(None, shown_dates))
    form = "%d %b %H:%M" if (max(known) - min(known)).days < 365 else "%d%b%y %H:%M"
    return {h: [f"{x:{form}}" if x else "" for x in cells] for h, cells in dates.items()}
