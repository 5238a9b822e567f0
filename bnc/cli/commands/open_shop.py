"""`bnc open-shop`."""

from pathlib import Path
from typing import Any

import click

import bnc
from bnc.cli import display
from bnc.cli.reading import json_option
from bnc.cli.saving import FailedWrites, check_targets, output_option, plot_option
from bnc.formats.instances import read_weights
from bnc.openshop.costs import COSTS
from bnc.openshop.shop import DEFAULT_TOLERANCE
from bnc.report.plots import draw_timetable
from bnc.report.records import as_json_line, timetable_record, write_record


@click.command("open-shop")
@click.argument("file")
@click.option("--machines", type=int, required=True, metavar="M")
@click.option("--cost", type=click.Choice(COSTS), default="linear", show_default=True)
@click.option(
    "--due", type=float, metavar="D", help="A due date for all jobs, if the file has none."
)
@click.option("--rate", type=float, help="r of discounted, or alpha of exp-lateness.")
@click.option("--preemptive", is_flag=True, help="Operations may be interrupted at any time.")
@click.option("--parallel", is_flag=True, help="Jobs of length M on M identical machines.")
@click.option(
    "--tolerance",
    default=DEFAULT_TOLERANCE,
    show_default=True,
    help="For costs that are not whole.",
)
@json_option
@output_option
@plot_option
def open_shop(
    file: str,
    due: float | None,
    as_json: bool,
    output: Path | None,
    plot: Path | None,
    **options: Any,
) -> None:
    """Timetable weighted jobs that each need one unit of time on each of M machines."""
    check_targets([file], output, plot)
    uses_due = options["cost"] in ("square-tardiness", "exp-lateness")
    names, weights, dues = read_weights(Path(file), uses_due)
    if due is not None and (dues is not None or not uses_due):
        raise bnc.InputError("--due is for square-tardiness and exp-lateness, if the file has none")
    common = int(due) if due is not None and due.is_integer() else due
    result = bnc.open_shop(weights, names=names, due=dues or common, **options)
    record, failed_writes = timetable_record(file, result), FailedWrites()
    if output is not None:
        with failed_writes.noted():
            write_record(output, record)
    if plot is not None:
        title = f"{Path(file).name}: {result.status}, objective {result.objective:,.10g}"
        with failed_writes.noted():
            draw_timetable(plot, title, result.schedule, options["machines"])
    if as_json:
        click.echo(as_json_line(record))
    else:
        display.show_timetable(file, result)
    failed_writes.report()
