"""`bnc solve`."""

import json
from pathlib import Path
from typing import Any

import click

import bnc
from bnc.cli.exits import Exit, complain
from bnc.cli.reading import Reader, memory_option, with_reader
from bnc.cli.saving import check_targets, output_option, plot_option
from bnc.formats.plots import draw_schedule
from bnc.formats.schedules import result_record, write_record
from bnc.options import AUTO, FORCING_STRATEGIES, SCHEMES, CutPolicy

COUNT = click.IntRange(min=1)


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@with_reader
@click.option(
    "--method", default=AUTO, show_default=True, help="auto, branch-and-cut or a heuristic's name."
)
@click.option("--time-limit", type=float, metavar="S", help="Stop after S seconds.")
@memory_option
@click.option("--gap", default=0.0, metavar="G", help="Stop at this relative gap: 0.01 is 1%.")
@click.option("--seed", default=0, metavar="N", help="Seed for the random choices.")
@click.option("--threads", default=1, metavar="N", help="2 speeds up a long label search.")
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON for each file.")
@output_option
@plot_option
@click.option("--cuts", metavar="LIST", help="Names or file.py:Class, with commas, or none.")
@click.option("--branching", metavar="RULE", help="gub, positional, variable or file.py:Class.")
@click.option("--heuristics", metavar="LIST", help="Names or file.py:Class, with commas, or none.")
@click.option("--no-reduce", is_flag=True, help="Run the paper's algorithm as published.")
@click.option("--no-reduced-cost-fixing", is_flag=True, help="Fix no column in SCIP by its cost.")
@click.option(
    "--scheme", type=click.Choice(SCHEMES), help="Which cuts at the root and in the tree."
)
@click.option(
    "--forcing", type=click.Choice(FORCING_STRATEGIES), help="Where tailing off forces a branch."
)
@click.option("--delete-after", type=COUNT, metavar="N", help="Delete cuts inactive for N rounds.")
@click.option("--max-cuts", type=COUNT, metavar="N", help="Add at most N cuts a round.")
@click.option("--max-rounds", type=COUNT, metavar="N", help="Separate at most N rounds a node.")
@click.option("--cut-frequency", "frequency", type=COUNT, metavar="N", help="Cut every Nth node.")
@click.pass_context
def solve(
    context: click.Context,
    /,
    files: tuple[str, ...],
    read: Reader,
    as_json: bool,
    output: Path | None,
    plot: Path | None,
    no_reduce: bool,
    no_reduced_cost_fixing: bool,
    **options: Any,
) -> None:
    """Find the best schedule for the jobs in each CSV or JSON file.

    The options from --cuts on, but for --heuristics, select --method branch-and-cut.
    """
    from bnc.cli import display

    check_targets(files, output, plot)
    settings = {name: options.pop(name) for name in CutPolicy.__dataclass_fields__}
    if policy := {name: value for name, value in settings.items() if value is not None}:
        options["cut_policy"] = CutPolicy(**policy)
    options.update(reduce=not no_reduce, reduced_cost_fixing=not no_reduced_cost_fixing)

    code = Exit.OK
    for file in files:
        try:
            problem = read(file)
        except bnc.InputError as error:
            complain(error)
            code = Exit.BAD_INPUT
            continue
        with display.live_progress() as on_progress:
            result = bnc.solve(problem, on_progress=on_progress, **options)
        record = result_record(file, result)
        try:
            if as_json:
                click.echo(json.dumps(record))
            elif result.schedule:
                display.show_result(file, problem, result)
        finally:
            if output is not None and result.schedule:
                write_record(output, record)
        if plot is not None and result.schedule:
            title = f"{Path(file).name}: {result.status}, objective {result.objective:,}"
            draw_schedule(plot, title, problem, result.schedule)
        if not result.schedule:
            click.echo(f"{file}: {display.why_no_schedule(problem, result)}", err=True)
            code = code or (Exit.INFEASIBLE if result.status == "infeasible" else Exit.NO_SCHEDULE)
        if result.stats.stopped_by == "interrupt":
            context.exit(Exit.INTERRUPTED)
    context.exit(code)
