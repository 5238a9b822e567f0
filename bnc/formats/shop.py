"""Machines, shifts, breaks and set-ups, from the options and from what stands beside the jobs.

Few files have any, so their readers are imported on use.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from bnc.formats.calendar.shifts import (
    mention_days_of_work,
    mention_last_date,
    mention_zone,
    read_shifts,
)
from bnc.formats.cells.nodes import Node
from bnc.formats.cells.notation import Notation
from bnc.formats.cells.sources import is_path
from bnc.formats.setups.measures import COSTS, TIMES, Measure
from bnc.formats.tables.choices import choice
from bnc.formats.tables.machines import Machines
from bnc.formats.tables.sheet import FORMAT, FORMAT_KEY
from bnc.formats.tables.table import Table
from bnc.model.problem.exact import time_zero
from bnc.model.problem.stated_setups import FORBIDDEN_MARK
from bnc.model.units import SECONDS_IN

if TYPE_CHECKING:
    from bnc.formats.setups.matching import JobSetups

# Arguments of `Problem`: those of the whole shop under None, and a machine's own under its name.
Owned = dict[str | None, dict[str, Any]]


class SideFiles(NamedTuple):
    """The tables that go with the jobs, and the options that hold for them too."""

    shifts: str | Iterable[str] | None
    breaks: Any
    setups: Any
    setup_costs: Any
    encoding: str | None
    notation: Notation
    is_serial: bool


class Shop:
    """It is read in two steps: set-ups can choose a column of the jobs, and need their unit.

    Attributes:
        spare_rows: What `Source` keeps of the rows of set-ups that no job needs, by its fields.
    """

    def __init__(self, table: Table, machines: Machines, given: SideFiles) -> None:
        self._table, self.machines, self._given = table, machines, given
        self._setups: dict[Measure, JobSetups] = {}
        self.spare_rows: dict[str, Any] = {"spare_setups": {}}
        self._has_breaks = given.breaks is not None or bool(self._nodes("breaks"))
        self._is_our_file = FORMAT_KEY in table.beside
        if self._is_our_file and (found := self.stated(FORMAT_KEY)) not in range(1, FORMAT + 1):
            fault = f"this has format {found!r}; upgrade bnc to read it"
            raise table.beside[FORMAT_KEY].error(fault)
        if self.stated("unit") not in (None, *SECONDS_IN):
            raise table.beside["unit"].error(f"the unit must be one of {', '.join(SECONDS_IN)}")
        self._shifts = read_shifts(
            given.shifts,
            self._nodes("shifts"),
            machines,
            given.encoding,
            given.notation,
            given.is_serial,
        )
        self.has_shifts = any(self._shifts.values())

    def _nodes(self, field: str) -> dict[str | None, Node]:
        """What the file says of it: for the whole shop under None, and by machine."""
        owners = ((None, self._table.beside), *self.machines.own.items())
        return {owner: nodes[field] for owner, nodes in owners if field in nodes}

    def stated(self, key: str) -> Any:
        return self._table.beside[key].value if key in self._table.beside else None

    def missing_for(self, field: str) -> str | None:
        """What a column of the jobs would need to have an effect."""
        if field == "pausable" and not (self.has_shifts or self._has_breaks):
            return "--shifts or --breaks"
        if field == "family" and not self._setups:
            return "set-up times; give --setups FILE"
        return None

    def read_setups(self, names: list[str], busy_rows: Callable[[str | None], list[int]]) -> None:
        given = self._given
        files = {TIMES: given.setups, COSTS: given.setup_costs}
        found = [x for x in files if files[x] is not None or any(map(self._nodes, x.fields))]
        for measure in found:
            from bnc.formats.setups.matching import JobSetups
            from bnc.formats.setups.sources import SetupSources

            is_settled = any(each.has_families for each in self._setups.values())
            sought = measure._replace(is_alone=len(found) == 1)
            nodes = {field: self._nodes(field) for field in measure.fields}
            sources = SetupSources(sought, files[measure], given.encoding, nodes, self.machines)
            self._setups[measure] = JobSetups(self._table, names, busy_rows, sources, is_settled)

    def _setup_tables(self, unit: str | None) -> Owned:
        tables: Owned = defaultdict(dict)
        spare: Owned = defaultdict(dict)
        # Times and costs share their rows and columns.
        is_by_job = any(each.is_by_job for each in self._setups.values())
        for measure, each in self._setups.items():
            found = each.arguments(self._given.notation, unit, self._is_our_file, is_by_job)
            for owner, (stated, rows) in found.items():
                tables[owner] |= stated
                if rows is not None:
                    spare[owner][measure.fields[0]] = rows
        shared = spare.pop(None, {})
        self.spare_rows |= _spare_rows(shared)
        self.spare_rows["spare_by_machine"] = {x: _spare_rows(shared | spare[x]) for x in spare}
        is_one_file = is_path(self._given.setups) and self._given.setups == self._given.setup_costs
        if is_one_file and tables[None].get("setups") == tables[None].get("setup_costs"):
            self._table.note("its set-up times and costs are the same; else give each a table")
        return tables

    def arguments(self, jobs: dict[str, Any], notation: Notation) -> dict[str, Any]:
        """The rest of those of `Problem`. `notation` is that of the jobs."""
        table, given, unit = self._table, self._given, jobs["unit"]
        owned = self._setup_tables(unit)
        if any(jobs.get("setup", ())) and not (table.is_chosen("setup") or self._is_our_file):
            table.note(
                f"taking {table.heading('setup').text!r} as a set-up before each job"
                f"{f', in {unit}' if unit else ''}; to leave it out, give {choice('setup', '')}"
            )
        origin = time_zero(jobs["start"], jobs.get("r", []))
        for owner, shifts in self._shifts.items():
            owned[owner]["shifts"] = shifts
        if self.has_shifts:
            mention_days_of_work(table, unit)
            mention_last_date(table, self._shifts, self.machines)
            if not self._is_our_file:
                mention_zone(table, origin)
        if self._has_breaks:
            from bnc.formats.calendar.break_tables import break_tables
            from bnc.formats.calendar.breaks import JobClock, read_breaks

            clock = JobClock(unit, origin, notation.date_order, self._is_our_file, self.has_shifts)
            found = break_tables(self._nodes("breaks"), given.breaks, given.encoding, self.machines)
            for each, owners in found:
                spans = read_breaks(each, owners, given.notation, given.is_serial, clock)
                for owner, span in ((x, span) for row, span in spans.items() for x in owners[row]):
                    owned[owner].setdefault("breaks", []).append(span)
        machines = [{"name": name} | owned[name] for name in self.machines.names]
        return owned[None] | {"machines": machines or None}


def _spare_rows(tables: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """By the fields of `Source`."""
    fields: dict[str, Any] = {"spare_forbidden": {}}
    for name, rows in tables.items():
        fields[f"spare_{name}"] = plain = dict(rows)
        for label, row in rows.items():
            if FORBIDDEN_MARK in row:
                columns = {k for k, entry in enumerate(row) if entry == FORBIDDEN_MARK}
                fields["spare_forbidden"].setdefault(label, set()).update(columns)
                plain[label] = tuple(0 if x == FORBIDDEN_MARK else x for x in row)
    return fields
