"""`bnc plugins`."""

import inspect
import json

import click

from bnc.cli.display import plain_console, plain_table
from bnc.cli.reading import json_option
from bnc.plugins.discovery import KINDS, installed


@click.command()
@json_option
def plugins(as_json: bool) -> None:
    """List the installed cut classes, constraint classes, heuristics and branching rules."""
    records = []
    for kind in KINDS:
        for name, entry in installed(kind).items():
            try:
                summary = (inspect.getdoc(entry.load()) or "").partition("\n")[0]
            except Exception as error:
                # One broken package must not hide the others.
                summary = f"Cannot be loaded: {error!r}"
            package = entry.dist.name if entry.dist else ""
            records.append({"kind": kind.noun, "name": name, "from": package, "summary": summary})
    if as_json:
        click.echo(json.dumps({"plugins": records}))
        return
    table = plain_table("kind", "name", "from", "summary")
    for record in records:
        table.add_row(*record.values())
    plain_console().print(table)
