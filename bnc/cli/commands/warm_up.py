"""`bnc warm-up`."""

import time
from contextlib import ExitStack

import click

from bnc.cli.display import plain_console
from bnc.cli.display.progress import live_line
from bnc.cli.helpers import helper, spare_processes
from bnc.lab.rehearsals import REHEARSALS, rehearse
from bnc.support.errors import InputError
from bnc.support.jit.compilation import has_cache

MOST_HELPERS = 3


@click.command()
def warm_up() -> None:
    """Compile everything now, so that no later run has to.

    The machine code suits this kind of processor. It is kept beside the package, or else in your
    cache folder. NUMBA_CACHE_DIR chooses another place.
    """
    if not has_cache():
        raise InputError("there is nowhere to keep the machine code: set NUMBA_CACHE_DIR")
    began, names, console = time.perf_counter(), list(REHEARSALS), plain_console()
    helpers = min(spare_processes(), MOST_HELPERS)
    with ExitStack() as stack:
        for k in range(helpers):
            # Backwards, each from a place of its own, so that they seldom wait for each other.
            stack.enter_context(helper(names[: len(names) - k * len(names) // helpers][::-1]))
        for done, name in enumerate(names):
            line = f"{done + 1} of {len(names)}: {name}"
            if not console.is_terminal:
                console.print(line)
            with live_line(console, line.format):
                rehearse(name)
    console.print(f"Everything is compiled, after {time.perf_counter() - began:.0f} s.")
