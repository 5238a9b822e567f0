"""Solving the program on shorter and shorter periods."""

import math
from collections.abc import Callable

import numpy as np

from bnc.algorithms.lagrangian.setups.periods.book import Book
from bnc.algorithms.lagrangian.setups.periods.program import PeriodProgram
from bnc.algorithms.lagrangian.setups.time_prices import TimePrices
from bnc.algorithms.lagrangian.setups.tuning import PeriodEffort
from bnc.engine.run import Run

# For each period, and each pair of a cluster and a job or of two families.
SECONDS_PER_CELL, BYTES_PER_CELL = 6e-8, 200
SECONDS_PER_ROUND, SECONDS_PER_JOB, SECONDS_PER_CALL = 2e-3, 3e-5, 0.1


def solve_periods(
    run: Run, horizon: int, keep_pace: Callable[[float], None], gives_way: Callable[[], bool]
) -> PeriodProgram | None:
    """None for a book that is too small or too large, or has no schedule to suggest prices."""
    windows, effort = run.windows, run.tuning[PeriodEffort]
    families = len(windows.setups_or_zeros.between) - 1
    if (
        run.starts is None
        or len(run.problem) < effort.least_jobs
        or families > effort.most_families
    ):
        return None
    prices = TimePrices(windows, np.flatnonzero(windows.p), run.starts)
    book = Book(windows, run.objective, horizon, prices.mean)
    span, cells = horizon - book.begin, min(effort.most_cells, run.budget.spare / BYTES_PER_CELL)
    most_periods = cells / book.cells_per_period
    mean_job = max(book.length.mean(), span / len(book.jobs) / effort.idleness)
    longest, short_enough = (jobs * mean_job for jobs in effort.jobs_per_period)
    bounds = book.bounds(max(longest, 2 * span / max(most_periods, 1)))
    if len(bounds) > most_periods:
        return None
    middles = (bounds[:-1] + bounds[1:]) // 2
    program = PeriodProgram(book, bounds, prices.at(middles), run.check_limits)
    while True:
        keep_pace(len(book.jobs) * SECONDS_PER_JOB)
        periods = len(program.bounds) - 1
        is_last = 2 * periods > most_periods or span <= short_enough * periods
        _ascend(run, program, effort.least_gains[int(is_last)], keep_pace, gives_way)
        if is_last or gives_way():
            return program
        program.refine()


def _ascend(
    run: Run,
    program: PeriodProgram,
    least_gain: float,
    keep_pace: Callable[[float], None],
    gives_way: Callable[[], bool],
) -> None:
    """Until a round gains little."""
    book, effort, last = program.book, run.tuning[PeriodEffort], -math.inf
    gap = max(run.objective - book.offset, 1)
    cells = book.cells_per_period * len(program.bounds)
    for _ in range(effort.most_rounds):
        method, steps = program.restart(gap), effort.steps_per_round
        calls = math.ceil(steps * method.seconds_per_step / SECONDS_PER_CALL)
        for _ in range(calls):
            run.check_limits()
            method.take_steps(math.ceil(steps / calls))
            keep_pace(steps / calls * method.seconds_per_step)
        method.finish()
        if (value := program.bound()) > 0:
            run.raise_bound(book.offset + math.ceil(min(value, gap)))
        keep_pace(SECONDS_PER_ROUND + cells * SECONDS_PER_CELL)
        if gives_way() or abs(value - last) <= least_gain * (gap - max(value, 0)):
            return
        last = value
