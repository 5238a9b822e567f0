"""Solving the dual of the network of families, from the periods on to finer and finer grids."""

import math
from collections import deque
from collections.abc import Callable

import numpy as np

from bnc.algorithms.lagrangian.setups.families.cuts import Cuts, likely_cuts
from bnc.algorithms.lagrangian.setups.families.network import SECONDS_PER_CHANGE
from bnc.algorithms.lagrangian.setups.families.relaxation import FamilyRelaxation
from bnc.algorithms.lagrangian.setups.periods.program import PeriodProgram
from bnc.algorithms.lagrangian.setups.periods.rounds import solve_periods
from bnc.algorithms.lagrangian.setups.size import obstacle
from bnc.algorithms.lagrangian.setups.tuning import FamilyEffort
from bnc.engine.primal.beside import Beside
from bnc.engine.primal.heuristics import Primal
from bnc.engine.run import Run
from bnc.model.result import relative_gap
from bnc.support.arrays import Floats
from bnc.support.jit.simd import SHORT_WIDTH as WIDTH

# For one job and one time, with their share of the entries and the hubs.
SECONDS_PER_CELL, BYTES_PER_CELL = 1e-9, 12
# For two multipliers: the metric, its copy, and their temporaries.
BYTES_PER_PAIR = 32
# A sweep can be interrupted only for its pairs of jobs.
LONGEST_SWEEP = 0.4
# The network stays while later stages run.
MEMORY_SHARE, CUTS_MEMORY_SHARE = 0.3, 0.03


def solve_dual(run: Run, primal: Primal) -> FamilyRelaxation | None:
    """Return the relaxation on the last grid, or None if none fits."""
    # A cost function without a table would have to be called for each job and time.
    if not (run.windows.is_shaped or run.windows.costs.table.size):
        return None
    effort, relaxation, spent = run.tuning[FamilyEffort], None, 0.0
    reserve = (1 - effort.weak_share) * run.seconds_left

    def gives_way() -> bool:
        is_weak = relative_gap(run.objective, run.bound) > effort.weak_gap
        is_out_of_patience = spent > effort.share_of_patience * run.patience
        return run.proved or is_out_of_patience or (is_weak and run.seconds_left < reserve)

    def keep_pace(seconds: float) -> None:
        nonlocal spent
        spent += seconds
        plans.keep_pace(seconds, effort.heuristics_share)

    def solve_grid(step: int, prices: Floats | None, cuts: Cuts | None) -> FamilyRelaxation:
        relaxation = FamilyRelaxation(run, step, _horizon(run), prices, keep_pace, cuts)
        _ascend(run, relaxation, effort.first_steps[prices is not None], gives_way)
        return relaxation

    with Beside(run, primal, run.patience) as plans:
        run.enter("level-one")
        periods = solve_periods(run, _horizon(run), keep_pace, gives_way)
        prices, cuts, time_price = _beginning(run, periods)
        del periods
        for step in [] if run.proved else _steps_of_time(run, cuts, time_price):
            relaxation = solve_grid(step, prices, cuts)
            prices, cuts = relaxation.prices(), relaxation.cuts()
            if gives_way():
                break
        # The stored network has no cuts. It needs multipliers without them, at each node too.
        if relaxation is not None and cuts is not None and not gives_way() and not obstacle(run):
            relaxation = solve_grid(step, prices, None)
        plans.finish(0)
    return relaxation


def _beginning(run: Run, periods: PeriodProgram | None) -> tuple[Floats | None, Cuts | None, float]:
    """Prices as `FamilyRelaxation.prices` gives them, the cuts, and the mean price of time."""
    if periods is None:
        return None, None, 0.0
    effort, prices = run.tuning[FamilyEffort], np.zeros(len(run.problem))
    room = math.isqrt(int(max(CUTS_MEMORY_SHARE * run.budget.spare, 0) / BYTES_PER_PAIR))
    cuts = likely_cuts(periods, effort.least_cut_price, min(effort.most_cuts, room))
    prices[periods.book.jobs] = periods.multipliers
    if cuts is not None:
        np.subtract.at(prices, cuts.pairs.job, cuts.paid * cuts.prices)
    return prices, cuts, float(periods.time_prices.mean())


def _ascend(
    run: Run, relaxation: FamilyRelaxation, first_step: float, gives_way: Callable[[], bool]
) -> None:
    """Until the bound gains little."""
    effort = run.tuning[FamilyEffort]
    r_algorithm = relaxation.begin(relaxation.multipliers, first_step)
    values: deque[int] = deque(maxlen=effort.steps_watched + len(relaxation.multipliers) // 2)
    while not (gives_way() or r_algorithm.is_over):
        relaxation.take_step(r_algorithm)
        run.raise_bound(relaxation.scale.bound(r_algorithm.value))
        values.append(r_algorithm.value)
        least_gain = effort.least_gain * (relaxation.threshold - values[-1])
        if len(values) == values.maxlen and values[-1] - values[0] <= least_gain:
            break
    relaxation.multipliers = r_algorithm.multipliers


def _horizon(run: Run) -> int:
    """That of the windows allows for the longest set-ups, and is often twice too long.

    It is needed if a job could gain more by being put off than a later end would cost it.
    """
    windows = run.windows
    if run.starts is None or windows.change_costs is not None or windows.is_optional.any():
        return windows.horizon
    last_end = int((run.starts + windows.p).max())
    return min(int(last_end * run.tuning[FamilyEffort].horizon_factor), windows.horizon)


def _steps_of_time(run: Run, cuts: Cuts | None, time_price: float) -> list[int]:
    """Of the grids that fit, from the finest on which there is time for enough sweeps."""
    effort, windows, n = run.tuning[FamilyEffort], run.windows, len(run.problem)
    families, times = len(windows.setups_or_zeros.between) - 1, _horizon(run) + 1
    seconds = times * (n * SECONDS_PER_CELL + families**2 * SECONDS_PER_CHANGE / WIDTH)
    multipliers = n + (0 if cuts is None else len(cuts.prices))
    spare = max(MEMORY_SHARE * run.budget.spare - multipliers**2 * BYTES_PER_PAIR, 1)
    finest = math.ceil(max(seconds / LONGEST_SWEEP, n * times * BYTES_PER_CELL / spare))
    coarsest = max(int(windows.p.mean() / effort.least_length), 1)
    if finest > coarsest:
        return []
    if time_price > 0:
        # Rounding down takes half a step off the mean job.
        lost = effort.rounding_share * (run.objective - run.bound) / time_price
        coarsest = max(min(coarsest, int(1 + 2 * lost / n)), finest)
    affordable = math.ceil(seconds * effort.sweeps / max(run.seconds_to_plan_for, 1e-3))
    steps = [min(max(affordable, int(windows.p.mean() / effort.ample_length), finest), coarsest)]
    while steps[-1] > finest:
        steps.append(max(steps[-1] // effort.refinement, finest))
    return steps
