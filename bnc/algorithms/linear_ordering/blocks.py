"""The stages `minimum-cut` and `linear-ordering`."""

import math
from fractions import Fraction

import numpy as np

from bnc.engine.run import Run
from bnc.relaxations.min_cut import half_integral
from bnc.support.arrays import Floats, Ints

# SCIP's tolerances tell whole numbers apart while the objective ranges no further than this.
LARGEST_EXACT = 2**26


def solve_by_blocks(run: Run) -> None:
    """Split the jobs by the minimum cut, and solve each block that it leaves open."""
    run.enter("minimum-cut")
    problem = run.problem
    relaxation = half_integral(problem)
    # The relaxation starts at time 0, and the jobs at their common release.
    offset = int(problem.r[0] * run.windows.objective.rise_with_origin(int(problem.w.sum())))
    bound = relaxation.bound + offset
    run.raise_bound(math.ceil(bound))
    blocks = relaxation.blocks()
    parts = [relaxation.before[np.ix_(block, block)] for block in blocks]
    orders = [block[_order(run, block, part)] for block, part in zip(blocks, parts, strict=True)]
    run.offer(np.concatenate(orders))
    for index, (block, part) in enumerate(zip(blocks, parts, strict=True)):
        twice_relaxed = _twice_delay(run, block, part)
        if run.proved or _twice_delay(run, orders[index]) <= twice_relaxed + 1:
            # The values of all orders are whole, so none beats this one.
            twice_least = twice_relaxed + twice_relaxed % 2
        else:
            orders[index], twice_least = _solve_block(run, block, orders[index], twice_relaxed)
            run.offer(np.concatenate(orders))
        bound += Fraction(twice_least - twice_relaxed, 2)
        run.raise_bound(math.ceil(bound))


def _solve_block(run: Run, block: Ints, order: Ints, twice_least: int) -> tuple[Ints, int]:
    """The best order of the block and twice its delay, or those given if SCIP cannot be exact."""
    from bnc.algorithms.linear_ordering.models import LinearOrdering

    run.enter("linear-ordering")
    model = LinearOrdering(run, block, is_integer=True)
    if model.magnitude > LARGEST_EXACT:
        return order, twice_least
    while True:
        before = model.solve()
        order, twice_least = block[_order(run, block, before)], _twice_delay(run, block, before)
        if _twice_delay(run, order) == twice_least or not model.add_violated(before):
            return order, twice_least


def _order(run: Run, block: Ints, before: Floats) -> Ints:
    """By completion time under δ. Where zeros tie a job with its successor, it goes first."""
    p = run.problem.p[block]
    return np.lexsort((before.sum(axis=0), 2 * p + p @ (2 * before).astype(np.int64)))


def _twice_delay(run: Run, jobs: Ints, before: Floats | None = None) -> int:
    """2 Σ δ_ij p_i w_j over these jobs. Without δ, they run in the order given."""
    before = np.triu(np.ones((len(jobs), len(jobs))), 1) if before is None else before
    return int(run.problem.p[jobs] @ (2 * before).astype(np.int64) @ run.problem.w[jobs])
