"""The `bnc` command: its subcommands, and how their errors reach the user."""

import warnings
from typing import Any

import click

from bnc.cli.bound import bound
from bnc.cli.check import check
from bnc.cli.exits import Exit, complain
from bnc.cli.experiment import experiment
from bnc.cli.generate import generate
from bnc.cli.open_shop import open_shop
from bnc.cli.plugins import plugins
from bnc.cli.solve import solve
from bnc.errors import InputError, InputWarning, PluginError


class Commands(click.Group):
    def invoke(self, context: click.Context) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("always", InputWarning)
                warnings.showwarning = _show_warning
                return super().invoke(context)
        except (InputError, PluginError) as error:
            complain(error)
            context.exit(Exit.BAD_INPUT)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            context.exit(Exit.INTERRUPTED)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    click.echo(f"Note: {message}", err=True)


@click.group(
    cls=Commands,
    commands=[solve, bound, check, generate, experiment, open_shop, plugins],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="bnc-sched")
def main() -> None:
    """Schedule jobs on one machine, with a proof that no schedule is better."""
