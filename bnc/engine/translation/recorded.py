"""A record, as constraint classes see it."""

from bnc.model.constraints.time_off import calendars
from bnc.model.problem import Problem, arguments_of
from bnc.model.solution import Solution
from bnc.support.errors import without_notes


def with_recorded_lengths(problem: Problem, solution: Solution) -> Problem:
    """A job that has an actual start is as long as the working time of its slot."""
    starts = problem.actual_start
    if not (spans := {j: x for j, x in solution.spans.items() if starts and starts[j] is not None}):
        return problem
    each, p = (
        calendars(problem, max(end for _, end in spans.values())),
        [*arguments_of(problem)["p"]],
    )
    for j, (start, end) in spans.items():
        worked = each[0 if solution.machines is None else solution.machines[j]].worked
        p[j] = worked(end) - worked(start)
    with without_notes():
        return problem.replace(p=p)
