"""The set-ups after a job of the old plan, which may have left today's file."""

from collections.abc import Collection, Mapping
from functools import cached_property

from bnc.model.constraints.setups import START, setup_rows
from bnc.model.fields import SETUP_COSTS, SETUP_TIMES
from bnc.model.problem import Problem, as_given
from bnc.model.units import Exact

Row = tuple[Exact, ...]


class _Table:
    """Of set-up times or costs. `listed` has the rows by family or name, the spare ones too."""

    def __init__(self, problem: Problem, fields: tuple[str, str], spare: Mapping[str, Row]) -> None:
        self.between: list[Row] | None = as_given(problem, fields[0])
        self.initial: Row | None = as_given(problem, fields[1])
        self.listed = dict(zip(problem._setup_keys or (), self.between or (), strict=False))
        self.listed.update(spare)

    @cached_property
    def most_into(self) -> list[Exact]:
        return list(map(max, zip(*self.between or (), *self.listed.values(), strict=True)))


class OldSetups:
    """Jobs of the old plan go by name, and today's by index. None stands for no job before.

    Attributes:
        own: The set-up that each job needs whatever came before.
        rows: Each job's row of the set-up tables, if it has one.
    """

    def __init__(self, problem: Problem, families: Mapping[str, str | None]) -> None:
        self._families, source = families, problem._source
        self._times = _Table(problem, SETUP_TIMES, source.spare_setups if source else {})
        self._costs = _Table(problem, SETUP_COSTS, source.spare_setup_costs if source else {})
        self._forbidden = set(problem._forbidden)
        self._spare_forbidden = source.spare_forbidden if source else {}
        self._index = {name: j for j, name in enumerate(problem.names)}
        self._keys = problem._setup_keys or ()
        self._goes_by_family = not set(self._keys).isdisjoint(problem.family or ())
        self.own: list[Exact] = as_given(problem, "setup") or [0] * len(problem)
        self.rows = setup_rows(problem)

    def between(self, before: str | None, job: int) -> Exact:
        """Where it is not known, the longest that it can be."""
        return self._entry(self._times, before, job)

    def cost(self, before: str | None, job: int) -> Exact:
        """Where it is not known, the most that it can be."""
        return self._entry(self._costs, before, job)

    def is_forbidden(self, before: str | None, job: int) -> bool:
        """Only if that is known."""
        if not self.forbids_any or (column := self.rows[job]) is None:
            return False
        if before is None or before in self._index:
            row = START if before is None else self.rows[self._index[before]]
            return (row, column) in self._forbidden
        if (key := self._key(before, self._spare_forbidden)) is not None:
            return column in self._spare_forbidden[key]
        key = self._key(before, self._keys)
        return key is not None and (self._keys.index(key), column) in self._forbidden

    @property
    def forbids_any(self) -> bool:
        return bool(self._forbidden or self._spare_forbidden)

    def is_known(self, before: str | None) -> bool:
        if before is None or before in self._index:
            return True
        tables = (table for table in (self._times, self._costs) if table.between is not None)
        return all(self._key(before, table.listed) is not None for table in tables)

    @cached_property
    def longest(self) -> Exact:
        """Between any two jobs."""
        return max(self._times.most_into, default=0) + max(self.own)

    def planned_row(self, name: str) -> int | None:
        """That which the job had in the old plan, as far as this shows it."""
        if name in self._index and not (self._goes_by_family and name in self._families):
            return self.rows[self._index[name]]
        return None if (key := self._key(name, self._keys)) is None else self._keys.index(key)

    def _entry(self, table: _Table, before: str | None, job: int) -> Exact:
        if (column := self.rows[job]) is None:
            return 0
        if before is None:
            return table.initial[column] if table.initial else 0
        if table.between is None:
            return 0
        if before in self._index:
            row = self.rows[self._index[before]]
            return 0 if row is None else table.between[row][column]
        key = self._key(before, table.listed)
        return (table.most_into if key is None else table.listed[key])[column]

    def _key(self, name: str, keys: Collection[str]) -> str | None:
        """That under which the job has its set-ups, if the plan shows it."""
        label = name
        if self._goes_by_family:
            # Its name could be that of a family which is not its own.
            if name not in self._families:
                return None
            label = self._families[name] or name
        elif name not in keys:
            label = self._families.get(name) or name
        # A spreadsheet may spell a family in another case than its matrix does.
        alike = (key for key in keys if label != name and key.casefold() == label.casefold())
        return label if label in keys else next(alike, None)
