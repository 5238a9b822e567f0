"""`bnc check-cuts`."""

import json
from collections.abc import Iterable
from typing import Any

import click
import numpy as np
from click.core import ParameterSource

import bnc
from bnc.cli.display import plain_console, plain_table
from bnc.cli.display.progress import compile_notice
from bnc.cli.exits import Exit, complain
from bnc.cli.reading import Reader, json_option, memory_option, with_reader
from bnc.formats.jobs.writer import as_json
from bnc.lab.workbench.check import INSTANCES, JOBS, TIME_LIMIT
from bnc.lab.workbench.report import Counterexample, CutReport, WrongFixing
from bnc.model.objective import objective_of
from bnc.model.problem import unchecked_copy
from bnc.plugins.cut import Cut, written
from bnc.plugins.point import Point
from bnc.plugins.terms import job_at, job_label

WIDEST_DIAGRAM = 200


@click.command("check-cuts")
@click.argument("name", metavar="NAME|file.py:Class")
@click.option("--on", metavar="FILE", help="Your own instance, in place of random ones.")
@click.option("--jobs", type=int, metavar="N", help=f"In each random instance.  [default: {JOBS}]")
@click.option(
    "--instances",
    type=click.IntRange(min=1),
    metavar="N",
    help=f"[default: {INSTANCES}, and fewer above {JOBS} jobs]",
)
@click.option("--seed", type=click.IntRange(min=0), default=0, metavar="N", help="The first one's.")
@with_reader
@click.option(
    "--time-limit", default=TIME_LIMIT, show_default=True, metavar="S", help="For each root LP."
)
@memory_option
@json_option
@click.pass_context
def check_cuts(
    context: click.Context,
    /,
    read: Reader,
    name: str,
    on: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Run a cut class on LP points, and try each of its cuts on every schedule.

    Where there are too many, a pool of good schedules stands in. An invalid cut exits with 1.
    """
    if on is None:
        _refuse_reading_options(context, {"name", "objective", "as_json", *options})
    problem = None if on is None else read(on)
    objective = context.params["objective"] if on is None else None
    with compile_notice(plain_console(stderr=True)):
        report = bnc.check_cuts(name, on=problem, objective=objective, **options)
    if report.problem is not None and report.problem.machines is not None:
        # A point holds only the problem of each kind of machine.
        problem = report.problem
    elif objective is not None and (found := report.counterexample) is not None:
        # A run holds a sum of terms in forms that no file does.
        problem = unchecked_copy(found.point._windows.stated, objective=objective)
    if as_json:
        click.echo(json.dumps(_record(report, problem)))
    elif report.counterexample is not None:
        _show_counterexample(report.counterexample, problem, on)
    else:
        drawn = f"{report.instances} instances of {options['jobs'] or JOBS} jobs"
        _show_report(report, on or drawn)
    if not report.valid:
        is_fixing = isinstance(report.counterexample, WrongFixing)
        fault = "forbade a start of an optimal schedule" if is_fixing else "made an invalid cut"
        complain(f"cut class {report.name!r} {fault}")
        context.exit(Exit.CHECK_FAILED)


def _refuse_reading_options(context: click.Context, others: set[str]) -> None:
    """Else --instance, one letter short of --instances, would be ignored."""
    for option in context.command.params:
        source = context.get_parameter_source(option.name or "")
        if source == ParameterSource.COMMANDLINE and option.name not in others:
            raise bnc.InputError(f"{option.opts[0]} says how to read a file, so it needs --on FILE")


def _record(report: CutReport, given: bnc.Problem | None) -> dict[str, Any]:
    record: dict[str, Any] = {"valid": report.valid, "name": report.name}
    record["method"] = "pool" if report.pool else "enumeration"
    if (found := report.counterexample) is not None:
        cut, problem = found.cut, found.point._windows.stated
        if given is not None and (
            given.machines or objective_of(given).terms != objective_of(problem).job_terms
        ):
            # In whole steps, the terms and factors of a sum are lost.
            problem = given
        return record | {
            "instance": json.loads(as_json(problem)),
            "objective": problem.objective,
            "terms": _plain(cut.terms),
            "successions": _plain(cut.successions),
            "rhs": float(cut.rhs),
            "sense": cut.sense,
            "starts": found.starts.tolist(),
        }
    counts = "instances", "skipped", "pool", "checked", "proved", "maximal", "not_maximal"
    trials = {
        label: {"gap_closed": trial.gap_closed, "cuts": trial.cuts, "seconds": trial.seconds}
        for label, trial in report.trials.items()
    }
    record |= {key: getattr(report, key) for key in counts}
    return record | {"trials": trials, "caveats": sorted(report.caveats)}


def _plain(terms: Iterable[Any]) -> list[tuple[Any, ...]]:
    """An array has floats even for the jobs and times."""
    rows = (np.asarray(term, float).tolist() for term in terms)
    return [tuple(int(x) if x.is_integer() else x for x in row) for row in rows]


def _show_counterexample(
    found: Counterexample, given: bnc.Problem | None, file: str | None
) -> None:
    cut, point, starts, left_side = found
    problem, step = point.problem, point.units.time
    instance = as_json(given or problem) if file is None else f"{file}\n"
    objective = (problem if given is None else given).objective
    steps = "" if step == 1 else f", and time in steps of {float(step):g}"
    if point._windows.wall_clock is not None:
        steps += ". Their times are working time, in which a break takes none"
    what = "The forbidden starts as a cut" if isinstance(found, WrongFixing) else "The cut"
    stated = written(_plain(cut.terms), cut.rhs, cut.sense, _plain(cut.successions))
    click.echo(
        f"The instance, with the objective {objective}. Cuts count its jobs from 0{steps}:"
        f"\n{instance}\n{what}, at the LP point:\n{stated}"
        f"\n{_diagram(cut, point)}\n"
    )
    order = starts.argsort(kind="stable").tolist()
    slots = ", ".join(job_at(j, starts, problem.names) for j in order)
    click.echo(f"A feasible schedule that it cuts off, with a left side of {left_side:g}:\n{slots}")


def _show_report(report: CutReport, place: str) -> None:
    table = plain_table("", "root gap closed", "cuts added", "seconds")
    for label, trial in report.trials.items():
        share = "no gap" if trial.gap_closed is None else f"{100 * trial.gap_closed:.1f}%"
        table.add_row(label, share, f"{trial.cuts:,}", f"{trial.seconds:.3f}")
    click.echo("\n".join(_verdicts(report, place)) + "\n")
    plain_console().print(table)
    for caveat in sorted(report.caveats):
        click.echo(caveat)
    if report.example is not None:
        click.echo(f"\nIts first violated cut:\n{_diagram(*report.example)}")
    if report.lifting is not None:
        cut, point, job, start = report.lifting
        is_shown = report.example is not None and cut is report.example[0]
        click.echo(
            f"\n{'That' if is_shown else 'This'} cut is not maximal: the coefficient of "
            f"{job_label(job, point.problem.names)} at start {start} could be "
            f"{'raised' if cut.sense == '<=' else 'lowered'}."
            + ("" if is_shown else f"\n{_diagram(cut, point)}")
        )


def _verdicts(report: CutReport, place: str) -> list[str]:
    checked, unproved = report.checked, report.checked - report.proved
    if not checked:
        verdict = "no cut was made, so none was checked"
    elif unproved:
        verdict = f"none of {checked:,} different cuts was found to be invalid"
    else:
        verdict = f"all {checked:,} different cuts are valid"
    lines = [f"{report.name}: {verdict}, on {place}."]
    if report.skipped:
        lines.append(f"{report.skipped} more have a feature that it does not support.")
    if report.pool and checked:
        lines.append(
            "Not every schedule could be enumerated, so cuts were tried on a pool of "
            f"{report.pool:,} good schedules."
        )
        if unproved:
            lines.append(f"For {unproved:,} that is no proof, and they may or may not be maximal.")
        if report.proved:
            lines.append(
                f"{report.proved:,} are proved valid by enumerating the jobs that they count."
            )
    if report.maximal or report.not_maximal:
        lines.append(f"{report.maximal:,} are maximal, and {report.not_maximal:,} are not maximal.")
    return lines


def _diagram(cut: Cut, point: Point) -> str:
    text = cut.diagram(point)
    is_narrow = max(map(len, text.splitlines())) <= WIDEST_DIAGRAM
    return text if is_narrow else "(Its diagram is too wide to show.)"
