"""`bnc bound`."""

import json

import click

import bnc
from bnc.bounds import RELAXATIONS
from bnc.errors import require_choice


@click.command()
@click.argument("file")
@click.option(
    "--relaxation",
    default="lp",
    show_default=True,
    metavar="LIST",
    help=f"With commas, any of {', '.join(RELAXATIONS)}.",
)
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON.")
def bound(file: str, relaxation: str, as_json: bool) -> None:
    """Compute lower bounds on the optimum."""
    from bnc.cli.display import compile_notice, plain_console

    names = [name.strip() for name in relaxation.split(",")]
    for name in names:
        require_choice("relaxation", name, RELAXATIONS)
    problem = bnc.read(file)
    values = {}
    with compile_notice(plain_console(stderr=True)):
        for name in names:
            values[name] = bnc.bound(problem, name)
            if not as_json:
                click.echo(f"{name:<{max(map(len, names))}}  {values[name]:.4f}")
    if as_json:
        click.echo(json.dumps({"file": file, **values}))
