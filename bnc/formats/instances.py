"""`read`: from a file and its options to a problem."""

from collections.abc import Collection, Iterable
from datetime import date, time
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from bnc.formats.cells.notation import DATE_ORDERS, DECIMAL_MARKS, Notation
from bnc.formats.exports.cleaning import Cleaning
from bnc.formats.exports.filters import Filters
from bnc.formats.exports.words import Maps
from bnc.formats.goals import goal_arguments, listed_goals, mention_idle_options
from bnc.formats.jobs.dates import DATE_KINDS, read_day_end, read_start
from bnc.formats.jobs.fields import Admission, problem_arguments, weights_and_dues
from bnc.formats.jobs.own_columns import with_own_columns
from bnc.formats.jobs.record import with_record_if_sound
from bnc.formats.jobs.report_sheets import columns_of_no_concern, unescaped
from bnc.formats.jobs.vocabulary import JOBS
from bnc.formats.shop import Shop, SideFiles
from bnc.formats.tables.choices import Choices, read_choices
from bnc.formats.tables.finding.sources import read_sheet
from bnc.formats.tables.headings import Vocabulary
from bnc.formats.tables.machines import Machines, given_machines, with_those_beside
from bnc.formats.tables.sheet import Sheet
from bnc.formats.tables.table import Table
from bnc.model.problem import Amount, Problem, with_notes
from bnc.model.schedule import listed_slots
from bnc.model.units import SECONDS_IN, Number
from bnc.support.errors import InputError, collected_notes, require_choice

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
    then: str | Iterable[str] | None = None,
    setup_costs: Any = None,
    setup_after_release: bool | None = None,
    machines: int | str | Iterable[Any] | None = None,
    where: Filters | None = None,
    map: Maps | None = None,
) -> Problem:
    """The problem in a table. Faults raise one InputError, with their lines and columns.

    Each guess, and all data that is left out, gives an InputWarning.

    Args:
        source: The path of a text, JSON or xlsx file, or "-" for standard input. Or a data frame,
            a structured array, a dict of columns or a list of records.
        objective, then, setup_after_release: As for `Problem`. Each overrules the file's own.
        unit, start, resolution: As for `Problem`.
        encoding, decimal, date_order: For what a file leaves in doubt: its code page, "." or ","
            as its decimal mark, and "day-first" or "month-first".
        format: The OR-Library's "orlib-wt" and "orlib-sch" imply an objective, and need the
            number of an `instance`, from 1.
        due_fraction: For "orlib-sch": the common due date is this share of Σp, rounded down.
        column: For a field, its column's heading or number from 1, or None to read no column:
            `{"p": "Kiln time"}`. Or a list such as `["p=Kiln time"]`. "Paper+Inks" joins columns,
            and "Quantity/Rate" or "Quantity*Minutes each" works out a length.
        where: Keep only the rows that pass each of these: `["Centre=Press", "Status!=Done,Void"]`.
            Or the values to keep, by heading: `{"Status": ["Open", "Released"]}`.
        map: For a field, the value of each word: `{"w": {"A": 6, "B": 3}}`, or `["w:A=6,B=3"]`.
        sheet: The name of the worksheet.
        dates: "serial" takes the numbers in columns of dates as a spreadsheet's dates.
        day_end: The time that a due date or deadline without one means, up to "24:00". The
            default is "00:00", and "24:00" with shifts.
        shifts: As for `Problem`, or the path of a table with the columns days or date, start
            and end.
        breaks: The path of a table with the columns start and end, or several paths. Or such a
            table itself, or a list of pairs.
        setups: The path of a matrix from row to column, by family or job name, or of a list with
            the columns from, to and time. Or a data frame of either, or as for `Problem`.
        setup_costs: Likewise, with money in place of time. One list can have both columns.
        machines: As for `Problem`, or text such as "A,B,C". It overrules the file's own. Only with
            machines does a column say where a job may run, or hold the times on one of them.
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


def _admit_all(jobs: int) -> None:
    pass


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
    then: str | Iterable[str] | None
    setup_costs: Any
    setup_after_release: bool | None
    machines: int | str | Iterable[Any] | None
    where: Filters | None
    map: Maps | None

    def read(
        self, source: Any, replan: Any = None, admit: Admission = _admit_all
    ) -> tuple[Problem, str | None]:
        """The problem, and which column became which field if their headings do not say."""
        options = self._replace(then=listed_goals(self.then))
        options._check()
        with collected_notes() as notes:
            problem, legend = options._read(source, replan, admit)
        return with_notes(problem, notes), legend

    def _read(self, source: Any, replan: Any, admit: Admission) -> tuple[Problem, str | None]:
        machines = given_machines(self.machines)
        if self.instance is not None:
            arguments = self._orlib_arguments(Path(source), self.instance, machines)
            problem = self._problem(source, arguments | self._goals)
            admit(len(problem))
            return problem, None
        vocabulary = JOBS._replace(chosen=read_choices(self.column, JOBS), has_machine=True)
        cleaning = Cleaning(vocabulary, self.where, self.map)
        sought = cleaning.for_header(vocabulary._replace(machines=machines))
        sheet = read_sheet(source, sought, self.encoding, self.sheet)
        machines = with_those_beside(machines, sheet.beside.get("machines"))
        read = partial(self._of_sheet, source, unescaped(sheet), _names_in(replan), admit, machines)
        return with_record_if_sound(read, sheet.headings, vocabulary._replace(machines=machines))

    def _of_sheet(
        self,
        source: Any,
        sheet: Sheet,
        planned: Collection[str],
        admit: Admission,
        machines: Machines,
        vocabulary: Vocabulary,
    ) -> tuple[Problem, str | None]:
        cleaning = Cleaning(vocabulary, self.where, self.map)
        table = cleaning.table(sheet, vocabulary, self._notation)
        for column in columns_of_no_concern(sheet.headings):
            table.consult(column)
        shop = self._shop(table, machines)
        arguments = self._arguments(table, shop, cleaning, planned, admit)
        problem = self._problem(table.source, arguments | goal_arguments(table, self._goals))
        start, spare_rows = arguments["start"], shop.spare_rows
        problem = with_own_columns(
            problem, source, table, self._notation, start, self.dates, spare_rows
        )
        legend = table.legend()
        return problem, legend and f"{table.source}: {legend}"

    @property
    def _notation(self) -> Notation:
        return Notation(self.decimal, self.date_order)

    @property
    def _goals(self) -> dict[str, Any]:
        given = {name: getattr(self, name) for name in ("objective", "then", "setup_after_release")}
        return {name: value for name, value in given.items() if value is not None}

    def _problem(self, source: str, arguments: dict[str, Any]) -> Problem:
        try:
            problem = Problem(**arguments, resolution=self.resolution)
        except InputError as error:
            raise InputError(f"{source}: {error}") from None
        mention_idle_options(source, problem)
        return problem

    def _orlib_arguments(self, path: Path, instance: int, machines: Machines) -> dict[str, Any]:
        from bnc.formats import orlib

        if self.due_fraction is None:
            fields = orlib.weighted_tardiness(path, instance)
        else:
            fields = orlib.common_due_date(path, instance, self.due_fraction)
        files = self.breaks, self.setups, self.setup_costs
        if self.shifts or any(x is not None for x in files) or any(machines.own.values()):
            columns = {key: cells for key, cells in fields.items() if key != "objective"}
            table = Table(read_sheet(columns, JOBS), JOBS)
            return fields | self._arguments(table, self._shop(table, machines), Cleaning(JOBS))
        start = read_start(self.start, self._notation, day_zero=None)
        return fields | {"unit": self.unit, "start": start, "machines": machines.names or None}

    def _shop(self, table: Table, machines: Machines) -> Shop:
        files, is_serial = (self.breaks, self.setups, self.setup_costs), self.dates == "serial"
        given = SideFiles(self.shifts, *files, self.encoding, self._notation, is_serial)
        return Shop(table, machines, given)

    def _arguments(
        self,
        table: Table,
        shop: Shop,
        cleaning: Cleaning,
        planned: Collection[str] = (),
        admit: Admission = _admit_all,
    ) -> dict[str, Any]:
        return problem_arguments(
            table,
            self._notation,
            unit=self.unit or shop.stated("unit"),
            start=shop.stated("start") if self.start is None else self.start,
            is_serial=self.dates == "serial",
            day_end=read_day_end(self.day_end),
            shop=shop,
            cleaning=cleaning,
            planned=planned,
            admit=admit,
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
        if self.format != "table" and (self.where or self.map):
            raise InputError("--where and --map go with --format table")


def read_weights(path: Path, with_due: bool) -> tuple[list[str], list[Number], list[Number] | None]:
    """The names, weights and due dates of an open shop's jobs."""
    # Nothing is guessed where no option could say otherwise.
    vocabulary = JOBS._replace(required="w", guesses=(), dated=())
    return weights_and_dues(Table(read_sheet(path, vocabulary), vocabulary), with_due)
