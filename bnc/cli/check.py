"""`bnc check`."""

import json
from pathlib import Path
from typing import Any

import click

import bnc
from bnc.cli.exits import Exit, complain
from bnc.cli.reading import Reader, json_option, with_reader
from bnc.cli.side_constraints import constraints_option, horizon_option
from bnc.formats.schedules import read_schedule


@click.command()
@click.argument("file")
@click.argument("schedule", type=click.Path(path_type=Path))
@with_reader
@constraints_option
@horizon_option
@json_option
@click.pass_context
def check(
    context: click.Context, /, read: Reader, file: str, schedule: Path, as_json: bool, **rules: Any
) -> None:
    """Verify a saved schedule, and print its objective value.

    Give the options that the solve had for reading FILE. A broken rule exits with 1.
    """
    try:
        objective = bnc.check(read(file), read_schedule(schedule), **rules)
    except bnc.ScheduleError as error:
        first, count = error.violations[0], len(error.violations)
        if as_json:
            record = {"file": file, "feasible": False, "reason": first}
            click.echo(json.dumps(record | {"violations": error.violations}))
        complain(
            f"{schedule}: {first}" if count == 1 else f"{schedule}: {count:,} violations\n{error}"
        )
        context.exit(Exit.CHECK_FAILED)
    record = {"file": file, "feasible": True, "objective": objective}
    click.echo(json.dumps(record) if as_json else f"{schedule}: feasible, objective {objective:,}")
