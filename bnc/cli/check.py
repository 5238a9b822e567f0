"""`bnc check`."""

import json
from pathlib import Path

import click

import bnc
from bnc.cli.exits import Exit, complain
from bnc.formats.schedules import read_schedule


@click.command()
@click.argument("file")
@click.argument("schedule", type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON.")
@click.pass_context
def check(context: click.Context, file: str, schedule: Path, as_json: bool) -> None:
    """Verify a saved schedule, and print its objective value."""
    try:
        objective = bnc.check(bnc.read(file), read_schedule(schedule))
    except bnc.ScheduleError as error:
        if as_json:
            click.echo(json.dumps({"file": file, "feasible": False, "reason": str(error)}))
        complain(f"{schedule}: {error}")
        context.exit(Exit.CHECK_FAILED)
    record = {"file": file, "feasible": True, "objective": objective}
    click.echo(json.dumps(record) if as_json else f"{schedule}: feasible, objective {objective:,}")
