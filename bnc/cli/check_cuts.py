"""`bnc check-cuts`."""

import json
from statistics import fmean

import click

from bnc.cli.display import plain_console, plain_table
from bnc.cli.exits import Exit, complain
from bnc.cli.progress import compile_notice
from bnc.cli.reading import json_option
from bnc.formats.instances import as_json
from bnc.lab.workbench import ALONE, JOBS, Counterexample, InvalidCutError, Trial, try_out
from bnc.plugins.discovery import SEPARATOR, load


@click.command("check-cuts")
@click.argument("name", metavar="NAME|file.py:Class")
@click.option("--instances", type=click.IntRange(min=1), default=60, show_default=True, metavar="N")
@click.option("--seed", type=click.IntRange(min=0), default=0, metavar="N", help="The first one's.")
@json_option
@click.pass_context
def check_cuts(context: click.Context, name: str, instances: int, seed: int, as_json: bool) -> None:
    """Run a cut class on small instances, and try each of its cuts on every schedule.

    An invalid cut exits with 1.
    """
    separator = load(SEPARATOR, name)
    try:
        with compile_notice(plain_console(stderr=True)):
            trials = try_out(separator, range(seed, seed + instances))
    except InvalidCutError as error:
        _show_counterexample(error.counterexample, as_json)
        complain(f"cut class {separator.name!r} made an invalid cut")
        context.exit(Exit.CHECK_FAILED)
    _show_trials(separator.name, trials, instances, as_json)


def _show_counterexample(found: Counterexample, as_line: bool) -> None:
    problem, point, cut, starts, left_side = found
    terms = [tuple(x.item() if hasattr(x, "item") else x for x in term) for term in cut.terms]
    if as_line:
        record = {"valid": False, "instance": json.loads(as_json(problem)), "terms": terms}
        click.echo(json.dumps(record | {"rhs": float(cut.rhs), "starts": starts.tolist()}))
        return
    slots = ", ".join(f"job {j} at {starts[j]}" for j in starts.argsort(kind="stable").tolist())
    click.echo(f"The instance. Cuts count its jobs from 0:\n{as_json(problem)}")
    click.echo(f"The cut, at the LP point:\nCut({terms}, rhs={cut.rhs:g})\n{cut.diagram(point)}\n")
    click.echo(f"A feasible schedule that it cuts off, with a left side of {left_side:g}:\n{slots}")


def _show_trials(name: str, trials: dict[str, Trial], instances: int, as_line: bool) -> None:
    checked = sum(trial.checked for trial in trials.values())
    rows = {
        label: {
            "gap_closed": fmean(trial.shares) if trial.shares else None,
            "cuts": trial.added,
            "seconds": trial.seconds,
        }
        for label, trial in trials.items()
    }
    if as_line:
        click.echo(json.dumps({"valid": True, "name": name, "checked": checked, "trials": rows}))
        return
    console, table = plain_console(), plain_table("", "root gap closed", "cuts added", "seconds")
    for label, row in rows.items():
        share = "no gap" if row["gap_closed"] is None else f"{100 * row['gap_closed']:.1f}%"
        table.add_row(label, share, f"{row['cuts']:,}", f"{row['seconds']:.3f}")
    verdict = (
        f"all {checked:,} different cuts are valid"
        if checked
        else "no cut was made, so none was checked"
    )
    console.print(f"{name}: {verdict}, on {instances} instances of {JOBS} jobs.\n", table, sep="\n")
    if (example := trials[ALONE].example) is not None:
        click.echo(f"\nIts first violated cut:\n{example[0].diagram(example[1])}")
