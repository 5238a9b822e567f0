"""The set-ups after a job of the old plan, which may have left today's file."""

from collections.abc import Collection, Mapping
from functools import cached_property

from bnc.model.constraints.setups import setup_rows
from bnc.model.problem import Problem, as_given
from bnc.model.units import Exact


class OldSetups:
    """Jobs of the old plan go by name, and today's by index.

    Attributes:
        own: The set-up that each job needs whatever came before.
        rows: Each job's row of the set-up times, if it has one.
    """

    def __init__(self, problem: Problem, families: Mapping[str, str | None]) -> None:
        self._problem, self._families = problem, families
        self._between: list[tuple[Exact, ...]] | None = as_given(problem, "setups")
        self._initial: list[Exact] | None = as_given(problem, "initial_setups")
        self._index = {name: j for j, name in enumerate(problem.names)}
        self._keys = problem._setup_keys or ()
        self._goes_by_family = not set(self._keys).isdisjoint(problem.family or ())
        self._listed = dict(zip(self._keys, self._between or (), strict=False))
        self._listed |= problem._source.spare_setups if problem._source else {}
        self.own: list[Exact] = as_given(problem, "setup") or [0] * len(problem)
        self.rows = setup_rows(problem)

    def between(self, before: str | None, job: int) -> Exact:
        """After that job, or as the first. Where it is not known, the longest that it can be."""
        if (column := self.rows[job]) is None:
            return 0
        if before is None:
            return self._initial[column] if self._initial else 0
        if self._between is None:
            return 0
        if before in self._index:
            row = self.rows[self._index[before]]
            return 0 if row is None else self._between[row][column]
        key = self._key(before, self._listed)
        return (self._longest_into if key is None else self._listed[key])[column]

    def is_known(self, before: str | None) -> bool:
        if before is None or before in self._index or self._between is None:
            return True
        return self._key(before, self._listed) is not None

    @cached_property
    def longest(self) -> Exact:
        """Between any two jobs."""
        return max(self._longest_into, default=0) + max(self.own)

    def planned_row(self, name: str) -> int | None:
        """That which the job had in the old plan, as far as this shows it."""
        if name in self._index and not (self._goes_by_family and name in self._families):
            return self.rows[self._index[name]]
        return None if (key := self._key(name, self._keys)) is None else self._keys.index(key)

    @cached_property
    def _longest_into(self) -> list[Exact]:
        return list(map(max, zip(*self._between or (), *self._listed.values(), strict=True)))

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
