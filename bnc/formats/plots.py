"""Charts, as SVG, PNG or PDF."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from bnc.errors import InputError
from bnc.extras import require_package
from bnc.formats.files import require_writable, write_bytes
from bnc.openshop.check import Operation
from bnc.problem import Problem
from bnc.schedule import Slot

# Past these, labels would overlap.
MOST_LABELLED_ROWS, MOST_LABELLED_TIME = 60, 45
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

    with rc_context({"text.parse_math": False}):
        figure = Figure(figsize=size, layout="constrained")
        yield figure.add_subplot(title=title)
        image = io.BytesIO()
        figure.savefig(image, format=path.suffix[1:].lower(), dpi=150)
    write_bytes(path, image.getvalue())


def draw_schedule(path: Path, title: str, problem: Problem, schedule: Sequence[Slot]) -> None:
    """A row for each job, in the order in which they run."""
    index = {name: j for j, name in enumerate(problem.names)}
    jobs, rows = [index[slot.job] for slot in schedule], range(len(schedule))
    dues = [problem.due[j] if problem.due else None for j in jobs]
    bars = [
        (row, start, end, LATE if due is not None and end > due else ON_TIME)
        for row, (_, start, end), due in zip(rows, schedule, dues, strict=True)
    ]
    marks = {
        "release": (problem.r, ">"),
        "due": (problem.due, "d"),
        "deadline": (problem.deadline, "x"),
    }
    is_labelled = len(rows) <= MOST_LABELLED_ROWS
    with chart(path, title, (10, 1.8 + 0.18 * min(len(rows), MOST_LABELLED_ROWS))) as axes:
        _draw_bars(axes, bars, len(rows), outline="face")
        for label, (dates, marker) in marks.items():
            if dates is not None:
                style = {"color": "black", "markersize": 4 if is_labelled else 1.5, "label": label}
                axes.plot([dates[j] for j in jobs], rows, marker, **style)
        if any(bar[3] == LATE for bar in bars):
            axes.plot([], [], "s", color=LATE, label="late")
        axes.set_yticks(
            rows if is_labelled else [], [slot.job for slot in schedule] if is_labelled else []
        )
        axes.set_ylabel("job")
        axes.figure.legend(loc="outside lower center", ncols=4, frameon=False)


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
