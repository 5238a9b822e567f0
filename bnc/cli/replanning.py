"""The options of a replanning, and what it says of the changes."""

import textwrap
from collections.abc import Iterator
from typing import Any

import click

from bnc.formats.escapes import printable
from bnc.formats.wording import lateness_text, time_text
from bnc.model.problem import Problem, has_clock
from bnc.model.result import Changes
from bnc.model.timeline import Timeline
from bnc.model.units import Exact, exact_number, simplified

MOST_NAMES = 20

replan_option = click.option(
    "--replan", metavar="SCHEDULE", help="Keep what this plan has started, and solve the rest."
)
now_option = click.option(
    "--now", metavar="T", help="With --replan: a number, a date or a clock time, as in FILE."
)


def change_lines(changes: Changes, timeline: Timeline, width: int) -> Iterator[str]:
    problem = timeline.problem
    starts = dict(zip(problem.names, (start for start, _ in timeline.spans), strict=True))
    moved = [
        f"{name} ({lateness_text(problem, starts[name] - _exact(problem, old))})"
        for name, old in list(changes.moved.items())[:MOST_NAMES]
    ]
    unchanged = len(problem) - len(changes.started) - len(changes.moved) - len(changes.added)
    counts = (
        f"{len(changes.started):,} started, {len(changes.moved):,} moved, {unchanged:,} unmoved"
    )
    lines = [f"replanned at {time_text(problem, _exact(problem, changes.now))}: {counts}"]
    unit = f", by {problem.units.name}" if problem.units.name and not has_clock(problem) else ""
    for label, names, count in (
        (f"moved{unit}", moved, len(changes.moved)),
        ("added", changes.added, len(changes.added)),
        ("dropped", changes.dropped, len(changes.dropped)),
    ):
        more = f" and {count - MOST_NAMES:,} more: --json lists all" * (count > MOST_NAMES)
        lines += [f"{label}: {', '.join(map(printable, names[:MOST_NAMES]))}{more}"] * (count > 0)
    for line in lines:
        yield textwrap.fill(line, width, subsequent_indent="  ", break_on_hyphens=False)


def _exact(problem: Problem, time: Any) -> Exact:
    is_dated = problem.units.start is not None
    return problem.units.exact_time(time) if is_dated else simplified(exact_number(time))
