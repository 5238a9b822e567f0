"""What a terminal shows while the solver works."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console

from bnc.cli.display import later_goals, plain_console, standing
from bnc.model.result import Progress
from bnc.support.jit import compilation
from bnc.support.jit.compile_events import COMPILING, observe

SECONDS_BETWEEN_LINES = 2.0


class CompileCount:
    """Counts kernels as they are compiled. It says so in an installation's first run."""

    def __init__(self, console: Console, is_live: bool) -> None:
        self._console, self._is_live, self._is_first_run = console, is_live, False
        self._began: float | None = None
        self._depth, self._done, self._printed_at = 0, 0, 0.0

    def __str__(self) -> str:
        return f"compiling kernel {self._done + 1}  {self._seconds():.0f} s"

    @property
    def is_compiling(self) -> bool:
        return self._depth > 0

    def start(self) -> None:
        self._depth += 1
        is_due = self._seconds() >= self._printed_at + SECONDS_BETWEEN_LINES
        if is_due and self._is_first_run and self._depth == 1 and not self._is_live:
            self._printed_at = self._seconds()
            self._console.print(str(self))
        if self._began is None:
            self._began = time.perf_counter()
            self._is_first_run = compilation.is_first_run()
            if self._is_first_run:
                self._console.print(
                    "First run: compiling for this machine. Later runs start at once."
                )

    def end(self) -> None:
        self._depth -= 1
        self._done += not self._depth

    def _seconds(self) -> float:
        return 0 if self._began is None else time.perf_counter() - self._began


@contextmanager
def compile_notice(console: Console, is_live: bool = False) -> Iterator[CompileCount]:
    """Unless a live line shows the count, a first run prints it now and then."""
    count = CompileCount(console, is_live)
    with observe(COMPILING, count.start, count.end):
        yield count


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None]]:
    """A callback that keeps one line of progress up to date, if standard error is a terminal."""
    console = plain_console(stderr=True)
    latest: list[tuple[Progress, float]] = []

    def note(progress: Progress) -> None:
        latest[:] = [(progress, time.perf_counter())]

    def line() -> str:
        if count.is_compiling:
            return str(count)
        for progress, noted_at in latest:
            seconds = progress.seconds + time.perf_counter() - noted_at
            return f"{progress.stage}  {standing(progress)}{later_goals(progress)}  {seconds:.1f} s"
        return "starting"

    with compile_notice(console, is_live=console.is_terminal) as count, live_line(console, line):
        yield note


@contextmanager
def live_line(console: Console, line: Callable[[], str]) -> Iterator[None]:
    if not console.is_terminal:
        yield
        return
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    spinner = Spinner("dots")

    def render() -> Spinner:
        spinner.update(text=Text(line()))
        return spinner

    with Live(console=console, get_renderable=render, transient=True, redirect_stdout=False):
        yield
