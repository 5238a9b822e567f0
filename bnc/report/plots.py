"""Charts, as SVG, PNG or PDF."""

import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from bnc.formats.escapes import printable
from bnc.formats.writing import write_bytes
from bnc.model.breaks import Span
from bnc.model.problem import as_given
from bnc.model.problem.clock import clock_hour, has_clock
from bnc.model.result import Standing
from bnc.model.source import ClockTime
from bnc.model.timeline import Timeline
from bnc.model.units import Exact
from bnc.openshop.check import Operation
from bnc.report.wording import left_out_text, time_text
from bnc.support.errors import warn
from bnc.support.extras import library_warnings, require_package

# Past these, labels would overlap.
MOST_LABELLED_ROWS, MOST_LABELLED_TIME = 60, 45
LONGEST_LABEL, BOUNDS_HEIGHT, CLOSE_GAP = 40, 1.8, 0.05
BAR = 0.8
ON_TIME = {"color": "tab:blue"}
LATE = {"facecolor": "#f1948a", "edgecolor": "#a02014", "hatch": "////", "label": "late"}
SETUP = {"facecolor": "#fde9b8", "edgecolor": "#8a5a00", "hatch": "....", "label": "set-up"}
OFF = {"facecolor": "0.92", "edgecolor": "none", "zorder": 0, "label": "time off"}
LEFT_OUT = {"color": "0.35", "style": "italic", "size": 9, "va": "center"}
MARKS = {"release": ("r", ">"), "due": ("due", "d"), "deadline": ("deadline", "x")}
DASHES = ("-", "--", "-.", ":")
# Many publishers refuse the default fonts of a PDF, which are of Type 3.
SETTINGS: dict[Any, Any] = {"text.parse_math": False, "pdf.fonttype": 42}

# A row, and the places of a start and an end.
Bar = tuple[float, float, float]


@contextmanager
def chart(path: Path, title: str, size: tuple[float, float]) -> Iterator[Any]:
    """Axes to draw on, which are then saved. A name with $ in it stays text."""
    require_package("matplotlib", "a plot")
    from matplotlib import rc_context
    from matplotlib.figure import Figure
    from matplotlib.text import Text

    with library_warnings("matplotlib") as caught, rc_context(SETTINGS):
        figure = Figure(figsize=size, layout="constrained")
        yield figure.add_subplot(title=title)
        for text in figure.findobj(Text):
            text.set_text(printable(text.get_text()))
        image = io.BytesIO()
        figure.savefig(image, format=path.suffix[1:].lower(), dpi=150)
    write_bytes(path, image.getvalue())
    _mention(path, caught)


def line_style(number: int) -> dict[str, Any]:
    """Lines stay apart in print without colours, and where one covers another."""
    return {"linestyle": DASHES[number % len(DASHES)]}


def _mention(path: Path, caught: list[str]) -> None:
    """Matplotlib warns of each character that its font lacks, each time that it draws it."""
    lacking = []
    for message in dict.fromkeys(caught):
        if glyph := re.match(r"Glyph (\d+)", message):
            lacking.append(chr(int(glyph[1])))
        elif "does not support" not in message:
            warn(f"{path}: {message}")
    if lacking:
        warn(f"{path}: the font lacks {''.join(lacking[:20])}, so some names show boxes")


def draw_schedule(path: Path, title: str, timeline: Timeline, history: Sequence[Standing]) -> None:
    """A row for each job, in the order in which they run. With a history, the bounds under them."""
    problem, jobs = timeline.problem, timeline.listed
    is_labelled = len(jobs) <= MOST_LABELLED_ROWS
    height = 1.6 + 0.2 * min(len(jobs), MOST_LABELLED_ROWS)
    with chart(path, title, (10, height + BOUNDS_HEIGHT * bool(history))) as axes:
        if history:
            grid = axes.figure.add_gridspec(2, height_ratios=(height, BOUNDS_HEIGHT))
            axes.set_subplotspec(grid[0])
            _draw_bounds(axes.figure.add_subplot(grid[1]), history)
        x = _time_axis(axes, timeline)
        _draw_jobs(axes, timeline, x)
        for label, (field, marker) in MARKS.items():
            if (dates := as_given(problem, field)) is not None and any(dates) and timeline.order:
                at = [None if dates[j] is None else x(dates[j]) for j in timeline.order]
                style = {"color": "black", "markersize": 4 if is_labelled else 1.5, "label": label}
                axes.plot(at, range(len(at)), marker, **style)
        _draw_time_off(axes, timeline, x)
        _draw_left_out(axes, timeline, is_labelled)
        labels = [printable(problem.names[j][:LONGEST_LABEL]) for j in jobs] if is_labelled else []
        axes.set_yticks(range(len(labels)), labels)
        axes.set(ylabel="job", ylim=(len(jobs) - 0.4, -0.6))
        if axes.get_legend_handles_labels()[0]:
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _time_axis(axes: Any, timeline: Timeline) -> Callable[[Exact], float]:
    """Returns the place of a time on it."""
    from matplotlib.dates import ConciseDateFormatter, date2num

    problem = timeline.problem
    if (start := problem.units.start) is not None:
        axes.xaxis_date(start.tzinfo)
        locator = axes.xaxis.get_major_locator()
        # Its own note of the day would be that of the last tick, which reads like the first.
        dates = ConciseDateFormatter(locator, start.tzinfo, show_offset=False)
        dates.zero_formats[3] = "%d %b"
        axes.xaxis.set_major_formatter(dates)
        axes.set_xlabel(f"from {time_text(problem, timeline.start)}")
        return lambda time: float(date2num(problem.units.shown_time(time)))
    if has_clock(problem):
        axes.xaxis.set_major_formatter(lambda hours, _: str(ClockTime(hours)))
        return lambda time: float(time / clock_hour(problem))
    axes.set_xlabel(problem.units.name or "time")
    return float


def _draw_jobs(axes: Any, timeline: Timeline, x: Callable[[Exact], float]) -> None:
    """A job that pauses is drawn in pieces, with a line through them."""
    rows = {j: row for row, j in enumerate(timeline.order)}

    def pieces(spans: dict[int, Span]) -> list[Bar]:
        return [(rows[j], x(a), x(b)) for j in spans for a, b in timeline.pieces(spans[j])]

    spans = dict(timeline.spans)
    paused = [(rows[j], *map(x, spans[j])) for j in timeline.pauses]
    if paused:
        axes.hlines(*zip(*paused, strict=True), color="0.3", lw=0.8, zorder=0.5, label="paused")
    _draw_bars(axes, pieces({j: timeline.setup_span(j) for j in timeline.setups}), BAR, SETUP)
    _draw_bars(axes, pieces({j: spans.pop(j) for j in timeline.late}), BAR, LATE)
    _draw_bars(axes, pieces(spans), BAR, ON_TIME)


def _draw_left_out(axes: Any, timeline: Timeline, is_labelled: bool) -> None:
    """Their rows come last. Where rows are too thin for names, one line speaks for all."""
    first, costs = len(timeline.order), list(timeline.skipped.values())
    lines = {float(first + k): left_out_text(cost) for k, cost in enumerate(costs)}
    if costs and not is_labelled:
        jobs = f"{len(costs):,} job{'s' * (len(costs) > 1)}"
        lines = {first + (len(costs) - 1) / 2: f"{jobs} {left_out_text(sum(costs))}"}
    if not timeline.order:
        axes.xaxis.set_visible(False)
    for row, line in lines.items():
        axes.text(0.01, row, line, transform=axes.get_yaxis_transform(), **LEFT_OUT)


def _draw_time_off(axes: Any, timeline: Timeline, x: Callable[[Exact], float]) -> None:
    """This also cuts off dates so far away that they would squeeze the jobs together."""
    rows, margin = len(timeline.problem), timeline.end - timeline.start
    left, right = axes.get_xlim()
    _draw_bars(axes, [(rows / 2, x(a), x(b)) for a, b in timeline.time_off(margin)], rows + 2, OFF)
    if (span := x(timeline.end) - x(timeline.start)) > 0:
        axes.set_xlim(max(left, x(timeline.start) - span), min(right, x(timeline.end) + span))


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
        colours = [palette(jobs[piece.job] % 20) for piece in timetable]
        style = {"facecolors": colours, "edgecolors": "white" if is_labelled else "none"}
        _draw_bars(axes, [(m - 1, start, end) for _, m, start, end in timetable], BAR, style)
        for job, machine, start, end in timetable if is_labelled else ():
            if (end - start) / horizon >= len(job) / (3 * MOST_LABELLED_TIME):
                axes.text((start + end) / 2, machine - 1, job, ha="center", va="center", size=8)
        ticks = range(0, machines, 1 + machines // 30)
        axes.set_yticks(ticks, [str(tick + 1) for tick in ticks])
        axes.set(xlabel="time", ylabel="machine", ylim=(machines - 0.4, -0.6))


def _draw_bars(axes: Any, bars: Sequence[Bar], height: float, style: dict[str, Any]) -> None:
    from matplotlib.collections import PolyCollection

    if bars:
        half = height / 2
        boxes = [[(a, y - half), (b, y - half), (b, y + half), (a, y + half)] for y, a, b in bars]
        axes.add_collection(PolyCollection(boxes, linewidths=0.5, **style))
        axes.autoscale_view()
