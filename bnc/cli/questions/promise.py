"""`bnc promise`."""

from pathlib import Path
from typing import Any

import click

import bnc
from bnc.cli.commands.solve import given_times, solver_options
from bnc.cli.questions import asking
from bnc.cli.reading import Reader, json_option, read_plan, with_reader
from bnc.cli.saving import check_targets, output_option, report_option
from bnc.report.records import as_json_line
from bnc.report.targets import require_report


@asking.with_options_of_solve("initial", "replan", "debug_solution")
@click.command()
@click.argument("file")
@click.argument("job")
@click.option(
    "--plan",
    "--replan",
    "plan",
    required=True,
    metavar="OLD",
    help="The plan whose promises must be kept.",
)
@with_reader
@json_option
@output_option
@report_option
@click.option("--time-limit", type=float, metavar="S", help="Stop after S seconds.  [default: 6]")
def promise(
    read: Reader,
    file: str,
    job: str,
    plan: str,
    as_json: bool,
    output: Path | None,
    reports: tuple[Path, ...],
    **options: Any,
) -> None:
    """Find the earliest end of JOB at which no other job ends after both its due date and its end
    in OLD. With --now, what OLD has started stays.

    --output and --report save a plan that keeps the promise.
    """
    output, reports = asking.typed_targets()
    check_targets([file], output, None, reports=reports)
    for path in reports:
        require_report(path, plan)
    options = solver_options(options)
    problem = read(file, replan=(old := read_plan(plan)), reports=reports)
    options |= given_times(options, problem)
    with asking.asking(file) as show:
        found = bnc.promise(problem, job, old, on_progress=show, **options)
    failed_writes = asking.saved(file, found.plan, output, reports)
    if as_json:
        answer = {"job": job, "status": found.status, "proved": found.proved, "end": found.end}
        more = {"sentences": found.sentences, "plan": asking.plan_record(found.plan)}
        click.echo(as_json_line({"file": file, **answer, **more}))
    else:
        asking.show_sentences(found.sentences)
    asking.finish(found.plan, found._is_interrupted, failed_writes)
