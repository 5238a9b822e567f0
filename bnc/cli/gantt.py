"""A Gantt chart in a few lines of text."""

from bisect import bisect_right
from itertools import groupby

from rich.cells import cell_len
from rich.text import Text

from bnc.formats.escapes import printable
from bnc.model.breaks import Span
from bnc.model.timeline import Timeline
from bnc.model.units import Exact
from bnc.report.wording import time_text

# Two that alternate, two for late jobs, and one each for a set-up, time off and idle time.
SHADES, ASCII_SHADES = "█▓▒░/_·", "#=!x/_."
STYLES = ("blue", "blue", "red", "red", "yellow", "dim", "dim")
LATE, SETUP, OFF, IDLE = 2, 4, 5, 6
LABEL_LINES, CELLS_FOR_A_BREAK = 2, 4


def gantt(timeline: Timeline, width: int, is_ascii: bool) -> Text:
    """The machine from the first start to the last end, with the names that fit above it."""
    problem, first = timeline.problem, timeline.start
    breaks = _longest(list(timeline.time_off()), width // CELLS_FOR_A_BREAK)
    ends_of_breaks, worked = [end for _, end in breaks], timeline.calendar.worked
    scale = (width - len(breaks)) / float(worked(timeline.end) - worked(first) or 1)
    cells, labels, count = [IDLE] * width, [""] * LABEL_LINES, 0

    def cell_at(time: Exact) -> int:
        """Time off would crowd out the work, so that a break takes one cell however long it is."""
        work = round(float(worked(time) - worked(first)) * scale)
        return min(work + bisect_right(ends_of_breaks, time), width)

    def paint(span: Span, shade: int) -> range:
        covered = range(*map(cell_at, span))
        cells[covered.start : covered.stop] = [shade] * len(covered)
        return covered

    for j in timeline.order:
        if j in timeline.setups:
            paint(timeline.setup_span(j), SETUP)
        if not (covered := paint(timeline.spans[j], LATE * (j in timeline.late) + count % 2)):
            continue
        count, left, name = count + 1, covered[0], printable(problem.names[j])
        for row, line in enumerate(labels if left + cell_len(name) <= width else ()):
            if cell_len(line) <= left:
                labels[row] = f"{line}{' ' * (left - cell_len(line))}{name} "
                break
    for span in breaks:
        paint(span, OFF)
    shades = ASCII_SHADES if is_ascii else SHADES
    bar = [(shades[shade] * len(list(run)), STYLES[shade]) for shade, run in groupby(cells)]
    keys = [f"{shades[LATE:SETUP]} late"] * bool(timeline.late)
    keys += [
        f"{shades[k]} {what}" for k, what in ((SETUP, "set-up"), (OFF, "time off")) if k in cells
    ]
    key, ends = "  ".join(keys), [time_text(problem, time) for time in (first, timeline.end)]
    room = width - sum(map(len, ends))
    is_between = len(key) + 2 <= room
    axis = ends[0] + (key * is_between).center(room) + ends[1] + f"\n{key}" * (not is_between)
    above = [line.rstrip() + "\n" for line in reversed(labels) if line]
    return Text.assemble(*above, *bar, "\n", axis)


def _longest(breaks: list[Span], most: int) -> list[Span]:
    """All the breaks of one length are kept, or none of them."""
    lengths = sorted((end - start for start, end in breaks), reverse=True)
    too_short = lengths[most] if len(lengths) > most else 0
    return [(start, end) for start, end in breaks if end - start > too_short]
