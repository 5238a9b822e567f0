"""`bnc bound`."""

import json
import math

import click

import bnc
from bnc.bounds import RELAXATIONS
from bnc.cli.display import plain_console
from bnc.cli.exits import Exit
from bnc.cli.progress import compile_notice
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
@with_reader
@memory_option
@json_option
def bound(read: Reader, file: str, memory_limit: float, relaxation: str, as_json: bool) -> None:
    """Compute lower bounds on the optimum."""
    names = [name.strip() for name in relaxation.split(",")]
    for name in names:
        require_choice("relaxation", name, RELAXATIONS)
    problem = read(file)
    values = {}
    with compile_notice(plain_console(stderr=True)):
        for name in names:
            values[name] = bnc.bound(problem, name, memory_limit=memory_limit)
            if not as_json:
                click.echo(f"{name:<{max(map(len, names))}}  {values[name]:.4f}")
    if as_json:
        finite = {name: value if value < math.inf else None for name, value in values.items()}
        click.echo(json.dumps({"file": file, **finite}))
    if math.inf in values.values():
        click.echo(f"{file}: infeasible; bnc solve names the jobs that cannot all fit", err=True)
        click.get_current_context().exit(Exit.INFEASIBLE)
