"""What a terminal shows while the solver works."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.live import Live
from rich.spinner import Spinner
from rich.text import Text

from bnc.cli.display import plain_console, standing
from bnc.model.result import Progress
from bnc.support import compilation
from bnc.support.compile_events import COMPILING, observe


@contextmanager
def compile_notice(console: Console) -> Iterator[None]:
    """Say that kernels are being compiled, the first time that this installation does it."""
    has_looked = False

    def started() -> None:
        nonlocal has_looked
        if not has_looked:
            has_looked = True
            if compilation.is_first_run():
                console.print("First run: compiling for this machine. Later runs start at once.")

    with observe(COMPILING, started, lambda: None):
        yield


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None]]:
    """A callback that keeps one line of progress up to date, if standard error is a terminal."""
    console = plain_console(stderr=True)
    spinner = Spinner("dots", "starting")
    latest: list[tuple[Progress, float]] = []

    def note(progress: Progress) -> None:
        latest[:] = [(progress, time.perf_counter())]

    def render() -> Spinner:
        for progress, noted_at in latest:
            seconds = progress.seconds + time.perf_counter() - noted_at
            spinner.update(text=Text(f"{progress.stage}  {standing(progress)}  {seconds:.1f} s"))
        return spinner

    with compile_notice(console):
        if not console.is_terminal:
            yield lambda _: None
            return
        with Live(console=console, get_renderable=render, transient=True, redirect_stdout=False):
            yield note
