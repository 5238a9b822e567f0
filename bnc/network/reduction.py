"""The stages of the reduction, each of which hands fewer columns to the next."""

from collections.abc import Callable

import numpy as np

from bnc.grid import Columns, Grid
from bnc.memory import TooLargeError
from bnc.network.climber import PATIENCE, STEPS_PER_ROUND, Climber, Relaxation
from bnc.network.core import rehearse
from bnc.network.costs import Indices
from bnc.network.level_one import LevelOne, build_level_one
from bnc.network.prices import first_multipliers
from bnc.network.proof import Proof
from bnc.network.successions import build_level_two
from bnc.primal import Primal
from bnc.problem import Ints
from bnc.run import Run

# Python's part in a round and in level two, and all of level two for two strips of one block.
ROUND_SECONDS, LEVEL_TWO_SECONDS, SECONDS_PER_PAIR = 5e-5, 5e-4, 5e-8
# The grid, the network's costs and level one, which stay in memory.
HELD_BYTES_PER_CELL = 28
# With a smaller level one, the whole of level two is over before a rehearsal pays.
LEAST_STRIPS_TO_REHEARSE = 50_000
# During level two, attempts at a proof get this share of the time, between these limits.
ATTEMPT_SHARE, LEAST_ATTEMPT_SECONDS, MOST_ATTEMPT_SECONDS = 0.5, 5e-4, 0.05


def fix_columns(run: Run, primal: Primal, grid: Grid) -> Columns:
    """Level one alone. The best schedule's columns stay, so that SCIP has a proof to do."""
    climber = Climber(run, primal, grid, keeps_incumbent=True)
    columns, multipliers, *_ = climber.pruned(_level_one(climber, lambda _: PATIENCE))
    prices = grid.least_costs().astype(np.float64)
    prices[climber.jobs] += multipliers[:-1] * 2.0 ** (climber.scale.down - climber.scale.up)
    return _columns(grid, climber, *columns.columns())._replace(prices=prices)


def close(run: Run, primal: Primal, grid: Grid) -> Columns | None:
    """Prove the optimum, or return the columns that are left when the network cannot."""
    climber = Climber(run, primal, grid, keeps_incumbent=False)
    first = _level_one(climber, _patience_ahead_of_level_two)
    if run.proved:
        return None
    columns, multipliers, *_ = climber.pruned(first)
    if run.frame.tied_timeless.any():
        # The network leaves these jobs out, so its dominance rules could drop every optimum.
        return _columns(grid, climber, *columns.columns())
    run.enter("level-two")
    budget = run.budget.less(HELD_BYTES_PER_CELL * grid.cost.size)
    rehearsed = multipliers
    if len(columns.job) >= LEAST_STRIPS_TO_REHEARSE:
        rehearsed = rehearse(climber, columns, multipliers, budget)
        if run.proved:
            return None
        run.check_limits()
        columns = columns.pruned(multipliers, climber.threshold())
    try:
        network = build_level_two(climber.costs, columns, multipliers, climber.threshold(), budget)
    except TooLargeError:
        return _columns(grid, climber, *columns.columns())
    if rehearsed is not multipliers:
        multipliers = max(multipliers, rehearsed, key=network.sweep)
    proof, second, tried_at = Proof(climber, budget), Relaxation(network, multipliers), 0.0
    rounds = climber.rounds(second, lambda _: PATIENCE)
    # The unpruned network is the largest, and the label search needs its memory.
    del network
    try:
        for second in rounds:
            if not run.proved and climber.spent > 2 * tried_at:
                tried_at = climber.spent
                seconds = LEAST_ATTEMPT_SECONDS + ATTEMPT_SHARE * tried_at
                proof.attempt(second, min(seconds, MOST_ATTEMPT_SECONDS))
        if not run.proved:
            run.enter("label-search")
            proof.finish(second)
    except TooLargeError:
        network = climber.pruned(second).network
        busy = np.flatnonzero(network.job[: network.nodes] < len(climber.jobs))
        return _columns(grid, climber, network.job[busy], network.start[busy])
    return None


def _patience_ahead_of_level_two(network: LevelOne) -> float:
    """Level two takes time with the square of the gap. A round must save more than it costs."""
    pairs = len(network.job) ** 2 / len(network.first_short)
    saved = 2 * (LEVEL_TWO_SECONDS + pairs * SECONDS_PER_PAIR)
    return (ROUND_SECONDS + STEPS_PER_ROUND * network.work * 1e-9) / saved


def _level_one(climber: Climber, patience: Callable[[LevelOne], float]) -> Relaxation[LevelOne]:
    run, costs, scale = climber.run, climber.costs, climber.scale
    run.enter("level-one")
    multipliers = first_multipliers(run.frame, run.starts, costs, scale)
    run.check_limits()
    whole = Relaxation(build_level_one(costs, scale, climber.threshold()), multipliers)
    run.check_limits()
    return climber.climbed(climber.pruned(whole), patience)


def _columns(grid: Grid, climber: Climber, jobs: Indices | Ints, starts: Ints) -> Columns:
    allowed = grid.allowed & (grid.p == 0)[:, None]
    allowed[climber.jobs[jobs], starts] = True
    return grid._replace(allowed=allowed).columns()
