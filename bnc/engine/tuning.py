"""How a solve is told to depart from the default tuning.

Each method keeps its tuning in a record of its own: a named tuple whose fields all have defaults.
A `Tuning` holds the records that differ. Only tests, benchmarks and rehearsals pass one in.
"""

from collections.abc import Collection
from typing import Any, NamedTuple, TypeVar

from bnc.model.features import Features, Scope

Record = TypeVar("Record", bound=tuple[Any, ...])


class Tuning:
    def __init__(self, *records: Any) -> None:
        """Of two records of one kind, the later adds its departures to those of the earlier."""
        self._records: dict[type, Any] = {}
        for record in records:
            default = (kind := type(record))()
            departures = {
                name: value
                for name, value in record._asdict().items()
                if value != getattr(default, name)
            }
            self._records[kind] = self[kind]._replace(**departures)

    def __getitem__(self, kind: type[Record]) -> Record:
        if kind not in self._records:
            self._records[kind] = kind()
        record: Record = self._records[kind]
        return record


DEFAULT_TUNING = Tuning()


class StageChoice(NamedTuple):
    """Stages by name, for testing one alone or measuring what it is worth."""

    without: Collection[str] = ()
    forced: Collection[str] = ()
    """Within its scope, such a stage of a route runs whatever its condition, and has no budget."""


class ScopeChoice(NamedTuple):
    """For testing a search without one of its parts, or measuring what that is worth."""

    without: Collection[Scope] = ()
    """Dominance rules of the searches, and networks of the Lagrangian method."""

    def allows(self, scope: Scope, features: Features) -> bool:
        return scope.covers(features) and scope not in self.without
