"""A Gantt chart in a few lines of text."""

from bisect import bisect_right
from itertools import groupby

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from bnc.formats.escapes import printable
from bnc.model.breaks import Span, shared_time_off
from bnc.model.timeline import Timeline
from bnc.model.units import Exact
from bnc.report.wording import machine_labels, time_text

# Two that alternate, two for late jobs, and one each for a set-up, time off and idle time.
SHADES, ASCII_SHADES = "█▓▒░/_·", "#=!x/_."
STYLES = ("blue", "blue", "red", "red", "yellow", "dim", "dim")
LATE, SETUP, OFF, IDLE = 2, 4, 5, 6
# The lines of names above one lane, and above all together.
LABEL_LINES, MOST_LABEL_LINES = 2, 10
CELLS_FOR_A_BREAK = 4


class _Scale:
    """The cell of each time. Time off that all machines share would crowd out the work, so that
    such a break takes one cell however long it is."""

    def __init__(self, timeline: Timeline, breaks: list[Span], width: int) -> None:
        self.width, self.breaks = width, _longest(breaks, width // CELLS_FOR_A_BREAK)
        self._ends = [end for _, end in self.breaks]
        self._worked = shared_time_off(timeline.calendars).worked
        self._first = self._worked(timeline.start)
        work = self._worked(timeline.end) - self._first
        self._factor = (width - len(self.breaks)) / float(work or 1)

    def cell_at(self, time: Exact) -> int:
        work = round(float(self._worked(time) - self._first) * self._factor)
        return min(work + bisect_right(self._ends, time), self.width)


def gantt(timeline: Timeline, width: int, is_ascii: bool) -> Text:
    """Each machine from the first start to the last end, with the names that fit above it."""
    problem, off, shades = timeline.problem, timeline.time_off(), (SHADES, ASCII_SHADES)[is_ascii]
    titles = [f"{name} " for name in machine_labels(problem)] or [""]
    margin = min(max(map(cell_len, titles)), width // 2)
    scale, indent = _Scale(timeline, off.shared, width - margin), " " * margin
    label_lines = min(MOST_LABEL_LINES // len(titles), LABEL_LINES)
    chart, used = Text(), set[int]()
    for title, load, own in zip(titles, timeline.loads, off.own, strict=True):
        cells, labels = _lane(timeline, load.jobs, own, scale, label_lines)
        used.update(cells)
        chart.append("".join(f"{indent}{line.rstrip()}\n" for line in reversed(labels) if line))
        chart.append(set_cell_size(title, margin))
        for shade, run in groupby(cells):
            chart.append(shades[shade] * len(list(run)), STYLES[shade])
        chart.append("\n")
    keys = [f"{shades[LATE:SETUP]} late"] * bool(timeline.late)
    keys += [
        f"{shades[k]} {what}" for k, what in ((SETUP, "set-up"), (OFF, "time off")) if k in used
    ]
    key, ends = "  ".join(keys), [time_text(problem, x) for x in (timeline.start, timeline.end)]
    room = scale.width - sum(map(len, ends))
    is_between = len(key) + 2 <= room
    axis = ends[0] + (key * is_between).center(room) + ends[1]
    return chart.append(indent + axis + f"\n{indent}{key}" * (not is_between))


def _lane(
    timeline: Timeline, jobs: list[int], own_breaks: list[Span], scale: _Scale, label_lines: int
) -> tuple[list[int], list[str]]:
    """The shade of each cell, and the lines of names from the nearest up."""
    cells, labels, count = [IDLE] * scale.width, [""] * label_lines, 0

    def paint(span: Span, shade: int) -> range:
        covered = range(*map(scale.cell_at, span))
        cells[covered.start : covered.stop] = [shade] * len(covered)
        return covered

    for j in jobs:
        if j in timeline.setups:
            paint(timeline.setup_span(j), SETUP)
        if not (covered := paint(timeline.spans[j], LATE * (j in timeline.late) + count % 2)):
            continue
        count, left, name = count + 1, covered[0], printable(timeline.problem.names[j])
        for row, line in enumerate(labels if left + cell_len(name) <= scale.width else ()):
            if cell_len(line) <= left:
                labels[row] = f"{line}{' ' * (left - cell_len(line))}{name} "
                break
    for span in (*scale.breaks, *own_breaks):
        paint(span, OFF)
    return cells, labels


def _longest(breaks: list[Span], most: int) -> list[Span]:
    """All the breaks of one length are kept, or none of them."""
    lengths = sorted((end - start for start, end in breaks), reverse=True)
    too_short = lengths[most] if len(lengths) > most else 0
    return [(start, end) for start, end in breaks if end - start > too_short]
