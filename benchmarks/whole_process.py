"""Time whole `bnc` processes at start-up, under a time limit, and past the reach of a time grid.

python benchmarks/whole_process.py
"""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from statistics import median

import psutil

import bnc
from bnc.formats.jobs.writer import as_csv, as_json
from bnc.lab.generators import paper, release
from bnc.relaxations import alpha_order, preemptive_bound

INSTANCES = Path(__file__).parents[1] / "instances"
LIMIT = ("--time-limit", "10")
SHOP = ("--machines", "20", "--cost", "square")


def with_precedence(jobs: int, density: float) -> bnc.Problem:
    draw, base = random.Random(0), paper(jobs, 100)
    after = [[i + 1 for i in range(j) if draw.random() < density] for j in range(jobs)]
    return bnc.Problem(base.p, w=base.w, after=after)


def measure(label: str, problem: bnc.Problem, command: str, *words: str) -> None:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as printed:
        file = Path(folder, "jobs.csv" if problem.after is None else "jobs.json")
        file.write_text(as_csv(problem) if problem.after is None else as_json(problem))
        began, peak = time.perf_counter(), 0
        arguments = [sys.executable, "-m", "bnc", command, str(file), "--json", *words]
        child = psutil.Popen(arguments, stdout=printed, stderr=subprocess.DEVNULL)
        while child.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, child.memory_info().rss)
            time.sleep(0.02)
        seconds = time.perf_counter() - began
        printed.seek(0)
        record = json.load(printed)
    outcome = f"{record['status']}, gap {100 * record['gap']:.5f}%" if "gap" in record else ""
    print(f"{label:48} {seconds:5.1f} s {peak / 2**30:5.2f} GB  {outcome}", flush=True)


def growth(label: str, method: Callable[[bnc.Problem], object]) -> None:
    def seconds(problem: bnc.Problem) -> float:
        began = time.perf_counter()
        method(problem)
        return time.perf_counter() - began

    small, large = (min(map(seconds, [paper(jobs, 100)] * 5)) for jobs in (30_000, 300_000))
    print(f"{label:48} 30,000 to 300,000 jobs: {large / small:.1f} times the time", flush=True)


def start_up() -> None:
    def seconds(*words: object, **environment: str) -> float:
        began, command = time.perf_counter(), [sys.executable, "-m", "bnc", *map(str, words)]
        subprocess.run(command, capture_output=True, check=True, env=os.environ | environment)
        return time.perf_counter() - began

    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "jobs.csv")
        file.write_text(as_csv(release(100)))
        first = seconds("solve", file, NUMBA_CACHE_DIR=f"{folder}/first")
        everything = seconds("warm-up", NUMBA_CACHE_DIR=f"{folder}/everything")
    print(f"{'first run, compiling, 100 jobs':48} {first:5.1f} s")
    print(f"{'warm-up':48} {everything:5.1f} s")
    for label, *words in (
        ("--help", "--help"),
        ("solve, 8 jobs", "solve", INSTANCES / "sample.csv"),
        ("solve, 20 jobs", "solve", INSTANCES / "small" / "n20_p20_2.csv"),
    ):
        print(f"{label:48} {median(seconds(*words) for _ in range(7)):5.2f} s", flush=True)


def main() -> None:
    start_up()
    for seed in range(3):
        measure(f"30 jobs, p up to 4e9, seed {seed}", paper(30, 4 * 10**9, seed), "solve")
    for jobs in (1000, 100_000):
        measure(f"{jobs:,} jobs, --time-limit 10", paper(jobs, 100), "solve", *LIMIT)
    measure(
        "1,000,000 jobs, preemptive bound", paper(10**6, 100), "bound", "--relaxation", "preemptive"
    )
    for density in (0.005, 0.02, 0.1):
        problem = with_precedence(300, density)
        measure(
            f"300 jobs, SLO, arc density {density}", problem, "bound", "--relaxation", "precedence"
        )
    measure("open shop, 1,000 jobs on 20 machines", paper(1000, 1), "open-shop", *SHOP)
    measure("the same, --preemptive", paper(1000, 1), "open-shop", *SHOP, "--preemptive")
    growth("preemptive bound", preemptive_bound)
    growth("α-schedule", lambda problem: alpha_order(problem, 0.5))
    growth("on-line schedule", lambda problem: bnc.solve(problem, method="online"))


if __name__ == "__main__":
    main()
