"""The first multipliers: duals of the preemptive relaxation."""

import numpy as np

from bnc.grid import Grid
from bnc.problem import Floats, Problem
from bnc.relaxations.preemptive import Pieces


def time_prices(problem: Problem, pieces: Pieces, horizon: int) -> Floats:
    """λ(t), what the preemptive relaxation would gain from a second machine in [t, t + 1)."""
    ratio = problem.w / np.maximum(problem.p, 1)
    completion = np.zeros(len(problem), np.int64)
    np.maximum.at(completion, pieces.job, pieces.end)
    middles = np.arange(horizon) + 0.5
    prices = np.zeros(horizon)
    level = np.zeros(len(problem))
    for j in np.argsort(-completion)[: np.count_nonzero(problem.p)]:
        waiting = (problem.r < completion[j]) & (completion > completion[j])
        displaced = (level - ratio * completion[j])[waiting].max(initial=0.0)
        level[j] = ratio[j] * completion[j] + displaced
        live = slice(problem.r[j], completion[j])
        np.maximum(prices[live], level[j] - ratio[j] * middles[live], out=prices[live])
    return prices


def job_prices(grid: Grid, prices: Floats) -> Floats:
    """For each job, the least that its cost and the price of its machine time add up to."""
    paid_by = np.concatenate(([0.0], np.cumsum(prices)))
    multipliers = np.zeros(len(grid.p))
    for j, length in enumerate(grid.p.tolist()):
        starts = len(paid_by) - length
        totals = grid.cost[j, :starts] + paid_by[length:] - paid_by[:starts]
        multipliers[j] = totals.min(where=grid.allowed[j, :starts], initial=np.inf)
    return multipliers
