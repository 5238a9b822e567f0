"""Processes that compile kernels on the spare cores, and leave them in the cache."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress

from bnc.model.problem import Problem
from bnc.support.jit import compilation
from bnc.support.jit.compile_events import COMPILING, LOADING, observe
from bnc.support.machine import cgroup_limit, usable_cores

# A smaller problem is seldom left to the Lagrangian method.
LEAST_JOBS = 40
BYTES_PER_PROCESS = 2**29


def spare_processes() -> int:
    return _affordable_processes() if compilation.has_cache() else 0


def _affordable_processes() -> int:
    return max(int(min(usable_cores(), cgroup_limit() / BYTES_PER_PROCESS)) - 1, 0)


@contextmanager
def helper(rehearsals: Iterable[str]) -> Iterator[None]:
    """It runs these rehearsals. Nothing depends on it, so it may fail, and it is not waited for."""
    import subprocess

    command = [sys.executable, "-P", "-m", "bnc.cli.helper_process", *rehearsals]
    with ExitStack() as stack:
        with suppress(OSError):
            nowhere = subprocess.DEVNULL
            # It ends when this pipe closes, which the system sees to if this process is killed.
            process = stack.enter_context(
                subprocess.Popen(command, stdin=subprocess.PIPE, stdout=nowhere, stderr=nowhere)
            )
            stack.callback(process.kill)
        yield


@contextmanager
def compiling_ahead(problem: Problem, threads: int | None) -> Iterator[None]:
    """If a solve has to compile its first kernels, a helper meanwhile compiles its last."""
    is_wanted, has_loaded = len(problem) >= LEAST_JOBS and threads != 1, False

    def start(spare: Callable[[], int] = spare_processes) -> None:
        nonlocal is_wanted
        if is_wanted:
            is_wanted = False
            if spare():
                stack.enter_context(helper(["lagrangian"]))

    def start_early() -> None:
        """Both processes then import Numba at the same time."""
        nonlocal has_loaded
        if is_wanted and not has_loaded and compilation.cache_looks_empty():
            start(_affordable_processes)
        has_loaded = True

    with (
        ExitStack() as stack,
        observe(LOADING, start_early, lambda: None),
        observe(COMPILING, start, lambda: None),
    ):
        yield
