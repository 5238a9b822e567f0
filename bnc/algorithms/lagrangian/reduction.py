"""The three stages in turn, each of which hands a smaller network to the next."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from bnc.algorithms.lagrangian.arc_generation import build_arc_time_indexed
from bnc.algorithms.lagrangian.core_heuristic import search_cores
from bnc.algorithms.lagrangian.dual_solver import STEPS_PER_ROUND, DualSolver, Relaxation
from bnc.algorithms.lagrangian.first_multipliers import first_multipliers
from bnc.algorithms.lagrangian.network_costs import Indices
from bnc.algorithms.lagrangian.sublimation import Sublimation
from bnc.algorithms.lagrangian.time_indexed import TimeIndexedNetwork, build_time_indexed
from bnc.engine.grid import Columns, Grid
from bnc.support.arrays import Ints
from bnc.support.memory import TooLargeError

# Python's part in a round and in the second stage, and all of that stage for two strips of a block.
ROUND_SECONDS, ARC_STAGE_SECONDS, SECONDS_PER_PAIR = 5e-5, 5e-4, 5e-8
# The grid, the network's costs and the time-indexed network, which stay in memory.
HELD_BYTES_PER_CELL = 28


def reduce_for_scip(dual: DualSolver, grid: Grid) -> Columns:
    """The columns that the time-indexed relaxation leaves, with its multipliers."""
    relaxation = _solve_time_indexed(dual, lambda _: dual.effort.least_gain)
    columns, fixed_point, *_ = dual.pruned(relaxation)
    multipliers = grid.least_costs().astype(np.float64)
    multipliers[dual.jobs] += fixed_point[:-1] * 2.0 ** (dual.scale.down - dual.scale.up)
    return _columns(grid, dual, *columns.columns())._replace(multipliers=multipliers)


def reduce_to_proof(
    dual: DualSolver, grid: Grid, may_use_arcs: bool, may_use_labels: bool
) -> Columns | None:
    """Prove the optimum, or return the columns that are left when a stage cannot run."""
    run, effort = dual.run, dual.effort
    first = _solve_time_indexed(dual, _gain_that_pays)
    if run.proved:
        return None
    columns, multipliers, *_ = dual.pruned(first)
    if not may_use_arcs:
        return _columns(grid, dual, *columns.columns())
    run.enter("level-two")
    budget = run.budget.less(HELD_BYTES_PER_CELL * grid.cost.size)
    from_cores = multipliers
    if may_use_labels and len(columns.job) >= effort.core_from_strips:
        from_cores = search_cores(dual, columns, multipliers, budget)
        if run.proved:
            return None
        run.check_limits()
        columns = columns.pruned(multipliers, dual.threshold())
    try:
        network = build_arc_time_indexed(dual.costs, columns, multipliers, dual.threshold(), budget)
    except TooLargeError:
        return _columns(grid, dual, *columns.columns())
    if from_cores is not multipliers:
        multipliers = max(multipliers, from_cores, key=network.sweep)
    sublimation, second, tried_at = Sublimation(dual, budget), Relaxation(network, multipliers), 0.0
    rounds = dual.rounds(second, lambda _: effort.least_gain)
    # The unpruned network is the largest, and the label search needs its memory.
    del network
    with suppress(TooLargeError):
        for second in rounds:
            if may_use_labels and not run.proved and dual.spent > 2 * tried_at:
                tried_at, (least, most) = dual.spent, effort.attempt_seconds
                sublimation.attempt(second, min(least + effort.attempts_share * tried_at, most))
        if may_use_labels and not run.proved:
            run.enter("label-search")
            sublimation.finish(second)
    if run.proved:
        return None
    network = dual.pruned(second).network
    busy = np.flatnonzero(network.job[: network.nodes] < len(dual.jobs))
    return _columns(grid, dual, network.job[busy], network.start[busy])


def _gain_that_pays(network: TimeIndexedNetwork) -> float:
    """The next stage's time grows with the gap squared. A round must save more than it costs."""
    pairs = len(network.job) ** 2 / len(network.first_short)
    saved = 2 * (ARC_STAGE_SECONDS + pairs * SECONDS_PER_PAIR)
    return (ROUND_SECONDS + STEPS_PER_ROUND * network.work * 1e-9) / saved


def _solve_time_indexed(
    dual: DualSolver, least_gain: Callable[[TimeIndexedNetwork], float]
) -> Relaxation[TimeIndexedNetwork]:
    run, costs, scale = dual.run, dual.costs, dual.scale
    run.enter("level-one")
    multipliers = first_multipliers(run.windows, run.starts, costs, scale)
    run.check_limits()
    whole = Relaxation(build_time_indexed(costs, scale, dual.threshold()), multipliers)
    run.check_limits()
    return dual.solved(dual.pruned(whole), least_gain)


def _columns(grid: Grid, dual: DualSolver, jobs: Indices | Ints, starts: Ints) -> Columns:
    allowed = grid.allowed & (grid.p == 0)[:, None]
    allowed[dual.jobs[jobs], starts] = True
    return grid._replace(allowed=allowed).columns()
