"""A Gantt chart in a few lines of text."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from rich.cells import cell_len
from rich.text import Text

from bnc.formats.escapes import printable
from bnc.model.problem import Problem
from bnc.model.schedule import Slot, late_jobs
from bnc.model.units import Time

# Two that alternate, two for late jobs, and idle time.
SHADES, ASCII_SHADES = "█▓▒░·", "#=!x."
LABEL_LINES = 2


def as_text(value: Time | None) -> str:
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds" if value.second else "minutes")
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def gantt(problem: Problem, schedule: Sequence[Slot], width: int, is_ascii: bool) -> Text:
    """The machine from the first start to the last end, with the names that fit above it."""
    times: list[Any] = [time for slot in schedule for time in slot[1:]]
    first, last = min(times), max(times)
    shades, late = ASCII_SHADES if is_ascii else SHADES, late_jobs(problem, schedule)
    bar, labels, count = Text(), [""] * LABEL_LINES, 0
    for slot, start, end in zip(schedule, times[::2], times[1::2], strict=True):
        if start == end:
            continue
        left, right = (round(width * ((time - first) / (last - first))) for time in (start, end))
        if left == right:
            continue
        bar.append(shades[-1] * (left - len(bar)), "dim")
        is_late, name = slot.job in late, printable(slot.job)
        bar.append(shades[2 * is_late + count % 2] * (right - left), "red" if is_late else "blue")
        count += 1
        for row, line in enumerate(labels if left + cell_len(name) <= width else ()):
            if cell_len(line) <= left:
                labels[row] = f"{line}{' ' * (left - cell_len(line))}{name} "
                break
    bar.append(shades[-1] * (width - len(bar)), "dim")
    key = f"{shades[2:4]} late" * bool(late)
    ends = as_text(first), as_text(last)
    axis = ends[0] + key.center(width - sum(map(len, ends))) + ends[1]
    above = [line.rstrip() + "\n" for line in reversed(labels) if line]
    return Text.assemble(*above, bar, "\n", axis)
