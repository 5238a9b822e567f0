"""The options that say how to read an instance, which several commands share."""

import functools
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

import bnc
from bnc.cli.exits import tell
from bnc.formats.cells.notation import DATE_ORDERS, DECIMAL_MARKS
from bnc.formats.instances import FORMATS, ReadingOptions
from bnc.formats.jobs.dates import DATE_KINDS
from bnc.model.source import USUAL_DAY_ZERO
from bnc.model.units import SECONDS_IN
from bnc.report.targets import require_room
from bnc.support.memory import DEFAULT_LIMIT

Reader = Callable[..., bnc.Problem]

json_option = click.option("--json", "as_json", is_flag=True, help="Print one line of JSON.")
objective_option = click.option(
    "--objective",
    metavar="TERMS",
    help="[default: completion, unless the file implies another]",
)
memory_option = click.option(
    "--memory-limit",
    default=DEFAULT_LIMIT,
    show_default=True,
    metavar="GB",
    help="Build no model that needs more.",
)


def machine_options(command: Callable[..., None]) -> Callable[..., None]:
    shifts = click.option(
        "--shifts",
        multiple=True,
        metavar="HOURS",
        help="Working hours, such as 'mon-fri 08:00-12:00,13:00-17:00'. Repeatable.",
    )
    breaks = click.option(
        "--breaks",
        multiple=True,
        metavar="FILE",
        callback=lambda context, option, files: tuple(map(Path, files)) or None,
        help="More time off: a table of start and end, or of whole days. Repeatable.",
    )
    setups = click.option(
        "--setups", metavar="FILE", help="Set-up times from row to column, by family or job name."
    )
    return shifts(breaks(setups(command)))


def with_reader(command: Callable[..., None]) -> Callable[..., None]:
    """Give the command a function `read` in place of these options."""

    @objective_option
    @click.option("--unit", type=click.Choice(SECONDS_IN), help="What a duration of 1 is.")
    @click.option(
        "--start",
        metavar="DATE|NUMBER",
        help="When work can begin.  [default: 0, or the earliest release date]",
    )
    @click.option(
        "--column",
        multiple=True,
        metavar="FIELD=HEADING",
        help="A field's column, by heading or number, or none if empty. Repeatable.",
    )
    @click.option("--sheet", metavar="NAME", help="The worksheet of an xlsx file.")
    @click.option(
        "--dates", type=click.Choice(DATE_KINDS), help="Dates are a spreadsheet's numbers."
    )
    @click.option(
        "--day-end",
        metavar="HH:MM",
        help="The time of a due date that has none.  [default: 00:00; with --shifts 24:00]",
    )
    @machine_options
    @click.option(
        "--resolution", type=float, metavar="STEP", help="Search in coarser steps, with no proof."
    )
    @click.option("--encoding", metavar="NAME", help="For a file in a code page, such as cp1250.")
    @click.option("--decimal", type=click.Choice(DECIMAL_MARKS), help="The decimal mark.")
    @click.option("--date-order", type=click.Choice(DATE_ORDERS), help="For dates like 01/02/2027.")
    @click.option(
        "--format", type=click.Choice(FORMATS), default="table", help="table: text, JSON or xlsx."
    )
    @click.option("--instance", type=int, metavar="K", help="Which one of an OR-Library file.")
    @click.option(
        "--due-fraction", type=float, metavar="H", help="For orlib-sch: due at H * sum(p)."
    )
    @functools.wraps(command)
    def reading(*arguments: Any, **options: Any) -> None:
        chosen = ReadingOptions(*map(options.pop, ReadingOptions._fields))
        command(*arguments, read=functools.partial(_read, chosen), **options)

    return reading


def read_plan(file: str | Path) -> list[bnc.Slot]:
    given = click.get_current_context().params
    return bnc.read_schedule(
        file, **{key: given[key] for key in ("date_order", "decimal", "encoding", "dates")}
    )


def read_time(text: str, problem: bnc.Problem | None = None) -> Any:
    """A serial date counts as those in the problem's file do."""
    from bnc.formats.schedules import read_now

    given = click.get_current_context().params
    source = None if problem is None else problem._source
    day_zero = given["dates"] and (USUAL_DAY_ZERO if source is None else source.day_zero)
    return read_now(text, given["decimal"], given["date_order"], day_zero)


def _read(
    options: ReadingOptions, file: str, replan: Any = None, reports: Sequence[Path] = ()
) -> bnc.Problem:
    def admit(jobs: int) -> None:
        for path in reports:
            require_room(path, jobs)

    problem, legend = options.read(file, replan, admit)
    if legend is not None and sys.stderr.isatty():
        tell(f"Read {legend}")
    return problem
