"""Running tasks in a process apart, so that a crash, a hang or a runaway ends only that run."""

import contextlib
import json
import os
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from typing import IO

import psutil

from bnc.lab.metrics import Outcome
from bnc.lab.tasks import Task

FAILURES = ("crashed", "hung", "out-of-memory")
POLL_SECONDS = 0.05
# A process is replaced after this many runs, in case a plug-in leaks.
RUNS_PER_PROCESS = 200
# There, a virtual environment's python.exe only starts the interpreter as its child.
HAS_LAUNCHER = os.name == "nt"
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


class Process:
    """One worker process. It serves many runs, because starting it takes a second."""

    def __init__(self) -> None:
        self.runs, self._has_children = 0, HAS_LAUNCHER
        self._folder = tempfile.mkdtemp(prefix="bnc-")
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-m", "bnc.lab.worker", self._folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            encoding="utf-8",
            env=os.environ | ONE_THREAD,
            # A Ctrl-C during its start-up would otherwise count as a crash.
            start_new_session=True,
        )
        self._lines: queue.SimpleQueue[str] = queue.SimpleQueue()
        threading.Thread(target=self._listen, args=[self._child.stdout], daemon=True).start()

    @property
    def is_alive(self) -> bool:
        return self._child.poll() is None

    def run(self, task: Task) -> Outcome:
        self.runs += 1
        # Finding children reads the whole process table, so it is done only where there are any.
        self._has_children = HAS_LAUNCHER or "program" in task.settings["options"]
        patience = task.settings["time_limit"] + task.grace
        deadline, peak = time.monotonic() + patience, 0
        if self._child.stdin is not None:
            # If the process is dead, the end of its output says so below.
            with contextlib.suppress(OSError, ValueError):
                self._child.stdin.write(json.dumps(task) + "\n")
                self._child.stdin.flush()
        while True:
            line = None
            with contextlib.suppress(queue.Empty):
                line = self._lines.get(timeout=POLL_SECONDS)
            for process in self._family():
                with contextlib.suppress(psutil.Error):
                    peak = max(peak, process.memory_info().rss)
            if peak > task.settings["memory_limit"] * 2**30:
                return {"status": "out-of-memory", "error": f"it took {peak / 2**30:.2f} GB"}
            if line:
                return {**json.loads(line), "megabytes": peak / 2**20}
            if line == "":
                return {"status": "crashed", "error": f"exit code {self._child.wait()}"}
            if time.monotonic() > deadline:
                return {"status": "hung", "error": f"no answer in {patience:g} s"}

    def close(self) -> None:
        for process in self._family():
            with contextlib.suppress(psutil.Error):
                process.kill()
        self._child.wait()
        if self._child.stdin is not None:
            with contextlib.suppress(OSError):
                self._child.stdin.close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _family(self) -> list[psutil.Process]:
        """The process, and any that it has started."""
        with contextlib.suppress(psutil.Error):
            if self.is_alive:
                own = psutil.Process(self._child.pid)
                return [own, *(own.children(recursive=True) if self._has_children else ())]
        return []

    def _listen(self, output: IO[str]) -> None:
        with output:
            for line in output:
                self._lines.put(line if line.endswith("\n") else "")
        self._lines.put("")


class Supervisor:
    """Gives each task an idle process, or a new one. Any number of threads may call it."""

    def __init__(self, runs_per_process: int = RUNS_PER_PROCESS) -> None:
        self._runs_per_process = runs_per_process
        self._lock = threading.Lock()
        self._idle: list[Process] = []
        self._all: set[Process] = set()
        self._is_closed = False

    def run(self, task: Task) -> Outcome | None:
        """The task's outcome, or None if `close` cut it short."""
        with self._lock:
            if self._is_closed:
                return None
            process = self._idle.pop() if self._idle else Process()
            self._all.add(process)
        outcome = process.run(task) if process.is_alive or not process.runs else None
        # After a limit, SCIP may still be winding down, and would slow the next run.
        is_sound = outcome and outcome["status"] not in FAILURES and not outcome.get("stopped_by")
        with self._lock:
            if self._is_closed:
                return None if outcome is None or outcome["status"] in FAILURES else outcome
            if is_sound and process.runs < self._runs_per_process:
                self._idle.append(process)
            else:
                self._all.remove(process)
                process.close()
        return outcome or self.run(task)

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for process in self._all:
                process.close()
