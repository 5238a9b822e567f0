"""`bnc generate`."""

from pathlib import Path
from typing import Any

import click

from bnc.formats.jobs.writer import as_csv, as_json, beyond_csv
from bnc.formats.writing import write_text
from bnc.lab.generators import DISTRIBUTIONS, generate_instance
from bnc.lab.generators.goals import MAX_SETUP_COST, OPTIONAL, SLACK
from bnc.lab.generators.machines import MACHINE_TIMES
from bnc.lab.generators.shop import FAMILIES, SETUP_KINDS
from bnc.support.errors import InputError


@click.command()
@click.option(
    "--distribution",
    type=click.Choice(DISTRIBUTIONS),
    default="paper",
    show_default=True,
    help="paper: r in 0..P/2, where P is the sum of p. release: r in 0..spread times the "
    "expected P. Both: w in 1..10. "
    "costs: a random cost for each start. bad: the family on which the preemptive bound is weak. "
    "cicirello: weighted tardiness with a matrix of set-ups. "
    "filling, oven, paint, press: a plant's order book, with families and a working week.",
)
@click.option("--jobs", default=20, show_default=True, help="The number of jobs.")
@click.option("--max-p", type=int, help="The longest job.  [default: 10; release 100; costs 5]")
@click.option("--spread", type=float, help="For release: the factor R.  [default: 1]")
@click.option("--tightness", type=float, help="For cicirello: of the due dates.  [default: 0.6]")
@click.option("--due-range", type=float, help="For cicirello.  [default: 0.25]")
@click.option(
    "--severity", type=float, help="For cicirello: mean set-up / mean p.  [default: 0.25]"
)
@click.option(
    "--calendar/--no-calendar",
    default=None,
    help="For an order book. Without one, its dates are in working minutes.  [default: calendar]",
)
@click.option(
    "--load", type=float, help="For an order book: work / time. 0.6 is loose.  [default: about 1.1]"
)
@click.option("--machines", type=int, help="They share the work, so all dates come sooner.")
@click.option(
    "--times",
    type=click.Choice(MACHINE_TIMES),
    help="On several machines. uniform: each has its speed. unrelated: each job's are drawn anew.  "
    "[default: identical]",
)
@click.option(
    "--eligible",
    type=float,
    help="The chance that a job or family may use a machine.  [default: 1]",
)
@click.option("--precedence", type=float, help="The chance that a job comes after an earlier one.")
@click.option("--objective", metavar="TERMS", help="Draw the due dates and costs that it needs.")
@click.option("--then", multiple=True, metavar="TERMS", help="Likewise. Repeatable.")
@click.option("--slack", type=float, help=f"Due up to slack * P after r + p.  [default: {SLACK}]")
@click.option(
    "--optional",
    type=float,
    help=f"The share of jobs with a skip cost.  [default: 0; for the term skip-cost {OPTIONAL}]",
)
@click.option("--setups", type=click.Choice(SETUP_KINDS), help="Add set-ups of this kind.")
@click.option("--max-setup", type=int, help="[default: half the longest job]")
@click.option("--families", type=int, help=f"[default: {FAMILIES}]")
@click.option(
    "--max-setup-cost",
    type=int,
    help=f"Add set-up costs.  [default: none; for the term setup-cost {MAX_SETUP_COST}]",
)
@click.option("--forbidden", type=float, help="The share of changes to forbid.  [default: 0]")
@click.option("--setup-after-release", is_flag=True, help="Set-ups wait for their job's release.")
@click.option("--shift-length", type=int, help="Add a break after each such stretch of work.")
@click.option("--break-length", type=int, help="[default: twice the shift]")
@click.option(
    "--unpausable", type=float, help="The share of jobs that may not pause.  [default: 0]"
)
@click.option("--seed", type=int, help="[default: 0]")
@click.option(
    "--output", type=click.Path(path_type=Path), help="A .csv or .json file, instead of printing."
)
def generate(distribution: str, output: Path | None, **parameters: Any) -> None:
    """Draw a random instance."""
    for name in ("then", "setup_after_release"):
        parameters[name] = parameters[name] or None
    given = {name: value for name, value in parameters.items() if value is not None}
    problem = generate_instance(distribution, given)
    what = beyond_csv(problem)
    is_json = output.suffix.lower() == ".json" if output else what is not None
    if what and not is_json:
        raise InputError(f"{output}: only JSON holds {what}, so the name must end in .json")
    text = as_json(problem) if is_json else as_csv(problem)
    if output is None:
        click.echo(text, nl=False)
    else:
        write_text(output, text)
