"""The first multipliers: from a price for each unit of machine time."""

import numpy as np

from bnc.frame import Frame
from bnc.grid import Grid
from bnc.problem import Floats, Ints, Problem
from bnc.relaxations.preemptive import Pieces, lp_schedule


def time_prices(frame: Frame, starts: Ints | None) -> Floats:
    if frame.is_linear:
        return _preemptive_duals(frame.problem, lp_schedule(frame.problem), frame.horizon)
    if starts is None or not (frame.is_regular or frame.costs.early.any()):
        return np.zeros(frame.horizon)
    return _delay_costs(frame, starts)


def _delay_costs(frame: Frame, starts: Ints) -> Floats:
    """What it would cost this schedule to lose [t, t + 1): the rest of that block is delayed."""
    jobs = np.arange(len(starts))
    slopes = frame.cost(jobs, np.minimum(starts + 1, frame.latest)) - frame.cost(jobs, starts)
    prices = np.zeros(frame.horizon + 1)
    for j in np.argsort(-starts).tolist():
        end = starts[j] + frame.p[j]
        prices[starts[j] : end] = max(prices[end] + slopes[j], 0)
    return prices[:-1]


def _preemptive_duals(problem: Problem, pieces: Pieces, horizon: int) -> Floats:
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
