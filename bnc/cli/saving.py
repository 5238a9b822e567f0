"""The options that save a result, which several commands share."""

from collections.abc import Sequence
from pathlib import Path

import click

from bnc.errors import InputError
from bnc.formats.plots import require_plot
from bnc.formats.schedules import require_output

output_option = click.option(
    "--output", type=click.Path(path_type=Path), help="Save the schedule as .csv or .json."
)
plot_option = click.option(
    "--plot", type=click.Path(path_type=Path), help="Draw the schedule as .svg, .png or .pdf."
)


def check_targets(files: Sequence[str], output: Path | None, plot: Path | None) -> None:
    if (output or plot) and len(files) > 1:
        raise InputError("--output and --plot hold one schedule, so they take one FILE")
    if output is not None:
        require_output(output, Path(files[0]))
    if plot is not None:
        require_plot(plot)
