"""What a solve says when it has no schedule."""

from collections.abc import Iterator, Sequence

from bnc.cli.display import MOST_NAMES
from bnc.model.constraints.dated_shifts import depends_on_dates
from bnc.model.constraints.precedence import Precedence
from bnc.model.constraints.setups import needs_setups, setup_rows
from bnc.model.problem import Problem
from bnc.model.problem.optional_jobs import skippable
from bnc.model.result import Result
from bnc.report.overview import MOST_NAMED, STOP_REASONS

DEADLINE_HINT = "A deadline is hard: for soft dates, use `due` and --objective tardiness"
SHIFT_HINT = "Some work fits only into the dated shifts, so more of those may help"
CHANGE_HINT = "Allow another change, or give a job a skip cost"


def why_no_schedule(problem: Problem, result: Result, horizon: object) -> str:
    if result.status == "unknown":
        stopped_by = result.stats.stopped_by
        reason = STOP_REASONS[stopped_by] if stopped_by else "this heuristic missed a constraint"
        return f"no schedule was found: {result.note or reason}"
    index = {name: j for j, name in enumerate(problem.names)}
    jobs = [index[name] for name in result.conflict if name in index]
    said = [result.note] if result.note or not jobs else _conflict(problem, jobs, horizon)
    said[1:1] = list(_needed(problem, jobs))[:MOST_NAMED]
    said += [SHIFT_HINT] * depends_on_dates(problem)
    return f"infeasible: {'. '.join(map(str, said))}."


def _conflict(problem: Problem, jobs: list[int], horizon: object) -> list[str]:
    """The jobs with the rules that touch them, and a remedy."""

    def having(values: Sequence[object] | None) -> list[int]:
        return [j for j in jobs if values and values[j] is not None]

    names = _listed(problem, jobs)
    what = f"jobs {names} cannot all fit" if len(jobs) > 1 else f"job {names} cannot fit"
    what += "" if horizon is None else f" by the horizon of {horizon}"
    pinned, has_deadline = having(problem.fixed_start), bool(having(problem.deadline))
    rows, banned = setup_rows(problem), {column for _, column in problem._forbidden}
    has_bans = any(rows[j] in banned for j in jobs)
    if has_bans and not (pinned or has_deadline or problem.start_costs or horizon is not None):
        return [f"{what} without a forbidden change", CHANGE_HINT]
    rules = {
        f"the fixed start{'s' * (len(pinned) > 1)} of {_listed(problem, pinned)}": pinned,
        "the forbidden changes": has_bans,
        "set-ups that wait for the release": problem.setup_after_release and needs_setups(problem),
    }
    if given := " and ".join(rule for rule, holds in rules.items() if holds):
        what += f", with {given}"
    return [what, *[DEADLINE_HINT] * has_deadline]


def _needed(problem: Problem, jobs: list[int]) -> Iterator[str]:
    """Why those with a skip cost cannot simply be left out."""
    has_cost, precedence = skippable(problem), Precedence(problem)
    for j in (j for j in jobs if has_cost[j] and not precedence.is_optional[j]):
        later = j
        while has_cost[later]:
            later = next(k for k in precedence.followers[later] if not precedence.is_optional[k])
        name, successor = problem.names[j], problem.names[later]
        yield f"Job {name!r} has a skip cost, but {successor!r} comes after it and must run"


def _listed(problem: Problem, jobs: list[int]) -> str:
    more = f" and {len(jobs) - MOST_NAMES:,} more" * (len(jobs) > MOST_NAMES)
    return ", ".join(repr(problem.names[j]) for j in jobs[:MOST_NAMES]) + more
