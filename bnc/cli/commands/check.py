"""`bnc check`."""

import json
from pathlib import Path
from typing import Any

import click

import bnc
from bnc.cli import display
from bnc.cli.exits import Exit, complain
from bnc.cli.reading import Reader, json_option, read_plan, with_reader
from bnc.cli.saving import FailedWrites, check_targets, plot_option, report_option, save_report
from bnc.cli.side_constraints import constraints_option, horizon_option
from bnc.model.units import shown


@click.command()
@click.argument("file")
@click.argument("schedule", type=click.Path(path_type=Path))
@with_reader
@constraints_option
@horizon_option
@json_option
@report_option
@plot_option
@click.pass_context
def check(
    context: click.Context,
    /,
    read: Reader,
    file: str,
    schedule: Path,
    as_json: bool,
    reports: tuple[Path, ...],
    plot: Path | None,
    **rules: Any,
) -> None:
    """List every rule that a schedule or a report breaks, or else print its summary.

    Give the options that the solve had for reading FILE. A broken rule exits with 1.
    """
    check_targets([file], None, plot, reports=reports)
    try:
        report = bnc.Report(read(file, reports=reports), read_plan(schedule), **rules)
    except bnc.ScheduleError as error:
        count = len(error.violations)
        if as_json:
            refusal = {"file": file, "feasible": False, "reason": error.violations[0]}
            click.echo(json.dumps(refusal | {"violations": error.violations}))
        complain(f"{schedule}: " + f"{count:,} violations\n" * (count > 1) + str(error))
        context.exit(Exit.CHECK_FAILED)
    failed_writes, summary = FailedWrites(), report.summary
    save_report(report, reports, plot, (), failed_writes)
    if as_json:
        record = {"file": file, "feasible": True, "objective": summary["objective"]}
        later = zip(report._problem.then, report._card.values[1:], strict=True)
        record["then"] = [{"name": name, "objective": shown(value)} for name, value in later]
        record["skipped"] = list(summary["skip_costs"])
        click.echo(json.dumps(record | {"violations": [], "summary": summary}))
    else:
        display.show_checked(str(schedule), report)
    failed_writes.report()
