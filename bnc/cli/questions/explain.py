"""`bnc explain`."""

from pathlib import Path
from typing import Any

import click

import bnc
from bnc.cli.commands.solve import given_times, solver_options
from bnc.cli.display.no_schedule import why_no_schedule
from bnc.cli.exits import tell
from bnc.cli.questions import asking
from bnc.cli.reading import Reader, json_option, with_reader
from bnc.cli.saving import check_targets, output_option, report_option
from bnc.report.records import as_json_line


@asking.with_options_of_solve()
@click.command()
@click.argument("file")
@click.argument("job")
@click.option(
    "--replan", "--plan", "replan", metavar="SCHEDULE", help="Keep what this plan has started."
)
@with_reader
@json_option
@output_option
@report_option
@click.option("--time-limit", type=float, metavar="S", help="For all solves.  [default: 50]")
def explain(
    read: Reader,
    file: str,
    job: str,
    as_json: bool,
    output: Path | None,
    reports: tuple[Path, ...],
    **options: Any,
) -> None:
    """Say why JOB is late: what is in its way, or what it would cost to have it on time.

    --output and --report save the best plan that has it on time.
    """
    output, reports = asking.typed_targets()
    check_targets([file], output, None, reports=reports)
    options = solver_options(options)
    problem = read(file, replan=options["replan"], reports=reports)
    options |= given_times(options, problem)
    with asking.asking(file) as show:
        found = bnc.explain(problem, job, on_progress=show, **options)
    failed_writes = asking.saved(file, found.on_time, output, reports)
    if as_json:
        click.echo(as_json_line({"file": file} | _record(found)))
    else:
        asking.show_sentences(found.sentences)
    if found.best.objective is None:
        tell(f"{file}: {why_no_schedule(problem, found.best, options['horizon'])}")
    asking.finish(found.best, found._is_interrupted, failed_writes)


def _record(found: bnc.Explanation) -> dict[str, Any]:
    losers = {"newly_late": found.newly_late, "newly_left_out": found.newly_left_out}
    return {
        "job": found.job,
        "proved": found.proved,
        "end": found.end,
        "earliest_end": found.earliest_end,
        "earliest_status": found.earliest_status,
        **losers,
        "obstacles": [obstacle._asdict() for obstacle in found.obstacles],
        "sentences": found.sentences,
        **asking.plan_record(found.best),
        "on_time": losers | asking.plan_record(found.on_time),
    }
