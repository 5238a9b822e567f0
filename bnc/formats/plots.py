"""Charts, as SVG, PNG or PDF."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from bnc.formats.escapes import printable
from bnc.formats.writing import require_writable, write_bytes
from bnc.model.problem import Problem, as_given
from bnc.model.result import Standing
from bnc.model.schedule import Slot, late_jobs
from bnc.model.units import Time
from bnc.openshop.check import Operation
from bnc.support.errors import InputError, InputWarning
from bnc.support.extras import require_package

# Past these, labels would overlap.
MOST_LABELLED_ROWS, MOST_LABELLED_TIME = 60, 45
LONGEST_LABEL, BOUNDS_HEIGHT, CLOSE_GAP = 40, 1.8, 0.05
ON_TIME, LATE = "tab:blue", "tab:red"


def require_plot(path: Path) -> None:
    """Fail now, rather than after a long solve."""
    if path.suffix.lower() not in (".svg", ".png", ".pdf"):
        raise InputError(f"{path}: the plot's name must end in .svg, .png or .pdf")
    require_package("matplotlib", "--plot")
    require_writable(path)


@contextmanager
def chart(path: Path, title: str, size: tuple[float, float]) -> Iterator[Any]:
    """Axes to draw on, which are then saved. A name with $ in it stays text."""
    require_package("matplotlib", "a plot")
    from matplotlib import rc_context
    from matplotlib.figure import Figure
    from matplotlib.text import Text

    with rc_context({"text.parse_math": False}), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        figure = Figure(figsize=size, layout="constrained")
        yield figure.add_subplot(title=title)
        for text in figure.findobj(Text):
            text.set_text(printable(text.get_text()))
        image = io.BytesIO()
        figure.savefig(image, format=path.suffix[1:].lower(), dpi=150)
    write_bytes(path, image.getvalue())
    _mention(path, caught)


def _mention(path: Path, caught: list[warnings.WarningMessage]) -> None:
    """Matplotlib warns of each character that its font lacks, each time that it draws it."""
    lacking = []
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        if glyph := re.match(r"Glyph (\d+)", message):
            lacking.append(chr(int(glyph[1])))
        elif "does not support" not in message:
            warnings.warn(f"{path}: {message}", InputWarning, stacklevel=2)
    if lacking:
        message = f"{path}: the font lacks {''.join(lacking[:20])}, so some names show boxes"
        warnings.warn(message, InputWarning, stacklevel=2)


def draw_schedule(
    path: Path, title: str, problem: Problem, schedule: Sequence[Slot], history: Sequence[Standing]
) -> None:
    """A row for each job, in the order in which they run, and under them the bounds over time."""
    index = {name: j for j, name in enumerate(problem.names)}
    jobs, rows = [index[slot.job] for slot in schedule], range(len(schedule))
    marks = {"release": ("r", ">"), "due": ("due", "d"), "deadline": ("deadline", "x")}
    late, is_labelled = late_jobs(problem, schedule), len(rows) <= MOST_LABELLED_ROWS
    height = 1.4 + 0.18 * min(len(rows), MOST_LABELLED_ROWS)
    with chart(path, title, (10, height + BOUNDS_HEIGHT)) as axes:
        from matplotlib.dates import ConciseDateFormatter, date2num

        def x(time: Time) -> Any:
            return date2num(time) if isinstance(time, datetime) else time

        grid = axes.figure.add_gridspec(2, height_ratios=(height, BOUNDS_HEIGHT))
        axes.set_subplotspec(grid[0])
        bars = [
            (row, x(start), x(end), LATE if job in late else ON_TIME)
            for row, (job, start, end) in enumerate(schedule)
        ]
        _draw_bars(axes, bars, len(rows), outline="face")
        for label, (field, marker) in marks.items():
            if (dates := as_given(problem, field)) is not None and any(dates):
                at = [
                    None if dates[j] is None else x(problem.units.shown_time(dates[j]))
                    for j in jobs
                ]
                style = {"color": "black", "markersize": 4 if is_labelled else 1.5, "label": label}
                axes.plot(at, rows, marker, **style)
        if late:
            axes.plot([], [], "s", color=LATE, label="late")
        if (start := problem.units.start) is not None:
            axes.xaxis_date(start.tzinfo)
            locator = axes.xaxis.get_major_locator()
            axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, start.tzinfo))
        elif problem.units.name is not None:
            axes.set_xlabel(problem.units.name)
        labels = [printable(slot.job[:LONGEST_LABEL]) for slot in schedule] if is_labelled else []
        axes.set_yticks(range(len(labels)), labels)
        axes.set_ylabel("job")
        if axes.lines:
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        _draw_bounds(axes.figure.add_subplot(grid[1]), history)


def _draw_bounds(axes: Any, history: Sequence[Standing]) -> None:
    # The first schedule and bound are so far off that they would flatten the rest.
    close = [state for state in history if state.gap is not None and state.gap <= CLOSE_GAP]
    states = close if len(close) > 2 else history
    seconds = [state.seconds for state in states]
    axes.step(seconds, [state.objective for state in states], where="post", label="best")
    axes.step(seconds, [state.bound for state in states], where="post", label="bound")
    axes.ticklabel_format(axis="y", style="plain", useOffset=False)
    axes.set(xlabel="seconds of solving", ylabel="objective", xlim=(0, None))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def draw_timetable(path: Path, title: str, timetable: Sequence[Operation], machines: int) -> None:
    """A row for each machine, and a colour for each job."""
    jobs = {name: k for k, name in enumerate(dict.fromkeys(piece.job for piece in timetable))}
    horizon = max(piece.end for piece in timetable)
    with chart(path, title, (10, 1.4 + 0.4 * min(machines, 25))) as axes:
        from matplotlib import colormaps

        palette, is_labelled = colormaps["tab20"], horizon <= MOST_LABELLED_TIME and machines <= 25
        bars = [(m - 1, start, end, palette(jobs[job] % 20)) for job, m, start, end in timetable]
        _draw_bars(axes, bars, machines, outline="white" if is_labelled else "none")
        for job, machine, start, end in timetable if is_labelled else ():
            if (end - start) / horizon >= len(job) / (3 * MOST_LABELLED_TIME):
                axes.text((start + end) / 2, machine - 1, job, ha="center", va="center", size=8)
        ticks = range(0, machines, 1 + machines // 30)
        axes.set_yticks(ticks, [str(tick + 1) for tick in ticks])
        axes.set_ylabel("machine")


def _draw_bars(
    axes: Any, bars: Sequence[tuple[int, float, float, Any]], rows: int, outline: str
) -> None:
    from matplotlib.collections import PolyCollection

    boxes = [[(a, y - 0.4), (b, y - 0.4), (b, y + 0.4), (a, y + 0.4)] for y, a, b, _ in bars]
    colours = [bar[3] for bar in bars]
    axes.add_collection(
        PolyCollection(boxes, facecolors=colours, edgecolors=outline, linewidths=0.5)
    )
    axes.autoscale_view()
    axes.set(xlabel="time", ylim=(rows - 0.4, -0.6))
