"""The options that save a result, which several commands share."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import click

from bnc.cli.exits import Exit, complain
from bnc.formats.plots import require_plot
from bnc.formats.schedules import require_output
from bnc.formats.writing import require_writable
from bnc.support.errors import InputError, WriteError

output_option = click.option(
    "--output", type=click.Path(path_type=Path), help="Save the schedule as .csv, .json or .xlsx."
)
plot_option = click.option(
    "--plot", type=click.Path(path_type=Path), help="Draw the schedule as .svg, .png or .pdf."
)


def check_targets(
    files: Sequence[str], output: Path | None, plot: Path | None, model: Path | None = None
) -> None:
    for target in filter(None, (output, plot, model)):
        if len(files) > 1:
            raise InputError("--output, --plot and --write-model are for one FILE at a time")
        if _is_input(target, files[0]):
            raise InputError(f"{target}: that would overwrite the input")
    if output is not None:
        require_output(output)
    if plot is not None:
        require_plot(plot)
    if model is not None:
        if model.suffix.lower() not in (".mps", ".lp"):
            raise InputError(f"{model}: the model's name must end in .mps or .lp")
        require_writable(model)


class FailedWrites:
    """A file that cannot be written must not cost the others, or what is printed."""

    def __init__(self) -> None:
        self._errors: list[WriteError] = []

    @contextmanager
    def noted(self) -> Iterator[None]:
        try:
            yield
        except WriteError as error:
            self._errors.append(error)

    def report(self) -> None:
        """End the command if any write has failed."""
        if self._errors:
            complain("\n".join(map(str, self._errors)))
            click.get_current_context().exit(Exit.BAD_INPUT)


def _is_input(target: Path, file: str) -> bool:
    try:
        source = os.fstat(sys.stdin.fileno()) if file == "-" else Path(file).stat()
        return os.path.samestat(source, target.stat())
    except (OSError, ValueError):
        return False
