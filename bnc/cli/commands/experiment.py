"""`bnc experiment`."""

from pathlib import Path

import click

from bnc.cli.display import batches
from bnc.cli.exits import Exit
from bnc.formats.cells.files import read_toml
from bnc.lab import catalogue
from bnc.lab.config import read_config
from bnc.lab.run_store import RunStore
from bnc.lab.summary import load_outcomes, summarise
from bnc.support.errors import InputError
from bnc.support.machine import usable_cores


@click.command()
@click.argument("names", metavar="NAME|CONFIG...", nargs=-1)
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    default="runs",
    show_default=True,
    help="The folder for runs and reports.",
)
@click.option("--list", "only_list", is_flag=True, help="Show the experiments that are installed.")
@click.option(
    "--workers", type=click.IntRange(min=1), help="Local processes.  [default: all cores]"
)
@click.option("--scheduler", metavar="ADDRESS", help="Send the runs to this Dask scheduler.")
@click.option("--retry-failed", is_flag=True, help="Repeat runs that crashed, hung or ran out.")
@click.pass_context
def experiment(
    context: click.Context,
    names: tuple[str, ...],
    out: Path,
    only_list: bool,
    workers: int | None,
    scheduler: str | None,
    retry_failed: bool,
) -> None:
    """Run a table of van den Akker et al., `all` of them, or your own TOML config.

    Runs that are stored in the folder already are not repeated.
    """
    if only_list:
        for name, path in catalogue.shipped().items():
            click.echo(f"{name:10} {read_toml(path).get('title', '')}")
        return
    if not names:
        raise InputError("name an experiment or a config; --list shows those installed")
    if workers and scheduler:
        raise InputError("--workers counts local processes, so it does not go with --scheduler")
    paths = dict.fromkeys(path.resolve() for name in names for path in catalogue.find(name))
    if len({path.stem for path in paths}) < len(paths):
        raise InputError("two configs have the same file name, so their reports would collide")
    configs = [read_config(path) for path in paths]
    store = RunStore(out)
    try:
        batches.run(configs, store, workers or usable_cores(), scheduler, retry_failed)
    except KeyboardInterrupt:
        click.echo("Interrupted. Finished runs are stored; the same command resumes.", err=True)
        context.exit(Exit.INTERRUPTED)
    contradictions, stored = [], {}
    for config in configs:
        outcomes = stored[config.name] = load_outcomes(config, store)
        summary = summarise(config, outcomes)
        batches.show(summary)
        batches.save(config, outcomes, summary, out)
        contradictions += summary.contradictions
    batches.fail_on(contradictions)
    for name, outcomes in stored.items():
        batches.fail_without_results(name, outcomes)
