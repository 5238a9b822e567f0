"""The `bnc` command: its subcommands, and how their errors reach the user."""

import atexit
import gc
import importlib
import os
import signal
import sys
import traceback
import warnings
from pathlib import Path
from typing import Any

import click

from bnc.cli.exits import Exit, complain, tell
from bnc.cli.streams import guard
from bnc.support.errors import InputError, InputWarning, PluginError, WriteError, culprit_of

# A command's module is imported only to run it, so that the help is quick.
SUMMARIES = {
    "solve": "Find the best schedule for the jobs in each file.",
    "explain": "Say why a job is late.",
    "promise": "Find the earliest date for a new job.",
    "compare": "Show two plans side by side.",
    "bound": "Compute lower bounds on the optimum.",
    "check": "Verify a saved schedule.",
    "generate": "Draw a random instance.",
    "open-shop": "Timetable a unit-time open shop.",
    "experiment": "Run a published table, or your own config.",
    "benchmark": "Time bnc beside other solvers.",
    "plugins": "List the installed plug-ins.",
    "check-cuts": "Test a cut class for validity and strength.",
    "warm-up": "Compile everything now, for containers and clusters.",
}
QUESTIONS = ("explain", "promise", "compare")
# Start-up and large files make many objects and no garbage.
OBJECTS_PER_COLLECTION = 200_000


class Commands(click.Group):
    def list_commands(self, context: click.Context) -> list[str]:
        return list(SUMMARIES)

    def get_command(self, context: click.Context, name: str) -> click.Command | None:
        if name not in SUMMARIES:
            return None
        name = name.replace("-", "_")
        package = "bnc.cli.questions" if name in QUESTIONS else "bnc.cli.commands"
        command: click.Command = getattr(importlib.import_module(f"{package}.{name}"), name)
        return command

    def format_commands(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(SUMMARIES.items()))

    def invoke(self, context: click.Context) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("always", InputWarning)
                warnings.showwarning = _show_warning
                return super().invoke(context)
        except (InputError, PluginError) as error:
            complain(error)
            context.exit(Exit.BAD_INPUT)
        except MemoryError:
            complain("this machine has run out of memory; a lower --memory-limit may help")
            context.exit(Exit.BAD_INPUT)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            context.exit(Exit.INTERRUPTED)
        except Exception as error:
            if culprit_of(error) is None:
                raise
            complain(_plugin_failure(error))
            context.exit(Exit.BAD_INPUT)


def _plugin_failure(error: Exception) -> str:
    """Who raised what, and at which lines of the plug-in's own code."""
    ours = Path(__file__).parents[1], Path(click.__file__).parent
    places = [
        f"{frame.filename}, line {frame.lineno}: {frame.line}"
        for frame in traceback.extract_tb(error.__traceback__)
        if frame.line and not any(map(Path(frame.filename).is_relative_to, ours))
    ]
    return "\n".join([f"{culprit_of(error)} raised {type(error).__name__}: {error}", *places])


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    tell(f"Note: {message}")


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="bnc-sched")
def main() -> None:
    """Schedule jobs on one machine or several, with a proof that no schedule is better."""


def run() -> None:
    """The whole process. SIGTERM acts like Ctrl-C."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Starting BLAS's threads would double the import of NumPy, and no solve has work for them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    output, _ = guard("stdout"), guard("stderr")
    gc.set_threshold(OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)
    try:
        main(prog_name="bnc")
    except SystemExit:
        if output is None or output.error is None:
            raise
        complain(WriteError("standard output", output.error))
        sys.exit(Exit.BAD_INPUT)
