"""`bnc solve`."""

import dataclasses
import inspect
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Any

import click

import bnc
from bnc.cli import display
from bnc.cli.display.no_schedule import why_no_schedule
from bnc.cli.display.progress import live_progress
from bnc.cli.exits import Exit, complain, tell
from bnc.cli.helpers import compiling_ahead
from bnc.cli.reading import Reader, memory_option, read_plan, read_time, with_reader
from bnc.cli.saving import (
    FailedWrites,
    check_targets,
    output_option,
    plot_option,
    report_option,
    save_report,
)
from bnc.cli.side_constraints import constraints_option, horizon_option
from bnc.engine.options import (
    AUTO,
    FORCING_STRATEGIES,
    SCHEMES,
    CutPolicy,
    make_plan,
    require_limits,
)
from bnc.formats.writing import write_bytes, writing
from bnc.model.constraints.dated_shifts import within_given_hours
from bnc.model.constraints.horizon import ending_by
from bnc.model.problem import as_given
from bnc.model.problem.record import without_record
from bnc.model.result import Progress, Result, Standing
from bnc.plugins.discovery import CONSTRAINT, load_all
from bnc.report.records import as_json_line, result_record, write_record
from bnc.report.report import Report
from bnc.support.errors import warn

COUNT = click.IntRange(min=1)
TIMES = ("now", "freeze")


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@with_reader
@click.option(
    "--method", default=AUTO, show_default=True, help="auto, branch-and-cut or a heuristic's name."
)
@click.option(
    "--time-limit", type=float, metavar="S", help="Stop after S seconds (an order book: 50)."
)
@memory_option
@click.option("--gap", default=0.0, metavar="G", help="Stop at this relative gap: 0.01 is 1%.")
@click.option("--seed", default=0, metavar="N", help="Seed for the random choices.")
@click.option(
    "--threads",
    type=COUNT,
    metavar="N",
    help="Use at most N threads.  [default: one for each core]",
)
@click.option("--initial", metavar="SCHEDULE", help="Start from this saved schedule.")
@click.option(
    "--replan", metavar="SCHEDULE", help="Keep what this plan has started, and solve the rest."
)
@click.option(
    "--now", metavar="T", help="With --replan or a record: a number, a date or a clock time."
)
@click.option(
    "--freeze", metavar="T", help="Jobs that the old plan starts before T keep their slots."
)
@click.option("--keep-order", is_flag=True, help="Only retime the old order, and fit in new jobs.")
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON for each file.")
@output_option
@report_option
@plot_option
@click.option("--convergence", is_flag=True, help="With --plot: add the value and bound over time.")
@constraints_option
@horizon_option
@click.option("--cuts", metavar="LIST", help="Names or file.py:Class, with commas, or none.")
@click.option(
    "--branching", metavar="RULE", help="deviation, gub, positional, variable or file.py:Class."
)
@click.option("--heuristics", metavar="LIST", help="Names or file.py:Class, with commas, or none.")
@click.option("--no-reduce", is_flag=True, help="Run van den Akker et al. as published.")
@click.option("--no-reduced-cost-fixing", is_flag=True, help="Fix no column in SCIP by its cost.")
@click.option(
    "--scheme", type=click.Choice(list(SCHEMES)), help="Which cuts at the root and in the tree."
)
@click.option(
    "--forcing", type=click.Choice(FORCING_STRATEGIES), help="Where tailing off forces a branch."
)
@click.option("--delete-after", type=COUNT, metavar="N", help="Delete cuts inactive for N rounds.")
@click.option("--max-cuts", type=COUNT, metavar="N", help="Add at most N cuts a round.")
@click.option("--max-rounds", type=COUNT, metavar="N", help="Separate at most N rounds a node.")
@click.option("--cut-frequency", "frequency", type=COUNT, metavar="N", help="Cut every Nth node.")
@click.option("--debug-solution", metavar="SCHEDULE", help="Name a plug-in that cuts this off.")
@click.option(
    "--write-model", "model", type=click.Path(path_type=Path), help="Save it as .mps or .lp first."
)
@click.pass_context
def solve(
    context: click.Context,
    /,
    files: tuple[str, ...],
    read: Reader,
    as_json: bool,
    output: Path | None,
    reports: tuple[Path, ...],
    plot: Path | None,
    convergence: bool,
    model: Path | None,
    **options: Any,
) -> None:
    """Find the best schedule for the jobs in each text, JSON or xlsx file. - is standard input.

    The options from --cuts to --cut-frequency, but for --heuristics, select branch-and-cut.
    """
    check_targets(files, output, plot, model, reports)
    if convergence and plot is None:
        raise bnc.InputError("--convergence adds a panel to the plot, so give --plot FILE too")
    if model is not None and options["constraints"] is not None:
        raise bnc.InputError(
            "--write-model cannot hold --constraints: their cuts come during a solve"
        )
    options = solver_options(options)
    if len(files) > 1:
        # A bad option must fail once, not for every file.
        for function in (require_limits, make_plan):
            _called(function, options)
        load_all(CONSTRAINT, options["constraints"] or ())
    outcomes: list[tuple[str, Result | None]] = []
    failed_writes = FailedWrites()
    for file in files:
        try:
            problem = read(file, replan=options["replan"], reports=reports)
            if model is not None:
                with failed_writes.noted():
                    _write_model(
                        model,
                        within_given_hours(ending_by(without_record(problem), options["horizon"])),
                        options["memory_limit"],
                    )
            if options["now"] is None and context.params["start"] is None:
                _mention_start(problem)
            result, history = _solved(file, problem, options)
        except bnc.InputError as error:
            complain(error)
            outcomes.append((file, None))
            continue
        outcomes.append((file, dataclasses.replace(result, schedule=(), _solved=None)))
        # To leave out every job is a plan too.
        has_plan = result.objective is not None
        report = Report(result) if has_plan and (as_json or len(files) == 1) else None
        record = result_record(file, result, report) if as_json or output else {}
        if output is not None and has_plan:
            with failed_writes.noted():
                write_record(output, record)
        try:
            if report is not None:
                save_report(report, reports, plot, history * convergence, failed_writes)
        finally:
            if as_json:
                click.echo(as_json_line(record))
            elif report is not None:
                display.show_result(file, result, report, _is_study(problem, options))
        if not has_plan:
            reason = why_no_schedule(problem, result, options["horizon"])
            if options["now"] is not None and result.conflict and not result.note:
                reason += " Only the time from --now on, after what has started, is free."
            if options["freeze"] is not None or options["keep_order"]:
                reason += " There may be a plan without --freeze and --keep-order."
            tell(f"{file}: {reason}")
        if result.stats.stopped_by == "interrupt":
            break
    if len(files) > 1 and not as_json:
        display.show_summary(outcomes)
    failed_writes.report()
    context.exit(exit_code([result for _, result in outcomes]))


def _called(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    keys = inspect.signature(function).parameters
    return function(**{key: value for key, value in options.items() if key in keys})


def _is_study(problem: bnc.Problem, options: dict[str, Any]) -> bool:
    """A planner has no use for the figures of a search that the solver chose by itself."""
    is_for_shop = options["now"] is not None or problem.units.name or problem.family
    is_chosen = options["constraints"] or options["heuristics"]
    return bool(is_chosen or not is_for_shop or _called(make_plan, options).method != AUTO)


def _mention_start(problem: bnc.Problem) -> None:
    """In an order book, the earliest release has often passed."""
    releases = as_given(problem, "r")
    first, last = map(problem.units.shown_time, (min(releases), max(releases)))
    if isinstance(first, datetime) and isinstance(last, datetime) and first.date() < last.date():
        warn(f"the plan begins at the earliest release, {first}; if that has passed, give --start")


def _write_model(path: Path, problem: bnc.Problem, memory_limit: float) -> None:
    from bnc.algorithms.branch_and_cut.export import model_file

    with writing(path):
        write_bytes(path, model_file(problem, path.suffix.lower(), memory_limit))


def solver_options(options: dict[str, Any]) -> dict[str, Any]:
    settings = {name: options.pop(name) for name in CutPolicy.__dataclass_fields__}
    if policy := {name: value for name, value in settings.items() if value is not None}:
        options["cut_policy"] = CutPolicy(**policy)
    for name in ("reduce", "reduced_cost_fixing"):
        options[name] = not options.pop(f"no_{name}")
    for name in ("initial", "replan", "debug_solution"):
        if options.get(name) is not None:
            options[name] = read_plan(options[name])
    # A bad time must fail once, not for every file.
    given_times(options)
    return options


def given_times(options: dict[str, Any], problem: bnc.Problem | None = None) -> dict[str, Any]:
    given = (name for name in TIMES if options.get(name) is not None)
    return {name: read_time(options[name], problem, f"--{name}") for name in given}


def _solved(
    file: str, problem: bnc.Problem, options: dict[str, Any]
) -> tuple[Result, list[Standing]]:
    history: list[Standing] = []
    options = options | given_times(options, problem)
    with compiling_ahead(problem, options["threads"]), live_progress() as show:

        def note(state: Progress) -> None:
            # A report holds on to its schedule, which a long history must not.
            history.append(
                Standing(objective=state.objective, bound=state.bound, seconds=state.seconds)
            )
            show(state)

        try:
            result = bnc.solve(problem, on_progress=note, **options)
        except bnc.InputError as error:
            raise bnc.InputError(f"{file}: {error}") from None
    return result, [*history, result]


def exit_code(results: list[Result | None]) -> Exit:
    if any(result and result.stats.stopped_by == "interrupt" for result in results):
        return Exit.INTERRUPTED
    codes = {None: Exit.BAD_INPUT, "infeasible": Exit.INFEASIBLE, "unknown": Exit.NO_SCHEDULE}
    statuses = {result.status if result else None for result in results}
    return next((code for status, code in codes.items() if status in statuses), Exit.OK)
