"""What a problem keeps of the table that it was read from, for what users are shown."""

from collections.abc import Callable, Collection, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from bnc.model.fields import SETUP_TABLES
from bnc.model.units import Exact

# A spreadsheet's serial dates count from this day, unless its workbook says 1904.
USUAL_DAY_ZERO = datetime(1899, 12, 30)


class ClockTime(float):
    """A number of hours that is written like 09:30."""

    def __str__(self) -> str:
        seconds, thousandths = divmod(round(abs(self) * 3_600_000), 1000)
        text = f"{'-' * (self < 0)}{seconds // 3600:02}:{seconds // 60 % 60:02}"
        if thousandths:
            return f"{text}:{seconds % 60:02}.{thousandths:03}".rstrip("0")
        return f"{text}:{seconds % 60:02}" if seconds % 60 else text


class OwnColumn(NamedTuple):
    heading: str
    cells: list[Any]
    """As they were written, one for each job."""
    field: str | None = None
    number_formats: list[str | None] | None = None
    """How a workbook shows each number, such as 0.0%."""


class Source(NamedTuple):
    path: Path | None
    columns: tuple[OwnColumn, ...]
    clock_hour: Exact | None
    """What 01:00 is in the problem's unit, if times came in that form."""
    values_of: Callable[[OwnColumn], list[Any]]
    """A column's cells, with the numbers and dates that its text stands for."""
    spare_setups: dict[str, tuple[Exact, ...]]
    """Rows of set-ups that only a job from an old plan can need, by family or name."""
    day_zero: datetime = USUAL_DAY_ZERO
    """Of its serial dates, and of those in the options."""
    notation: Callable[[], Any] | None = None
    """How the file writes numbers and dates, as far as the options and the fields show it."""
    spare_setup_costs: Mapping[str, tuple[Exact, ...]] = {}
    """Like `spare_setups`."""
    spare_forbidden: Mapping[str, Collection[int]] = {}
    """For such rows, the columns that may not follow. Those have 0 in the rows themselves."""
    spare_by_machine: Mapping[str, Mapping[str, Any]] = {}
    """For a machine with set-ups of its own, what it has in place of those three."""
    record_fault: str | None = None
    """Why its columns of actual starts and ends could not be read. That matters only with --now."""
    shares_left: Mapping[str, Exact] = {}
    """By job, the share of its length that is still to do at --now, if the table says."""

    def on_machine(self, name: str) -> "Source":
        return self._replace(**self.spare_by_machine.get(name, {}))

    def without(self, fields: Collection[str]) -> "Source":
        """The columns of fields that have changed are out of date."""
        kept = (column for column in self.columns if column.field not in fields)
        source = self._replace(columns=tuple(kept))
        if {*SETUP_TABLES, "family", "machines"}.isdisjoint(fields):
            return source
        return source._replace(
            spare_setups={}, spare_setup_costs={}, spare_forbidden={}, spare_by_machine={}
        )


class SavedSchedule(list[Any]):
    """Slots that were read from a table, with the text in its other columns.

    Attributes:
        labels: By the heading in lower case, and then by the name of the job.
        notes: Those that reading it gave.
        skipped: The jobs that it lists as left out.
    """

    labels: dict[str, dict[str, str | None]]
    notes: tuple[str, ...] = ()
    skipped: tuple[str, ...] = ()


def notes_on(plan: object) -> tuple[str, ...]:
    return plan.notes if isinstance(plan, SavedSchedule) else ()
