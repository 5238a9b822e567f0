"""`bnc generate`."""

from pathlib import Path

import click

from bnc.formats.instances import as_csv, as_json
from bnc.formats.writing import write_text
from bnc.lab.generators import DISTRIBUTIONS, generate_instance
from bnc.support.errors import InputError


@click.command()
@click.option(
    "--distribution",
    type=click.Choice(DISTRIBUTIONS),
    default="paper",
    show_default=True,
    help="paper: r in 0..P/2, where P is the sum of p. release: r in 0..spread times the "
    "expected P. Both: w in 1..10. "
    "costs: a random cost for each start. bad: the family on which the preemptive bound is weak.",
)
@click.option("--jobs", default=20, show_default=True, help="The number of jobs.")
@click.option("--max-p", type=int, help="The longest job.  [default: 10; release 100; costs 5]")
@click.option("--spread", type=float, help="For release: the factor R.  [default: 1]")
@click.option("--seed", type=int, help="[default: 0]")
@click.option(
    "--output", type=click.Path(path_type=Path), help="A .csv or .json file, instead of printing."
)
def generate(distribution: str, output: Path | None, **parameters: float | None) -> None:
    """Draw a random instance."""
    given = {name: value for name, value in parameters.items() if value is not None}
    problem = generate_instance(distribution, given)
    is_json = output.suffix.lower() == ".json" if output else problem.start_costs is not None
    if problem.start_costs is not None and not is_json:
        raise InputError(f"{output}: only JSON holds start costs, so the name must end in .json")
    text = as_json(problem) if is_json else as_csv(problem)
    if output is None:
        click.echo(text, nl=False)
    else:
        write_text(output, text)
