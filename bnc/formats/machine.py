"""Shifts, breaks and set-ups, from the options and from what stands beside the jobs.

Few files have any, so their readers are imported on use.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from bnc.formats.calendar.shifts import checked_shifts, mention_days_of_work, mention_zone
from bnc.formats.cells.notation import Notation
from bnc.formats.tables.columns import choice
from bnc.formats.tables.sheet import FORMAT, FORMAT_KEY
from bnc.formats.tables.table import Table
from bnc.model.problem.exact import time_zero
from bnc.model.units import SECONDS_IN
from bnc.support.errors import InputError

if TYPE_CHECKING:
    from bnc.formats.setups.matching import JobSetups


class SideFiles(NamedTuple):
    """The tables that go with the jobs, and the options that hold for them too."""

    breaks: Any
    setups: Any
    encoding: str | None
    notation: Notation
    is_serial: bool


class Machine:
    """It is read in two steps: set-ups can choose a column of the jobs, and need their unit."""

    def __init__(self, table: Table, shifts: str | Iterable[str] | None, given: SideFiles) -> None:
        self._table, self._given = table, given
        self._setups: JobSetups | None = None
        self._has_breaks = given.breaks is not None or "breaks" in table.beside
        self._is_our_file = FORMAT_KEY in table.beside
        if self._is_our_file and (found := self.stated(FORMAT_KEY)) not in range(1, FORMAT + 1):
            raise table.beside[FORMAT_KEY].error(f"this has format {found}; upgrade bnc to read it")
        if self.stated("unit") not in (None, *SECONDS_IN):
            raise table.beside["unit"].error(f"the unit must be one of {', '.join(SECONDS_IN)}")
        self.shifts = checked_shifts(shifts)
        if self.shifts and "shifts" in table.beside:
            table.note('taking --shifts in place of its "shifts"')
        elif not self.shifts:
            try:
                self.shifts = checked_shifts(self.stated("shifts"))
            except InputError as error:
                raise table.beside["shifts"].error(str(error)) from None

    def stated(self, key: str) -> Any:
        return self._table.beside[key].value if key in self._table.beside else None

    def missing_for(self, field: str) -> str | None:
        """What a column of the jobs would need to have an effect."""
        if field == "pausable" and not (self.shifts or self._has_breaks):
            return "--shifts or --breaks"
        if field == "family" and self._setups is None:
            return "set-up times; give --setups FILE"
        return None

    def read_setups(self, names: list[str], p: list[Any]) -> None:
        table, given = self._table, self._given
        if given.setups is not None or table.beside.keys() & {"setups", "initial_setups"}:
            from bnc.formats.setups.matching import JobSetups

            self._setups = JobSetups(table, names, p, given.setups, given.encoding, given.notation)

    def arguments(self, jobs: dict[str, Any], notation: Notation) -> dict[str, Any]:
        """The rest of those of `Problem`. `notation` is that of the jobs."""
        table, given, unit = self._table, self._given, jobs["unit"]
        arguments = {} if self._setups is None else self._setups.arguments(unit, self._is_our_file)
        if any(jobs.get("setup", ())) and not (table.is_chosen("setup") or self._is_our_file):
            table.note(
                f"taking {table.heading('setup').text!r} as a set-up before each job"
                f"{f', in {unit}' if unit else ''}; to leave it out, give {choice('setup', '')}"
            )
        origin = time_zero(jobs["start"], jobs.get("r", []))
        if self.shifts:
            arguments["shifts"] = self.shifts
            mention_days_of_work(table, unit)
            if not self._is_our_file:
                mention_zone(table, origin)
        if self._has_breaks:
            from bnc.formats.calendar.break_tables import break_tables
            from bnc.formats.calendar.breaks import JobClock, read_breaks

            clock = JobClock(
                unit, origin, notation.date_order, self._is_our_file, bool(self.shifts)
            )
            arguments["breaks"] = [
                span
                for each in break_tables(table, given.breaks, given.encoding)
                for span in read_breaks(each, given.notation, given.is_serial, clock)
            ]
        return arguments
