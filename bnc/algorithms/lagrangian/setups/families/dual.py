"""Solving the dual of the network of families, from the periods on to finer and finer grids."""

import math
from collections import deque
from collections.abc import Callable

import numpy as np

from bnc.algorithms.lagrangian.setups.ends import busy_kinds, mean_lengths
from bnc.algorithms.lagrangian.setups.families.cuts import Cuts, likely_cuts
from bnc.algorithms.lagrangian.setups.families.network import (
    SECONDS_PER_CHANGE,
    SECONDS_PER_SHORT_CHANGE,
)
from bnc.algorithms.lagrangian.setups.families.relaxation import BYTES_PER_CELL, FamilyRelaxation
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
SECONDS_PER_CELL = 1e-9
# For two multipliers: the metric, its copy, and their temporaries.
BYTES_PER_PAIR = 32
# A sweep can be interrupted only for its pairs of jobs and of families.
LONGEST_SWEEP = 0.4
# The network stays while later stages run.
MEMORY_SHARE, CUTS_MEMORY_SHARE = 0.3, 0.03

CutsByKind = list[Cuts | None]


def solve_dual(run: Run, primal: Primal) -> FamilyRelaxation | None:
    """Return the relaxation on the last grid, or None if none fits."""
    # A cost function without a table would have to be called for each job and time.
    if not all(
        each.windows.is_shaped or each.windows.costs.table.size for each in busy_kinds(run.shop)
    ):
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

    def solve_grid(step: int, prices: Floats | None, cuts: CutsByKind) -> FamilyRelaxation:
        relaxation = FamilyRelaxation(run, step, _horizons(run), prices, keep_pace, cuts)
        _ascend(run, relaxation, effort.first_steps[prices is not None], gives_way)
        return relaxation

    with Beside(run, primal, run.patience) as plans:
        run.enter("level-one")
        periods = solve_periods(run, _horizons(run), keep_pace, gives_way)
        prices, cuts, time_price = _beginning(run, periods)
        del periods
        for step in [] if run.proved else _steps_of_time(run, cuts, time_price):
            relaxation = solve_grid(step, prices, cuts)
            prices, cuts = relaxation.prices(), relaxation.cuts()
            if gives_way():
                break
        # The stored network has no cuts. It needs multipliers without them, at each node too.
        if relaxation is not None and any(cuts) and not gives_way() and not obstacle(run):
            relaxation = solve_grid(step, prices, [])
        plans.finish(0)
    return relaxation


def _beginning(run: Run, periods: PeriodProgram | None) -> tuple[Floats | None, CutsByKind, float]:
    """Prices as `FamilyRelaxation.prices` gives them, the cuts, and the mean price of time."""
    if periods is None:
        return None, [], 0.0
    effort, prices = run.tuning[FamilyEffort], np.zeros(len(run.problem))
    room = math.isqrt(int(max(CUTS_MEMORY_SHARE * run.budget.spare, 0) / BYTES_PER_PAIR))
    cuts = likely_cuts(periods, effort.least_cut_price, min(effort.most_cuts, room))
    prices[periods.jobs] = periods.multipliers
    for each in filter(None, cuts):
        np.subtract.at(prices, each.pairs.job, each.paid * each.prices)
    return prices, cuts, float(np.mean([part.time_prices.mean() for part in periods.parts]))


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


def _horizons(run: Run) -> list[int]:
    """By kind. That of the windows allows for the longest set-ups, and is often twice too long.

    It is needed if a job could gain more by being put off than a later end would cost it.
    """
    kinds = [kind.windows for kind in busy_kinds(run.shop)]
    has_change_costs = any(each.change_costs is not None for each in kinds)
    if run.solution is None or has_change_costs or run.windows.is_optional.any():
        return [each.horizon for each in kinds]
    enough = int(int(run.solution.ends.max()) * run.tuning[FamilyEffort].horizon_factor)
    return [min(enough, each.horizon) for each in kinds]


def _steps_of_time(run: Run, cuts: CutsByKind, time_price: float) -> list[int]:
    """Of the grids that fit, from the finest on which there is time for enough sweeps."""
    effort, n, mean_job = run.tuning[FamilyEffort], len(run.problem), mean_lengths(run.shop).mean()
    seconds, cells = 0.0, 0
    for kind, horizon in zip(busy_kinds(run.shop), _horizons(run), strict=True):
        families, times = len(kind.windows.setups_or_zeros.between) - 1, horizon + 1
        seconds += times * (n * SECONDS_PER_CELL + families**2 * SECONDS_PER_CHANGE / WIDTH)
        cells += n * times
    multipliers = n + sum(len(each.prices) for each in filter(None, cuts))
    spare = max(MEMORY_SHARE * run.budget.spare - multipliers**2 * BYTES_PER_PAIR, 1)
    finest = math.ceil(max(seconds / LONGEST_SWEEP, cells * BYTES_PER_CELL / spare))
    coarsest = max(int(mean_job / effort.least_length), 1)
    is_too_slow = _matrix_seconds(run, coarsest) * effort.sweeps > run.seconds_to_plan_for
    if finest > coarsest or is_too_slow:
        return []
    if time_price > 0:
        # Rounding down takes half a step off the mean job.
        lost = effort.rounding_share * (run.objective - run.bound) / time_price
        coarsest = max(min(coarsest, int(1 + 2 * lost / n)), finest)
    affordable = math.ceil(seconds * effort.sweeps / max(run.seconds_to_plan_for, 1e-3))
    steps = [min(max(affordable, int(mean_job / effort.ample_length), finest), coarsest)]
    while steps[-1] > finest:
        steps.append(max(steps[-1] // effort.refinement, finest))
    return steps


def _matrix_seconds(run: Run, step: int) -> float:
    """Of a sweep, for the short changes of jobs without families. They grow with the cube of n."""
    seconds, least_jobs = 0.0, run.tuning[FamilyEffort].jobs_per_family
    for kind, horizon in zip(busy_kinds(run.shop), _horizons(run), strict=True):
        setups, block = kind.windows.setups_or_zeros, step * WIDTH
        if not setups.has_families(least_jobs):
            short_changes = np.count_nonzero(setups.between < block)
            seconds += horizon / block * short_changes * SECONDS_PER_SHORT_CHANGE
    return seconds
