"""`bnc bound`."""

import json
import math

import click

from bnc.bounds import CUTS_OF, RELAXATIONS, relax
from bnc.cli.display import plain_console
from bnc.cli.display.progress import compile_notice
from bnc.cli.exits import Exit
from bnc.cli.reading import Reader, json_option, memory_option, with_reader
from bnc.support.errors import require_choice


@click.command()
@click.argument("file")
@click.option(
    "--relaxation",
    default="lp",
    show_default=True,
    metavar="LIST",
    help=f"With commas, any of {', '.join(RELAXATIONS)}.",
)
@click.option(
    "--cuts",
    metavar="LIST",
    help=f"Add these classes to {', '.join(CUTS_OF)}: names or file.py:Class.",
)
@with_reader
@click.option(
    "--time-limit",
    type=float,
    metavar="S",
    help="For each relaxation. It then gives the best bound so far.",
)
@memory_option
@json_option
def bound(
    read: Reader,
    file: str,
    time_limit: float | None,
    memory_limit: float,
    relaxation: str,
    cuts: str | None,
    as_json: bool,
) -> None:
    """Compute lower bounds on the optimum."""
    names = [name.strip() for name in relaxation.split(",")]
    for name in names:
        require_choice("relaxation", name, RELAXATIONS)
    problem = read(file)
    # Without a relaxation that takes the cuts, the first one refuses them.
    with_cuts = [name for name in names if name in CUTS_OF] or names
    if cuts is not None and (others := [name for name in names if name not in with_cuts]):
        click.echo(f"Note: --cuts does not apply to {', '.join(others)}", err=True)
    values, unfinished = {}, []
    with compile_notice(plain_console(stderr=True)):
        for name in names:
            added = cuts if name in with_cuts else None
            values[name], stopped_by = relax(problem, name, added, time_limit, memory_limit)
            unfinished += [name] * bool(stopped_by)
            if not as_json:
                mark = "  (unfinished)" * bool(stopped_by)
                click.echo(f"{name:<{max(map(len, names))}}  {values[name]:.4f}{mark}")
    if as_json:
        finite = {name: value if value < math.inf else None for name, value in values.items()}
        marks = {"unfinished": unfinished} if unfinished or time_limit is not None else {}
        click.echo(json.dumps({"file": file, **finite, **marks}))
    if math.inf in values.values():
        doubt = "" if cuts is None else ", unless a cut is invalid"
        click.echo(
            f"{file}: infeasible{doubt}; bnc solve names the jobs that cannot all fit", err=True
        )
        click.get_current_context().exit(Exit.INFEASIBLE)
