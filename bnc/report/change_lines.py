"""What a replanning has changed, in words."""

from dataclasses import replace
from datetime import timedelta
from typing import Any

from bnc.formats.escapes import printable
from bnc.model.problem import Problem
from bnc.model.problem.clock import has_clock
from bnc.model.result import Changes
from bnc.model.timeline import Timeline
from bnc.model.units import Exact, Number, exact_number, simplified
from bnc.report.wording import lateness_text, number_text, time_text

MOST_NAMES = 20


def change_lines(changes: Changes, timeline: Timeline) -> list[tuple[str, str]]:
    """Each has a label and a text."""
    problem, changes = timeline.problem, without_slight_moves(changes, timeline)
    moved = move_texts(changes, timeline)
    unchanged = len(timeline.spans) - len({*changes.started, *changes.moved, *changes.added})
    elsewhere = f" ({len(changes.reassigned):,} to another machine)" * bool(changes.reassigned)
    counts = f"{len(changes.started):,} started, {len(changes.moved):,} moved{elsewhere}"
    counts += f", {unchanged:,} unmoved"
    if not changes.has_old_plan:
        counts = f"{len(changes.started):,} started, {unchanged:,} to come"
    lines = [(f"replanned at {time_text(problem, exact_moment(problem, changes.now))}", counts)]
    added = [name for name in changes.added if name not in changes.taken_back]
    for label, names, count in (
        (f"moved{unit_of_moves(problem)}", moved, len(changes.moved)),
        ("added", added, len(added)),
        _priced("taken back, which saves", changes.taken_back),
        _priced("newly left out, which costs", changes.left_out),
        ("dropped", changes.dropped, len(changes.dropped)),
        ("newly late", changes.newly_late, len(changes.newly_late)),
        ("newly on time", changes.newly_on_time, len(changes.newly_on_time)),
    ):
        more = f" and {count - MOST_NAMES:,} more: --json lists all" * (count > MOST_NAMES)
        lines += [(label, ", ".join(map(printable, names[:MOST_NAMES])) + more)] * (count > 0)
    if changes.gain is not None and changes.old_order_objective is not None and changes.moved:
        gain, kept = (exact_number(x) for x in (changes.gain, changes.old_order_objective))
        text = f"{number_text(gain)} (it would cost {number_text(kept)})" if gain else "none"
        lines.append(("gain over the old order", text))
    return lines


def without_slight_moves(changes: Changes, timeline: Timeline) -> Changes:
    """On a calendar, less than a minute is no move to speak of, unless the unit is the second."""
    units = timeline.problem.units
    if units.start is None or units.name == "seconds":
        return changes
    minute, shifts = units.exact_time(timedelta(minutes=1)), _shifts(changes, timeline)
    names = (
        x for x in changes.moved if not -minute < shifts[x] < minute or x in changes.reassigned
    )
    return replace(changes, moved={name: changes.moved[name] for name in names})


def _shifts(changes: Changes, timeline: Timeline) -> dict[str, Exact]:
    problem = timeline.problem
    starts = {problem.names[j]: start for j, (start, _) in timeline.spans.items()}
    return {name: starts[name] - exact_moment(problem, x) for name, x in changes.moved.items()}


def move_texts(changes: Changes, timeline: Timeline) -> list[str]:
    """Each job that has moved, with how far and where to. Of many, the farthest come first."""
    problem = timeline.problem
    machines = dict(zip(problem.names, timeline.machine_of, strict=True))
    shifts = _shifts(changes, timeline)

    def move(name: str, by: Exact) -> str:
        parts = [lateness_text(problem, by)] * bool(by)
        if name in changes.reassigned:
            to = f" to {problem.machines[machines[name]]}" if problem.machines else ""
            parts.append(f"from {changes.reassigned[name]}{to}")
        return f"{name} ({', '.join(parts)})"

    names = list(shifts)
    if len(names) > MOST_NAMES:
        names.sort(key=lambda name: (name not in changes.reassigned, -abs(float(shifts[name]))))
    return [move(name, shifts[name]) for name in names]


def unit_of_moves(problem: Problem) -> str:
    return f", by {problem.units.name}" if problem.units.name and not has_clock(problem) else ""


def _priced(label: str, costs: dict[str, Number]) -> tuple[str, list[str], int]:
    exact = {name: exact_number(cost) for name, cost in costs.items()}
    names = [f"{name} ({number_text(cost)})" for name, cost in exact.items()]
    return f"{label} {number_text(sum(exact.values()))}", names, len(names)


def exact_moment(problem: Problem, time: Any) -> Exact:
    is_dated = problem.units.start is not None
    return problem.units.exact_time(time) if is_dated else simplified(exact_number(time))
