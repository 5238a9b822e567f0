"""The set-up tables of the rest. The change from the job that ran last becomes the initial one."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

from bnc.model.constraints.setups import setup_rows
from bnc.model.fields import SETUP_COSTS, SETUP_TIMES
from bnc.model.problem import Problem, as_given
from bnc.model.problem.stated_setups import FORBIDDEN_MARK
from bnc.model.units import Exact
from bnc.planning.changeover import Changeover

Entry = Callable[[int | None, int], Exact | str]


def remaining_setups(
    problem: Problem,
    jobs: Sequence[int],
    needs: Mapping[int, Changeover],
    last: int | None,
    may_list: bool,
) -> dict[str, Any]:
    """As arguments of `Problem`. Jobs with the same set-ups stay one family, which the methods can
    exploit.

    Args:
        needs: Those of the jobs that wait and take the machine. The others have no set-ups.
        last: If the past is among `jobs`, the one that the first waiting job follows.
        may_list: Whether the tables may be lists, which leave no room for further jobs.
    """
    rows, forbidden = setup_rows(problem), set(problem._forbidden)

    def entries(table: str, first: Callable[[Changeover], Exact]) -> Entry:
        between = as_given(problem, table)

        def entry(i: int | None, j: int) -> Exact | str:
            if j not in needs:
                return 0
            if i == last:
                return FORBIDDEN_MARK if needs[j].is_forbidden else first(needs[j])
            if i is None or i not in needs or (a := rows[i]) is None or (b := rows[j]) is None:
                return 0
            return FORBIDDEN_MARK if (a, b) in forbidden else between[a][b] if between else 0

        return entry

    tables = {SETUP_TIMES: entries("setups", lambda need: need.between)}
    if problem.setup_costs or problem.initial_setup_costs:
        tables[SETUP_COSTS] = entries("setup_costs", lambda need: need.cost)
    arguments: dict[str, Any] = {"setup": [needs[j].own if j in needs else 0 for j in jobs]}
    has_matrix = bool(problem.setups or problem.setup_costs) or last is not None
    # Each family is named after its first job.
    first_of: dict[Hashable, int] = {}
    kinds = (
        (has_matrix and rows[j], needs[j]._replace(own=0)) if j in needs else j == last
        for j in jobs
    )
    family = [first_of.setdefault(kind, j) for kind, j in zip(kinds, jobs, strict=True)]
    by_job = may_list and (len(first_of) == len(jobs) or not has_matrix)
    keys = jobs if by_job else list(first_of.values())

    def line(values: list[Any]) -> Any:
        return values if by_job else dict(zip(keys, values, strict=True))

    for (between, initial), entry in tables.items():
        arguments[initial] = line([entry(None, j) for j in keys])
        if has_matrix:
            arguments[between] = line([line([entry(i, j) for j in keys]) for i in keys])
    return arguments if by_job else arguments | {"family": family}
