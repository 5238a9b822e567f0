"""`bnc generate`."""

from pathlib import Path

import click

from bnc.formats.files import write_text
from bnc.formats.instances import as_csv, as_json
from bnc.lab.generators import DISTRIBUTIONS, generate_instance


@click.command()
@click.option(
    "--distribution",
    type=click.Choice(DISTRIBUTIONS),
    default="paper",
    show_default=True,
    help="paper: r in 0..½Σp. release: r in 0..spread × the expected Σp. Both: w in 1..10. "
    "bad: the family on which the preemptive bound is weak.",
)
@click.option("--jobs", default=20, show_default=True, help="The number of jobs.")
@click.option("--max-p", type=int, help="The longest job.  [default: 10; for release, 100]")
@click.option("--spread", type=float, help="For release: the factor R.  [default: 1]")
@click.option("--seed", type=int, help="[default: 0]")
@click.option(
    "--output", type=click.Path(path_type=Path), help="A .csv or .json file, instead of printing."
)
def generate(distribution: str, output: Path | None, **parameters: float | None) -> None:
    """Draw a random instance."""
    given = {name: value for name, value in parameters.items() if value is not None}
    problem = generate_instance(distribution, given)
    if output is None:
        click.echo(as_csv(problem), nl=False)
    else:
        write_text(
            output, as_json(problem) if output.suffix.lower() == ".json" else as_csv(problem)
        )
