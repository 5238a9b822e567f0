"""Default HiGHS on the plain time-indexed model. Building the model is not timed."""

import math
import time
from typing import Any

import highspy
import numpy as np

from bnc.engine.grid import build_grid
from bnc.engine.run import Run
from bnc.lab.metrics import LP_ERROR, Outcome
from bnc.lab.peers import standing
from bnc.model.problem import Problem


def solve(problem: Problem, settings: dict[str, Any]) -> Outcome:
    run = Run(problem, memory_limit=settings["memory_limit"])
    if run.windows.has_empty_window:
        return standing(None, math.inf, 0.0)
    job, start, cost, _ = build_grid(run.windows, run.budget).columns()
    n, horizon, size = len(problem), run.windows.horizon, len(job)
    highs: Any = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}
    for name, value in (options | {"time_limit": float(settings["time_limit"])}).items():
        highs.setOptionValue(name, value)

    # The rows are the jobs and then the times. A column's first entry is its job.
    lower = np.concatenate((np.ones(n), np.full(horizon, -np.inf)))
    highs.addRows(n + horizon, lower, np.ones(n + horizon), 0, [], [], [])
    lengths = problem.p[job] + 1
    firsts = np.cumsum(lengths) - lengths
    rows = np.arange(lengths.sum()) + np.repeat(n + start - 1 - firsts, lengths)
    rows[firsts] = job
    bounds, entries = (np.zeros(size), np.ones(size)), (firsts, rows, np.ones(len(rows)))
    highs.addCols(size, cost, *bounds, len(rows), *entries)
    highs.changeColsIntegrality(size, np.arange(size), np.ones(size, np.uint8))
    for i, j in run.windows.precedence.arcs.tolist():
        used = np.flatnonzero((job == i) | (job == j))
        signed = np.where(job[used] == j, start[used], -start[used])
        highs.addRow(problem.p[i], np.inf, len(used), used, signed)

    began = time.perf_counter()
    highs.run()
    seconds, info = time.perf_counter() - began, highs.getInfo()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return standing(None, math.inf, seconds)
    value, bound = info.objective_function_value, info.mip_dual_bound
    return standing(
        round(value) if math.isfinite(value) else None,
        math.ceil(bound - LP_ERROR) if math.isfinite(bound) else None,
        seconds,
    )
