"""What the questions share: the options of `solve`, and how an answer is saved and shown."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

import bnc
from bnc.cli import display
from bnc.cli.commands.solve import exit_code, solve
from bnc.cli.display.plan_lines import folded
from bnc.cli.display.progress import live_progress
from bnc.cli.exits import Exit, tell
from bnc.cli.saving import FailedWrites, save_report
from bnc.report.records import result_record, write_record

# A question has no use for these.
NOT_SHARED = ("files", "plot", "convergence", "model")


def with_options_of_solve(*others: str) -> Callable[[click.Command], click.Command]:
    """Those that the command lacks, but for these."""

    def decorated(command: click.Command) -> click.Command:
        taken = {*NOT_SHARED, *others, *(each.name for each in command.params)}
        command.params += [each for each in solve.params if each.name not in taken]
        return command

    return decorated


def typed_targets() -> tuple[Path | None, tuple[Path, ...]]:
    """--output and --report, unless the settings gave them, where they name the real plan."""
    context = click.get_current_context()
    source = context.get_parameter_source
    typed = {k: x for k, x in context.params.items() if source(k) == ParameterSource.COMMANDLINE}
    return typed.get("output"), typed.get("reports", ())


@contextmanager
def asking(file: str) -> Iterator[Callable[[bnc.Progress], None]]:
    """Gives `on_progress`. A refusal names the file."""
    with live_progress() as show:
        try:
            yield show
        except bnc.InputError as error:
            raise bnc.InputError(f"{file}: {error}") from None


def saved(
    file: str, plan: bnc.Result, output: Path | None, reports: tuple[Path, ...]
) -> FailedWrites:
    failed_writes = FailedWrites()
    if plan.objective is not None:
        report = bnc.Report(plan)
        if output is not None:
            with failed_writes.noted():
                write_record(output, result_record(file, plan, report))
        save_report(report, reports, None, (), failed_writes)
    elif output or reports:
        tell("Note: there is no such plan, so none is saved")
    return failed_writes


def show_sentences(sentences: Iterable[str]) -> None:
    console = display.plain_console()
    console.print(*(folded(sentence, console.width) for sentence in sentences), sep="\n")


def plan_record(plan: bnc.Result) -> dict[str, Any]:
    return {
        "status": plan.status,
        "objective": plan.objective,
        "bound": plan.bound,
        "then": [level._asdict() for level in plan.then],
        "skipped": list(plan.skipped),
        "conflict": list(plan.conflict),
        "schedule": [slot._asdict() for slot in plan.schedule],
    }


def finish(plan: bnc.Result, is_interrupted: bool, failed_writes: FailedWrites) -> None:
    """With the exit code of a solve that has given this plan."""
    failed_writes.report()
    click.get_current_context().exit(Exit.INTERRUPTED if is_interrupted else exit_code([plan]))
