"""Instance files."""

import csv
import io
import json
from datetime import date, time
from pathlib import Path
from typing import Any, NamedTuple

from bnc.formats import orlib
from bnc.formats.columns import Choices, read_choices
from bnc.formats.dates import DATE_KINDS, read_day_end, read_start
from bnc.formats.headings import JOBS
from bnc.formats.jobs import problem_arguments, weights_and_dues
from bnc.formats.notation import DATE_ORDERS, DECIMAL_MARKS, Notation
from bnc.formats.sources import read_table
from bnc.model.problem import Amount, Problem, as_given
from bnc.model.units import SECONDS_IN, Number
from bnc.support.errors import InputError, require_choice

FORMATS = ("table", "orlib-wt", "orlib-sch")
FIELDS = tuple(JOBS.names)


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
        day_end: The time that a due date or deadline without one means, up to "24:00".
    """
    given = locals()
    return ReadingOptions(*(given[name] for name in ReadingOptions._fields)).read(source)[0]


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

    def read(self, source: Any) -> tuple[Problem, str | None]:
        """The problem, and which column became which field if their headings do not say."""
        self._check()
        name, legend, notation = source, None, Notation(self.decimal, self.date_order)
        if self.instance is None:
            vocabulary = JOBS._replace(chosen=read_choices(self.column, JOBS))
            day_end = read_day_end(self.day_end)
            table = read_table(source, vocabulary, self.encoding, self.sheet)
            fields = problem_arguments(
                table,
                notation,
                unit=self.unit,
                start=self.start,
                is_serial=self.dates == "serial",
                day_end=day_end,
            )
            name, legend = table.source, table.legend()
        else:
            if self.due_fraction is None:
                fields = orlib.weighted_tardiness(Path(source), self.instance)
            else:
                fields = orlib.common_due_date(Path(source), self.instance, self.due_fraction)
            fields.update(unit=self.unit, start=read_start(self.start, notation, is_serial=False))
        if self.objective is not None:
            fields["objective"] = self.objective
        try:
            return Problem(**fields, resolution=self.resolution), legend and f"{name}: {legend}"
        except InputError as error:
            raise InputError(f"{name}: {error}") from None

    def _check(self) -> None:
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
    return weights_and_dues(read_table(path, JOBS._replace(required="w", guesses=())), with_due)


def as_csv(problem: Problem) -> str:
    """Names, processing times, release dates and weights."""
    text = io.StringIO()
    columns = problem.names, problem.p.tolist(), problem.r.tolist(), problem.w.tolist()
    csv.writer(text, lineterminator="\n").writerows([FIELDS[:4], *zip(*columns, strict=True)])
    return text.getvalue()


def as_json(problem: Problem) -> str:
    """Every field. Dates become times from 0."""
    columns: dict[str, Any] = {"job": problem.names}
    columns |= {field: as_given(problem, field) for field in ("p", "r", "w")}
    if (problem.earliness_weight != problem.w).any():
        columns["earliness_weight"] = as_given(problem, "earliness_weight")
    for field in ("due", "deadline", "after", "start_costs", "fixed_start"):
        if getattr(problem, field) is not None:
            columns[field] = problem.after if field == "after" else as_given(problem, field)
    rows = zip(*columns.values(), strict=True)
    jobs = [json.dumps(dict(zip(columns, row, strict=True)), default=float) for row in rows]
    return '{"jobs": [\n  ' + ",\n  ".join(jobs) + "\n]}\n"
