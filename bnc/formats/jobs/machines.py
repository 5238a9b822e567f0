"""Where each job may run and how long it takes there, if there are several machines."""

from collections.abc import Mapping
from itertools import chain, repeat
from typing import Any

from bnc.formats.cells.notation import NOTHING
from bnc.formats.cells.notes import some_of
from bnc.formats.cells.objects import as_cell
from bnc.formats.cells.rows import as_label, as_name, stripped
from bnc.formats.jobs.report_sheets import added_columns
from bnc.formats.tables.choices import choice
from bnc.formats.tables.flags import ANSWERS
from bnc.formats.tables.machine_columns import is_alternative, machine_column
from bnc.formats.tables.machine_rows import machines_by_row
from bnc.formats.tables.machines import Machines
from bnc.formats.tables.table import Table
from bnc.formats.tables.values import Values
from bnc.model.fields import JOB_FIELDS
from bnc.model.problem.stated_machines import listed_machines

# In place of a time, these say that the job cannot run there.
NO_TIME = {*NOTHING, "x", "no", "inf", "∞"}


class JobMachines:
    """It first finds the columns, and makes each a field of the table. Their cells are read later.

    Attributes:
        time_fields: By machine, the field that has the jobs' times on it. Empty if all are "p".
    """

    def __init__(self, table: Table, machines: Machines) -> None:
        self._table, self._machines = table, machines
        self.time_fields: dict[str, str] = {}
        self._tick_fields: dict[str, str] = {}
        self._list_fields: list[str] = []
        self._lengths: list[Any] = []
        self._eligible: list[Any] | None = None
        kinds = set(map(type, table.columns.get("p", ())))
        self._is_keyed = any(issubclass(kind, Mapping) for kind in kinds)
        if self._is_keyed:
            self._take_times(self._spread_times())
        elif columns := self._columns_by_machine():
            self._take_columns(columns)
        self._take_lists()

    def times(self, values: Values) -> dict[str, list[Any]]:
        """By field. None stands where a job has no time."""
        if not self.time_fields:
            return {"p": values.column(JOB_FIELDS["p"], None)}
        blank = [None] * self._table.length
        return {
            name: values.column(JOB_FIELDS["p"]._replace(name=name), blank, nothing=NO_TIME)
            for name in dict.fromkeys(("p", *self.time_fields.values()))
        }

    def eligible(self, names: list[str]) -> list[list[str] | None] | None:
        """For each job, the machines that its lists and its ticks allow. None allows any."""
        table = self._table
        lists = [machines_by_row(table, field, self._machines) for field in self._list_fields]
        eligible: list[list[str] | None] = [
            list(chain(first or (), *filter(None, more))) if any(more) else first
            for first, *more in zip(*lists, strict=True)
        ] or [None] * table.length
        for machine, field in self._tick_fields.items():
            for row, is_ticked in enumerate(_ticks(table, field)):
                allowed = self._machines.names if eligible[row] is None else eligible[row]
                eligible[row] = [x for x in allowed or () if is_ticked or x != machine]
        for row in (row for row, allowed in enumerate(eligible) if allowed == []):
            field = (*self._tick_fields.values(), *self._list_fields)[0]
            remedy = f"allow it a machine of {listed_machines(self._machines.names)}"
            table.fault(row, field, f"job {names[row]!r} can run nowhere; {remedy}")
        return eligible if lists or self._tick_fields else None

    def actual(self) -> list[str | None] | None:
        """The machine that the record has for each job. It must be listed, if any are."""
        table, field = self._table, "actual_machine"
        if field not in table.columns:
            return None
        if not self._machines.are_named:
            return list(map(as_label, table.columns[field]))
        rows = machines_by_row(table, field, self._machines, may_name_others=False)
        for row in (row for row, names in enumerate(rows) if names and len(names) > 1):
            table.fault(row, field, "a job runs on one machine; name only that")
        return [names[0] if names else None for names in rows]

    def require_times(
        self, times: dict[str, list[Any]], names: list[str], eligible: list[Any] | None
    ) -> None:
        """Every job needs one on a machine that it may use."""
        table, self._lengths, self._eligible = self._table, self.lengths(times), eligible
        zeros = []
        for row, by_machine in enumerate(self._lengths if self.time_fields else ()):
            allowed = eligible and eligible[row]
            if not by_machine or (allowed and by_machine.keys().isdisjoint(allowed)):
                where = listed_machines(allowed) if allowed else "any machine"
                fault = f"job {names[row]!r} can run nowhere: it has no time on {where}"
                field = self.time_fields.get((allowed or self._machines.names)[0], "p")
                table.fault(row, field, f"{fault}; give it one")
            elif not all(by_machine.values()) and any(by_machine.values()):
                zeros += [(row, x) for x in allowed or by_machine if by_machine.get(x) == 0]
        table.raise_faults()
        # Exports write 0 for an empty cell.
        for row, machine in () if self._is_keyed else zeros[:1]:
            table.note(
                f"taking 0 at {table.place(row, self.time_fields.get(machine, 'p'))} to mean that "
                f"the job takes no time on {machine!r}; if it cannot run there, empty the cell"
            )

    def lengths(self, times: dict[str, list[Any]]) -> list[Any]:
        """For each job, its time or its times by machine. `times` are by field."""
        if not self.time_fields:
            return times["p"]
        names, has_common = self._machines.names, "p" not in self.time_fields.values()
        rows = zip(*(times[self.time_fields.get(name, "p")] for name in names), strict=True)
        lengths = [
            {name: time for name, time in zip(names, row, strict=True) if time is not None}
            for row in rows
        ]
        for row, common in enumerate(times["p"] if has_common else ()):
            if common is not None and not lengths[row]:
                lengths[row] = dict.fromkeys(names, common)
        return lengths

    def busy_rows(self, machine: str | None) -> list[int]:
        """The jobs that can take time on this machine, or on any."""

        def is_busy(length: Any, allowed: list[str] | None) -> bool:
            if machine is None:
                return any(length.values()) if self.time_fields else bool(length)
            time = length.get(machine) if self.time_fields else length
            return bool(time) and (allowed is None or machine in allowed)

        rows = map(is_busy, self._lengths, self._eligible or repeat(None))
        return [row for row, is_so in enumerate(rows) if is_so]

    def _columns_by_machine(self) -> dict[str, int]:
        table, columns = self._table, dict[str, int]()
        for k, heading in enumerate(table.headings):
            if heading.machine and columns.setdefault(heading.machine, k) != k:
                titles = f"{table.title(columns[heading.machine])} and {table.title(k)}"
                raise table.error(f"{titles} are both for machine {heading.machine!r}; rename one")
        return columns

    def _take_columns(self, columns: dict[str, int]) -> None:
        table = self._table
        titles = some_of(list(map(table.title, columns.values())))
        lacking = [name for name in self._machines.names if name not in columns]
        if "p" not in table.columns:
            if lacking:
                raise table.error(
                    f"there are times by machine in {titles}, but none for "
                    f"{listed_machines(lacking)}; add a column for each machine"
                )
            self._take_times(columns)
            return
        common = table.heading("p").text
        is_bare = not any(x.machine and (x.name or x.unit) for x in table.headings)
        if is_bare and all(_are_ticks(table.all_columns[k]) for k in columns.values()):
            self._tick_fields = {name: f"eligible on {name}" for name in columns}
            for name, k in columns.items():
                table.assign(self._tick_fields[name], k)
            table.note(f"taking {titles} as marks of where each job may run; else rename them")
            return
        self._take_times(columns)
        table.note(
            f"taking {titles} as the times on each machine, and {common!r} only "
            f"{f'on {listed_machines(lacking)}' if lacking else 'for jobs that have none'}; "
            f"else give {choice('p', common)}"
        )

    def _take_times(self, columns: dict[str, int]) -> None:
        """Other readers go by "p", as in finding totals. If there is none, the fullest serves."""
        table = self._table
        self.time_fields = {name: f"p on {name}" for name in columns}
        if "p" not in table.columns or self._is_keyed:
            fullest = min(columns, key=lambda name: table.all_columns[columns[name]].count(None))
            self.time_fields[fullest] = "p"
        for name, k in columns.items():
            table.assign(self.time_fields[name], k)

    def _spread_times(self) -> dict[str, int]:
        """From cells such as {"A": 3, "B": 5} to a column for each machine."""
        table, machines, cells = self._table, self._machines, self._table.columns["p"]
        keys = dict.fromkeys(key for cell in cells if isinstance(cell, Mapping) for key in cell)
        found = {key: machines.find(as_name(key)) for key in keys}
        columns: dict[str, list[Any]] = {name: [None] * len(cells) for name in machines.names}
        for row, cell in enumerate(cells):
            if not isinstance(cell, Mapping):
                for column in columns.values():
                    column[row] = cell
                continue
            for key, time in cell.items():
                if (name := found[key]) is None:
                    fault = machines.not_listed(as_name(key), map(as_name, keys))
                    table.fault(row, "p", fault, cause=fault if machines else "no machines")
                elif columns[name][row] is not None:
                    table.fault(row, "p", f"this has two times on {name!r}; keep one")
                else:
                    columns[name][row] = time if type(time) is int else stripped(as_cell(time))
            if not cell:
                table.fault(row, "p", "this job can run nowhere; give it a time on some machine")
        if None in found.values():
            table.raise_faults()
        heading = table.heading("p")
        parts = [heading._replace(text=f"{heading.text} {name}", machine=name) for name in columns]
        places = table.split(table.index_of("p"), parts, list(columns.values()))
        return dict(zip(columns, places, strict=True))

    def _take_lists(self) -> None:
        table = self._table
        if "eligible" in table.columns and not self._machines:
            option = choice("machines", table.heading("eligible").text)
            raise table.error(f"{option} needs the machines; give --machines with their names")
        if table.is_chosen("eligible") or not self._machines.are_named:
            self._list_fields = list(table.columns.keys() & {"eligible"})
            return
        texts = [heading.text for heading in table.headings]
        # Where yesterday's report ran a job does not bind it.
        stale = added_columns(texts)
        spare = {k: texts[k] for k in table.spare_columns if k not in stale}
        found = machine_column(spare, table.all_columns.__getitem__, self._machines)
        # An order's lines are counted from 1, as machines may be.
        if found is None or (found.doubt and _has_repeated_names(table)):
            return
        if found.doubt:
            table.note(f"{found.doubt}; else give {choice('machines', '')}")
        more = [k for k, text in spare.items() if is_alternative(text)]
        self._list_fields = ["eligible", *(f"eligible {k}" for k in more)]
        for field, k in zip(self._list_fields, (found.column, *more), strict=True):
            table.assign(field, k)


def _has_repeated_names(table: Table) -> bool:
    columns = (table.all_columns[k] for k in table.name_columns)
    repeats = [len(set(map(str, cells))) < len(cells) for cells in columns]
    return bool(repeats) and all(repeats)


def _word(cell: Any) -> str:
    return "-" if cell is None else as_name(cell).casefold().rstrip("\ufe0f")


def _are_ticks(cells: list[Any]) -> bool:
    return all(word in ANSWERS or word in NOTHING for word in set(map(_word, cells)))


def _ticks(table: Table, field: str) -> list[bool]:
    return [ANSWERS.get(word, False) for word in map(_word, table.columns[field])]
