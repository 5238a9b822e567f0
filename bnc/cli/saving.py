"""The options that save a result, which several commands share."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

import click

from bnc.formats.files import require_writable
from bnc.formats.plots import require_plot
from bnc.formats.schedules import require_output
from bnc.support.errors import InputError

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


def _is_input(target: Path, file: str) -> bool:
    try:
        source = os.fstat(sys.stdin.fileno()) if file == "-" else Path(file).stat()
        return os.path.samestat(source, target.stat())
    except (OSError, ValueError):
        return False
