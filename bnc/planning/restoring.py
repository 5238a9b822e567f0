"""Of the schedules that cost no more than the search's, one that is near to the old plan."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from bnc.checking.rules import checked_value
from bnc.engine.run import Run
from bnc.engine.translation.whole_steps import GivenSchedule
from bnc.model.solution import Solution
from bnc.model.units import Exact
from bnc.planning.old_order import OldOrder
from bnc.planning.old_starts import OldStarts
from bnc.planning.remainder import Remainder
from bnc.support.errors import InputError, ScheduleError

# Jobs get their old starts back for so long, even past the time limit or after Ctrl-C.
LEAST_SECONDS = 0.2
# With tens of thousands of jobs a run can be so far past its limit, and then none does.
MOST_OVERDUE_SECONDS = 1.0


class Choice(NamedTuple):
    solution: Solution
    """Of the rest, and checked."""
    value: Exact
    """Of today's whole plan."""


def restored(run: Run, rest: Remainder, old_order: OldOrder) -> Choice | None:
    """None if neither the search nor the old plan has a feasible schedule."""
    choices = (_checked(run, rest, each) for each in _candidates(run, rest, old_order))
    best = min(filter(None, choices), key=lambda choice: choice.value, default=None)
    if best is None and run.solution is not None:
        raise RuntimeError("restoring the old plan has left no feasible schedule")
    return best


def _candidates(run: Run, rest: Remainder, old_order: OldOrder) -> Iterator[Solution]:
    """The nearest to the old plan come first, and so win a tie."""
    translation, found = run.translation, run.solution
    if found is None:
        unplaced = Solution.of_spans([(0, 0)] * len(rest.jobs))
        if (old_starts := OldStarts(rest.problem, unplaced, rest.old_starts)).has_every_job:
            yield old_starts.all_at_once()
        return
    most = rest.allowance(translation.objective(found, run.objective))
    most_in_steps = math.floor((most - translation.cost_offset) // translation.cost_unit)
    reordered = translation.exact(
        old_order.restored(found, run.objective if translation.is_rounded else most_in_steps)
    )
    if run.seconds_to_stop < -MOST_OVERDUE_SECONDS and not (
        run.constraints or translation.is_rounded
    ):
        yield reordered
        return
    old_starts = OldStarts(rest.problem, reordered, rest.old_starts)
    yield old_starts.all_at_once()
    until = run.clock.seconds() + LEAST_SECONDS
    yield old_starts.one_by_one(most, lambda: run.clock.seconds() < until or not _is_over(run))
    # Only a constraint class, or rounding, can make these two the better.
    if run.constraints or translation.is_rounded:
        yield reordered
        yield translation.exact(found)


def _is_over(run: Run) -> bool:
    return run.stop_reason() in ("interrupt", "time-limit")


def _checked(run: Run, rest: Remainder, solution: Solution) -> Choice | None:
    try:
        value = checked_value(rest.problem, solution)
        if run.constraints:
            steps = run.translation.nearest_steps(solution.starts)
            run.require_accepted(GivenSchedule(solution, value, steps))
    except (ScheduleError, InputError):
        return None
    return Choice(solution, rest.value(value))
