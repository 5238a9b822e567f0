"""How a solve is told to depart from the default tuning.

Each method keeps its tuning in a record of its own: a named tuple whose fields all have defaults.
A `Tuning` holds the records that differ. Only tests, benchmarks and rehearsals pass one in.
"""

from typing import Any, TypeVar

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
        record: Record = self._records.get(kind) or kind()
        return record


DEFAULT_TUNING = Tuning()
