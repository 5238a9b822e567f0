"""`bnc benchmark`."""

import tempfile
from pathlib import Path
from typing import Any

import click

from bnc.cli.display import batches
from bnc.cli.reading import goal_options, machine_options, memory_option
from bnc.formats.writing import write_text
from bnc.lab.benchmark import benchmark_config, compare, runs_as_csv, solvers_at_hand
from bnc.lab.run_store import RunStore
from bnc.lab.summary import load_outcomes
from bnc.plugins.specs import listed

PROGRAM = click.Path(exists=True, dir_okay=False, executable=True, path_type=Path)


@click.command()
@click.argument("sets", metavar="[FILE|FOLDER|CONFIG]...", nargs=-1)
@click.option(
    "--solvers",
    metavar="LIST",
    help="With commas: bnc, any --method, scip, highs, cp-sat, pyjobshop, each of those two with "
    "-parallel, sipsi and sips. Each is compared with the first.  "
    "[default: bnc and every one-core peer at hand]",
)
@click.option("--sipsi", type=PROGRAM, help="The program SiPSi.")
@click.option("--sips", type=PROGRAM, help="The program SiPS.")
@goal_options
@machine_options
@click.option(
    "--format",
    type=click.Choice(["table", "orlib-wt"]),
    default="table",
    help="orlib-wt runs all the instances in each file.",
)
@click.option("--every", type=click.IntRange(min=1), default=1, metavar="K", help="Thin each set.")
@click.option(
    "--time-limit",
    type=click.FloatRange(min=0, max=1e9, min_open=True),
    default=60.0,
    show_default=True,
    metavar="S",
    help="For each run.",
)
@memory_option
@click.option(
    "--threads",
    type=click.IntRange(min=1),
    default=1,
    show_default=True,
    metavar="N",
    help="For bnc's own methods. It does not reach the peers.",
)
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    help="Keep the runs and the reports here. Runs that are there already are not repeated.",
)
def benchmark(
    sets: tuple[str, ...],
    solvers: str | None,
    every: int,
    time_limit: float,
    memory_limit: float,
    threads: int,
    out: Path | None,
    objective: str | None,
    format: str,
    sipsi: Path | None,
    sips: Path | None,
    **machine: Any,
) -> None:
    """Time bnc beside other solvers, one run at a time, each in a new process.

    Without instances, it draws five of 20 jobs.
    """
    programs = {"sipsi": sipsi, "sips": sips}
    names = solvers_at_hand(programs) if solvers is None else listed(solvers)
    reading = {"objective": objective, "format": format} | machine
    config = benchmark_config(
        sets, names, programs, time_limit, memory_limit, every, reading, threads
    )
    with tempfile.TemporaryDirectory() as scratch:
        store = RunStore(out or Path(scratch))
        batches.run([config], store, workers=1, runs_per_process=1)
        outcomes = load_outcomes(config, store)
    summary = compare(config, outcomes)
    batches.show(summary)
    if out is not None:
        write_text(out / "benchmark-runs.csv", runs_as_csv(config, outcomes))
        batches.save(config, outcomes, summary, out)
    batches.fail_on(summary.contradictions)
    batches.fail_without_results(config.name, outcomes)
