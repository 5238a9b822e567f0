"""What single jobs cost, on the numbers as they were given."""

from collections.abc import Callable

from bnc.model.breaks import Span
from bnc.model.objective import ScheduledJob, objective_of
from bnc.model.problem import Problem, as_given
from bnc.model.units import Exact


def job_costs(problem: Problem) -> Callable[[int, Span], Exact | None]:
    """Of a job in a span. It has no lateness, not even 0, without a due date."""
    cost, fields = objective_of(problem).job_cost, ScheduledJob._fields[3:]
    columns = [as_given(problem, field) or [None] * len(problem) for field in fields]
    rows = list(zip(*columns, strict=True))
    return lambda j, span: cost(ScheduledJob(j, *span, *rows[j]))
