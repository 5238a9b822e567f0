"""Processes that compile kernels on the spare cores, and leave them in the cache."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress

from bnc.model.problem import Problem
from bnc.support import compilation
from bnc.support.compile_events import COMPILING, observe
from bnc.support.machine import cgroup_limit, usable_cores

# A smaller problem is seldom left to the Lagrangian method.
LEAST_JOBS = 40
BYTES_PER_PROCESS = 2**29


def spare_processes() -> int:
    affordable = min(usable_cores(), cgroup_limit() / BYTES_PER_PROCESS)
    return max(int(affordable) - 1, 0) if compilation.has_cache() else 0


@contextmanager
def helper(rehearsals: Iterable[str]) -> Iterator[None]:
    """It runs these rehearsals. Nothing depends on it, so it may fail, and it is not waited for."""
    import subprocess

    command = [sys.executable, "-P", "-m", "bnc.lab.rehearsals", *rehearsals]
    with ExitStack() as stack:
        with suppress(OSError):
            nowhere = subprocess.DEVNULL
            process = subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere)
            stack.callback(process.wait)
            stack.callback(process.kill)
        yield


@contextmanager
def compiling_ahead(problem: Problem, threads: int | None) -> Iterator[None]:
    """If a solve has to compile its first kernels, a helper meanwhile compiles its last."""
    is_wanted = len(problem) >= LEAST_JOBS and threads != 1

    def start() -> None:
        nonlocal is_wanted
        if is_wanted:
            is_wanted = False
            if spare_processes():
                stack.enter_context(helper(["lagrangian"]))

    with ExitStack() as stack, observe(COMPILING, start, lambda: None):
        yield
