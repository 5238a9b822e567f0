"""Two plans for the same jobs, side by side. Nothing is solved."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bnc.checking.rules import violations
from bnc.formats.writing import write_text
from bnc.model.differences import lateness_changes
from bnc.model.objective import objective_of
from bnc.model.parts import Part, part_of
from bnc.model.problem import Problem, machine_count, unchecked_copy
from bnc.model.problem.optional_jobs import skippable
from bnc.model.result import Changes
from bnc.model.schedule import Slot
from bnc.model.solution import Solution
from bnc.model.timeline import Timeline
from bnc.model.units import Time
from bnc.report.compared import ComparedPlan, difference_lines
from bnc.report.targets import require_room, require_target, spare_input
from bnc.support.errors import InputError


class Move(NamedTuple):
    """Each pair is of the first plan and of the second."""

    starts: tuple[Time, Time]
    machines: tuple[str | None, str | None]


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """How a second plan differs from a first. Printing it gives the differences in sentences."""

    summaries: tuple[dict[str, Any], ...]
    """Of each plan, as `Report.summary`. They count the jobs that it has, at the times it gives."""
    violations: tuple[tuple[str, ...], ...]
    """For each plan, the rules that it breaks."""
    missing: tuple[tuple[str, ...], ...]
    """For each plan, the jobs that must run, and that it lacks."""
    unknown: tuple[tuple[str, ...], ...]
    """For each plan, its jobs that the problem lacks. They do not count."""
    newly_late: tuple[str, ...]
    """Late in the second plan, and not in the first."""
    newly_on_time: tuple[str, ...]
    """Late in the first plan, and on time in the second."""
    moved: dict[str, Move]
    """The jobs with another start or machine, each with its two `starts` and `machines`."""
    added: tuple[str, ...]
    """Those that run only in the second plan."""
    dropped: tuple[str, ...]
    """Those that run only in the first."""
    sentences: tuple[str, ...]
    _plans: tuple[ComparedPlan, ...] = field(repr=False, compare=False)

    def __str__(self) -> str:
        return "\n".join(self.sentences)

    def save(self, file: str | PathLike[str]) -> None:
        """Write it as an .html page, with both charts."""
        from bnc.report.comparison_page import comparison_page

        require_target(path := Path(file), "comparison", (".html",))
        for plan in self._plans:
            require_room(path, len(plan.timeline.problem))
            spare_input(path, plan.timeline.problem)
        write_text(path, comparison_page(self._plans, self.sentences))


def comparison(problem: Problem, plans: Sequence[list[Slot]], labels: Sequence[str]) -> Comparison:
    first, second = both = [_read(problem, *each) for each in zip(plans, labels, strict=True)]
    before, after = _slots(first.timeline), _slots(second.timeline)
    moves = (
        (name, Move((was.start, slot.start), (was.machine, slot.machine)))
        for name, slot in after.items()
        if (was := before.get(name)) is not None
    )
    moved = {name: move for name, move in moves if any(a != b for a, b in move)}
    second.moves = Changes(
        now=None,  # type: ignore[arg-type]
        started=(),
        moved={name: move.starts[0] for name, move in moved.items()},
        added=tuple(name for name in after if name not in before),
        dropped=tuple(name for name in before if name not in after),
        reassigned={x: a for x, (_, (a, b)) in moved.items() if a is not None and a != b},
    )
    lateness = lateness_changes(problem, first.timeline.ends, second.timeline.ends)
    return Comparison(
        summaries=tuple(plan.summary for plan in both),
        violations=tuple(plan.violations for plan in both),
        missing=tuple(plan.missing for plan in both),
        unknown=tuple(plan.unknown for plan in both),
        newly_late=lateness.newly_late,
        newly_on_time=lateness.newly_on_time,
        moved=moved,
        added=second.moves.added,
        dropped=second.moves.dropped,
        sentences=tuple(difference_lines(first, second, lateness)),
        _plans=(first, second),
    )


def _slots(timeline: Timeline) -> dict[str, Slot]:
    return {slot.job: slot for slot in timeline.solution.slots(timeline.problem)}


def _read(problem: Problem, slots: list[Slot], label: str) -> ComparedPlan:
    """Yesterday's plan lacks today's new jobs, has some that are done, and may break a new rule."""
    known, listed = set(problem.names), {slot[0] for slot in slots}
    unknown = tuple(str(slot[0]) for slot in slots if slot[0] not in known)
    if slots and len(unknown) == len(slots):
        raise InputError(f"{label} has none of these jobs: its first is {unknown[0]!r}")
    is_kept = skippable(problem) | np.array([name in listed for name in problem.names])
    if not is_kept.any():
        raise InputError(f"{label} is empty")
    own = problem if is_kept.all() else _part(problem, np.flatnonzero(is_kept).tolist())
    solution, faults = Solution.with_faults(own, [slot for slot in slots if slot[0] in known])
    broken = () if faults else tuple(violations(own, solution, may_idle=True))
    # Listed costs and a cost function know nothing of a start that they forbid.
    if refusals := faults or (objective_of(own).is_arbitrary and broken):
        raise InputError(f"{label} cannot be compared: {refusals[0]}; bnc check lists all faults")
    since = math.floor(min([0, *(start for start, _ in solution.spans.values())]))
    missing = tuple(name for name, has in zip(problem.names, is_kept, strict=True) if not has)
    idles = sum(1 for _ in violations(own, solution)) > len(broken)
    return ComparedPlan(label, Timeline(own, solution, since), broken, missing, unknown, idles)


def _part(problem: Problem, jobs: list[int]) -> Problem:
    """Its times are still written as the user's file has them."""
    part = part_of(problem, Part(np.array(jobs), np.arange(machine_count(problem))))
    return unchecked_copy(part, _source=problem._source and problem._source._replace(columns=()))
