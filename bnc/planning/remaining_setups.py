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


class RemainingSetups:
    """Those of one machine.

    Attributes:
        needs: Those of the jobs that wait and would take it. The others have no set-ups.
        last: If the past is among the rest's jobs, the one that the first waiting job follows.
    """

    def __init__(self, problem: Problem, needs: Mapping[int, Changeover], last: int | None) -> None:
        self._problem, self.needs, self.last = problem, needs, last
        self._rows, self._forbidden = setup_rows(problem), set(problem._forbidden)
        self.has_matrix = bool(problem.setups or problem.setup_costs) or last is not None

    def kind_of(self, job: int) -> Hashable:
        """Jobs of one kind have the same set-ups."""
        if job not in self.needs:
            return job == self.last
        between, _, cost, is_forbidden, _ = self.needs[job]
        return self.has_matrix and self._rows[job], between, cost, is_forbidden

    def tables(self, jobs: Sequence[int], line: Callable[[list[Any]], Any]) -> dict[str, Any]:
        """As arguments of `Problem`, with a row and a column for each of these jobs."""
        entries = {SETUP_TIMES: self._entries("setups", lambda need: need.between)}
        if self._problem.setup_costs or self._problem.initial_setup_costs:
            entries[SETUP_COSTS] = self._entries("setup_costs", lambda need: need.cost)
        tables = {}
        for (between, initial), entry in entries.items():
            tables[initial] = line([entry(None, j) for j in jobs])
            if self.has_matrix:
                tables[between] = line([line([entry(i, j) for j in jobs]) for i in jobs])
        return tables

    def _entries(self, table: str, first: Callable[[Changeover], Exact]) -> Entry:
        between, needs, rows = as_given(self._problem, table), self.needs, self._rows

        def entry(i: int | None, j: int) -> Exact | str:
            if j not in needs:
                return 0
            if i == self.last:
                return FORBIDDEN_MARK if needs[j].is_forbidden else first(needs[j])
            if i is None or i not in needs or (a := rows[i]) is None or (b := rows[j]) is None:
                return 0
            return FORBIDDEN_MARK if (a, b) in self._forbidden else between[a][b] if between else 0

        return entry


def remaining_setups(
    machines: Sequence[RemainingSetups], jobs: Sequence[int], may_list: bool
) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """The shop's arguments of `Problem`, and each machine's tables. Jobs with the same set-ups on
    every machine stay one family, which the methods can exploit.

    Args:
        may_list: Whether the tables may be lists, which leave no room for further jobs.
    """
    own = {j: need.own for machine in machines for j, need in machine.needs.items()}
    shop: dict[str, Any] = {"setup": [own.get(j, 0) for j in jobs]}
    # Each family is named after its first job.
    first_of: dict[Hashable, int] = {}
    family = [first_of.setdefault(tuple(x.kind_of(j) for x in machines), j) for j in jobs]
    by_job = may_list and (len(first_of) == len(jobs) or not any(x.has_matrix for x in machines))
    keys = jobs if by_job else list(first_of.values())

    def line(values: list[Any]) -> Any:
        return values if by_job else dict(zip(keys, values, strict=True))

    tables = [machine.tables(keys, line) for machine in machines]
    return shop if by_job else shop | {"family": family}, tables
