"""Instance files."""

import csv
import io
import json
from collections.abc import Collection, Iterable
from datetime import date, time, timezone
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from bnc.formats import orlib
from bnc.formats.cells.notation import DATE_ORDERS, DECIMAL_MARKS, Notation
from bnc.formats.jobs.dates import DATE_KINDS, read_day_end, read_start
from bnc.formats.jobs.fields import problem_arguments, weights_and_dues
from bnc.formats.jobs.own_columns import with_own_columns
from bnc.formats.jobs.report_sheets import added_columns, unescaped
from bnc.formats.machine import Machine, SideFiles
from bnc.formats.tables.columns import Choices, read_choices
from bnc.formats.tables.headings import JOBS
from bnc.formats.tables.sheet import FORMAT, FORMAT_KEY
from bnc.formats.tables.sources import read_sheet
from bnc.formats.tables.table import Table
from bnc.model.problem import Amount, Problem, arguments_of, as_given
from bnc.model.schedule import listed_slots
from bnc.model.units import SECONDS_IN, Number
from bnc.support.errors import InputError, require_choice

FORMATS = ("table", "orlib-wt", "orlib-sch")


def read(
    source: Any,
    *,
    objective: str | None = None,
    unit: str | None = None,
    start: date | Amount | str | None = None,
    resolution: Amount | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    format: str = "table",
    instance: int | None = None,
    due_fraction: float | None = None,
    column: Choices | None = None,
    sheet: str | None = None,
    dates: str | None = None,
    day_end: str | time | None = None,
    shifts: str | Iterable[str] | None = None,
    breaks: Any = None,
    setups: Any = None,
    replan: Any = None,
) -> Problem:
    """The problem in a table. Faults raise one InputError, with their lines and columns.

    Each guess, and all data that is left out, gives an InputWarning.

    Args:
        source: The path of a text, JSON or xlsx file, or "-" for standard input. Or a data frame,
            a structured array, a dict of columns or a list of records.
        unit, start, resolution: As for `Problem`.
        encoding, decimal, date_order: For what a file leaves in doubt: its code page, "." or ","
            as its decimal mark, and "day-first" or "month-first".
        format: The OR-Library's "orlib-wt" and "orlib-sch" imply an objective, and need the
            number of an `instance`, from 1.
        due_fraction: For "orlib-sch": the common due date is this share of Σp, rounded down.
        column: For a field, its column's heading or number from 1, or None to read no column:
            `{"p": "Kiln time"}`. Or a list such as `["p=Kiln time"]`.
        sheet: The name of the worksheet.
        dates: "serial" takes the numbers in columns of dates as a spreadsheet's dates.
        day_end: The time that a due date or deadline without one means, up to "24:00". The
            default is "00:00", and "24:00" with shifts.
        shifts: As for `Problem`.
        breaks: The path of a table with the columns start and end, or several paths. Or such a
            table itself, or a list of pairs.
        setups: The path of a matrix from row to column, by family or job name, or of a list with
            the columns from, to and time. Or a data frame of either, or as for `Problem`.
        replan: As for `solve`. A predecessor may be a job of that plan which has left the table.
    """
    given = locals()
    return ReadingOptions(*(given[name] for name in ReadingOptions._fields)).read(source, replan)[0]


def _names_in(old_plan: Any) -> list[str]:
    if old_plan is None:
        return []
    from bnc.formats.schedules import read_old_plan

    slots = read_old_plan(getattr(old_plan, "schedule", old_plan))
    return [str(name) for name, _, _ in listed_slots(slots, "the old plan")]


class ReadingOptions(NamedTuple):
    """The keywords of `read`."""

    objective: str | None
    unit: str | None
    start: Any
    resolution: Amount | None
    encoding: str | None
    decimal: str | None
    date_order: str | None
    format: str
    instance: int | None
    due_fraction: float | None
    column: Choices | None
    sheet: str | None
    dates: str | None
    day_end: str | time | None
    shifts: str | Iterable[str] | None
    breaks: Any
    setups: Any

    def read(self, source: Any, replan: Any = None) -> tuple[Problem, str | None]:
        """The problem, and which column became which field if their headings do not say."""
        self._check()
        name, legend, notation = source, None, Notation(self.decimal, self.date_order)
        if self.instance is None:
            vocabulary = JOBS._replace(chosen=read_choices(self.column, JOBS), has_machine=True)
            sheet = read_sheet(source, vocabulary, self.encoding, self.sheet)
            name, table = sheet.source, Table(unescaped(sheet), vocabulary)
            # Of a report's plan, only the start and the end could be expected to count.
            for column in set(added_columns(sheet.headings)) - {2, 3}:
                table.consult(column)
            fields = self._arguments(table, notation, _names_in(replan))
            legend = table.legend()
        else:
            if self.due_fraction is None:
                fields = orlib.weighted_tardiness(Path(source), self.instance)
            else:
                fields = orlib.common_due_date(Path(source), self.instance, self.due_fraction)
            if self.shifts or self.breaks is not None or self.setups is not None:
                columns = {key: cells for key, cells in fields.items() if key != "objective"}
                fields |= self._arguments(Table(read_sheet(columns, JOBS), JOBS), notation)
            else:
                start = read_start(self.start, notation, is_serial=False)
                fields.update(unit=self.unit, start=start)
        if self.objective is not None:
            fields["objective"] = self.objective
        spare_setups = fields.pop("spare_setups", {})
        try:
            problem = Problem(**fields, resolution=self.resolution)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        if self.instance is None:
            problem = with_own_columns(
                problem, source, table, notation, fields["start"], self.dates, spare_setups
            )
        return problem, legend and f"{name}: {legend}"

    def _arguments(
        self, table: Table, notation: Notation, planned: Collection[str] = ()
    ) -> dict[str, Any]:
        is_serial = self.dates == "serial"
        given = SideFiles(self.breaks, self.setups, self.encoding, notation, is_serial)
        machine = Machine(table, self.shifts, given)
        return problem_arguments(
            table,
            notation,
            unit=self.unit or machine.stated("unit"),
            start=machine.stated("start") if self.start is None else self.start,
            is_serial=is_serial,
            day_end=read_day_end(self.day_end),
            machine=machine,
            planned=planned,
        )

    def _check(self) -> None:
        read_day_end(self.day_end)
        require_choice("format", self.format, FORMATS)
        for what, value, known in (
            ("unit", self.unit, SECONDS_IN),
            ("decimal mark", self.decimal, DECIMAL_MARKS),
            ("date order", self.date_order, DATE_ORDERS),
            ("kind of dates", self.dates, DATE_KINDS),
        ):
            if value is not None:
                require_choice(what, value, known)
        if (self.instance is None) != (self.format == "table"):
            raise InputError(
                "--instance goes with --format orlib-wt or orlib-sch, and they need it"
            )
        if (self.due_fraction is None) == (self.format == "orlib-sch"):
            raise InputError("--due-fraction goes with --format orlib-sch, and that needs it")
        if self.format != "table" and any((self.column, self.sheet, self.dates, self.day_end)):
            raise InputError("--column, --sheet, --dates and --day-end go with --format table")


def read_weights(path: Path, with_due: bool) -> tuple[list[str], list[Number], list[Number] | None]:
    """The names, weights and due dates of an open shop's jobs."""
    # Nothing is guessed where no option could say otherwise.
    vocabulary = JOBS._replace(required="w", guesses=())
    return weights_and_dues(Table(read_sheet(path, vocabulary), vocabulary), with_due)


def needs_json(problem: Problem) -> bool:
    """Whether it has data that `as_csv` cannot hold."""
    return bool(_machine(problem)) or problem.start_costs is not None


def as_csv(problem: Problem) -> str:
    """Every field of the jobs. Dates become times from 0."""
    if needs_json(problem):
        raise InputError("only JSON holds start costs, breaks and set-ups between jobs")
    text, columns = io.StringIO(), _columns(problem)
    if "after" in columns:
        columns["after"] = map(";".join, columns["after"])
    rows = (
        [float(cell) if type(cell) is Fraction else cell for cell in row]
        for row in zip(*columns.values(), strict=True)
    )
    csv.writer(text, lineterminator="\n").writerows([columns, *rows])
    return text.getvalue()


def as_json(problem: Problem) -> str:
    """Every field. Dates become times from 0, whose own date is given only beside shifts."""
    columns, machine = _columns(problem), _machine(problem)
    rows = zip(*columns.values(), strict=True)
    jobs = [json.dumps(dict(zip(columns, row, strict=True)), default=float) for row in rows]
    if machine or "setup" in columns:
        machine = {FORMAT_KEY: FORMAT} | machine
    beside = (f',\n"{key}": {json.dumps(value, default=float)}' for key, value in machine.items())
    return '{"jobs": [\n  ' + ",\n  ".join(jobs) + "\n]" + "".join(beside) + "}\n"


def _columns(problem: Problem) -> dict[str, Any]:
    """One without any effect is left out, so that stored runs keep their digests."""
    columns: dict[str, Any] = {"job": problem.names}
    columns |= {field: as_given(problem, field) for field in ("p", "r", "w")}
    if (problem.earliness_weight != problem.w).any():
        columns["earliness_weight"] = as_given(problem, "earliness_weight")
    for field in ("due", "deadline", "after", "start_costs", "fixed_start", "setup"):
        if getattr(problem, field) is not None:
            columns[field] = problem.after if field == "after" else as_given(problem, field)
    if problem.family and problem._setup_keys:
        columns["family"] = problem.family
    if problem.pausable and (problem.shifts or problem.breaks):
        columns["pausable"] = problem.pausable
    return columns


def _machine(problem: Problem) -> dict[str, Any]:
    # Breaks before time 0 serve only replanning.
    arguments = arguments_of(problem) | {"breaks": as_given(problem, "breaks")}
    start = problem.units.start
    keys = ("shifts", "breaks", "setups", "initial_setups")
    machine = {key: arguments[key] for key in keys if arguments[key] is not None}
    if problem.shifts and start is not None:
        if not isinstance(start.tzinfo, timezone | None):
            raise InputError(f"a file cannot hold the summer time of {start.tzinfo} for shifts")
        machine |= {"unit": problem.units.name, "start": start.isoformat()}
    return machine
