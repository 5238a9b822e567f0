"""What an experiment shows: its progress, and then its table."""

from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

import click
from rich import box
from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn
from rich.table import Table

from bnc.cli.display import plain_console
from bnc.cli.exits import Exit, complain
from bnc.formats.writing import write_text
from bnc.lab import profiles, reports, root_study
from bnc.lab.batch import pending, run_locally
from bnc.lab.cluster import run_on_cluster
from bnc.lab.config import Config
from bnc.lab.metrics import Outcome
from bnc.lab.run_store import RunStore
from bnc.lab.summary import Summary
from bnc.lab.supervisor import FAILURES, RUNS_PER_PROCESS
from bnc.lab.tasks import Cell, Task
from bnc.support.errors import RAISED_BY, InputError, WriteError

WRITERS = {"csv": reports.as_csv, "md": reports.as_markdown, "tex": reports.as_latex}
PLOT_SUFFIXES = ("png", "pdf", "svg")
WIDEST = 1000


def run(
    configs: list[Config],
    store: RunStore,
    workers: int,
    scheduler: str | None = None,
    retry_failed: bool = False,
    runs_per_process: int = RUNS_PER_PROCESS,
) -> None:
    console = plain_console(stderr=True)
    total = sum(1 for _ in pending(configs, store, retry_failed))
    console.print(f"{total:,} runs to do." if total else "Every run is stored already.")
    if not total:
        return
    sitting = datetime.now(UTC).isoformat(timespec="milliseconds")
    columns = (*Progress.get_default_columns(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, disable=not console.is_terminal) as progress:
        bar = progress.add_task("runs", total=total)

        def finish(task: Task, outcome: Outcome) -> None:
            store.save(task, outcome | {"sitting": sitting})
            progress.advance(bar)
            if outcome["status"] in FAILURES:
                text = f"{task.label}: {outcome['status']}: {_cause(outcome)} (run {task.key})"
                console.print(text, soft_wrap=True)

        tasks = pending(configs, store, retry_failed)
        if scheduler is None:
            run_locally(tasks, workers, finish, runs_per_process)
        else:
            run_on_cluster(tasks, scheduler, finish)


def show(summary: Summary) -> None:
    header, *rows = reports.cells(summary)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column, heading in enumerate(header):
        style = "dim" if heading == "paper" else None
        table.add_column(heading, justify="left" if column < 2 else "right", style=style)
    for row in rows:
        table.add_row(*row)
    console = plain_console()
    # A narrow terminal must wrap the lines rather than lose digits.
    needed = console.measure(table, options=console.options.update_width(WIDEST)).maximum
    console.width = max(console.width, needed)
    console.print(f"\n{summary.title}\n", style="bold")
    console.print(table, *reports.footnotes(summary), sep="\n")


def save(config: Config, outcomes: dict[Cell, Outcome], summary: Summary, folder: Path) -> None:
    console = plain_console()
    for suffix, render in WRITERS.items():
        write_text(folder / f"{config.name}.{suffix}", render(summary))
    console.print(f"Written to {folder / config.name}.{{{','.join(WRITERS)}}}", soft_wrap=True)
    plots: dict[tuple[str, str], Callable[[Path], None]] = {}
    if curves := profiles.ratios(config, outcomes):
        plots["Performance profile", "profile"] = partial(profiles.draw, summary.title, curves)
    if study := root_study.study(config, outcomes):
        plots["Root study", "root"] = partial(root_study.draw, summary.title, study)
    try:
        for (label, ending), draw in plots.items():
            stem = folder / f"{config.name}-{ending}"
            for suffix in PLOT_SUFFIXES:
                draw(Path(f"{stem}.{suffix}"))
            console.print(f"{label}: {stem}.{{{','.join(PLOT_SUFFIXES)}}}", soft_wrap=True)
    except WriteError:
        raise
    except InputError as error:
        plain_console(stderr=True).print(f"Note: {error}", soft_wrap=True)


def fail_without_results(name: str, outcomes: dict[Cell, Outcome]) -> None:
    if outcomes and all(outcome["status"] in FAILURES for outcome in outcomes.values()):
        cause = _cause(next(iter(outcomes.values())))
        raise InputError(f"{name}: all {len(outcomes):,} runs have failed, the first with: {cause}")


def _cause(outcome: Outcome) -> str:
    lines = outcome.get("error", "").strip().splitlines()
    return next((line for line in reversed(lines) if not line.startswith(RAISED_BY)), "")


def fail_on(contradictions: list[str]) -> None:
    for text in contradictions:
        complain(f"the variants disagree on {text}")
    if contradictions:
        click.get_current_context().exit(Exit.CHECK_FAILED)
