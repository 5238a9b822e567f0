"""The old order, mended by moving few jobs. The search's plan may have little in common with it."""

import heapq
import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from bnc.engine.run import Run
from bnc.planning.restoring.places import Places, Rated, below
from bnc.planning.restoring.trials import Order, Trials
from bnc.support.arrays import Ints

# So many blocks compete for the next moves. A long plan has no time for all.
BLOCKS_AT_ONCE = 300


def mended(run: Run, trials: Trials, places: Places, order: Order, stays: int = 0) -> Rated:
    """The first `stays` jobs do not move. The moves end at the goal, or when none gains."""
    best, before = places.rated(order), None
    while best is not before and best.rating > places.goal and not trials.is_spent:
        before, jobs = best, places.suspects(best)
        blocks = _blocks(trials, best.order, jobs[~np.isin(jobs, order.jobs[:stays])])
        while best is before and not trials.is_spent:
            if not (some := list(islice(blocks, BLOCKS_AT_ONCE))):
                break
            best = _moved(run, trials, places, best, some)
    return best


def _moved(run: Run, trials: Trials, places: Places, best: Rated, blocks: list[Ints]) -> Rated:
    """The move that gains most comes first. Each makes others less gainful, so those wait again."""
    queue = [(-math.inf, k) for k in range(len(blocks))]
    while queue and best.rating > places.goal and not trials.is_spent:
        block = blocks[k := heapq.heappop(queue)[1]]
        gain = _gain(run, places, best, block)
        if gain and queue and 2 * gain < -queue[0][0]:
            heapq.heappush(queue, (-gain, k))
        elif gain:
            best = places.improved(best, places.lifted(best.order, block))
    return best


def _gain(run: Run, places: Places, best: Rated, block: Ints) -> float:
    """At most."""
    lifted, most = places.lifted(best.order, block), below(best.rating)
    least = places.bounds(lifted, most).min()
    if run.windows.is_optional[block].all():
        least = min(least, places.rated(lifted.rest).rating)
    return float(best.rating - least) if least <= most else 0


def _blocks(trials: Trials, order: Order, jobs: Ints) -> Iterator[Ints]:
    """Each of these jobs, and the batch that it ends."""
    batches = {batch[-1]: batch for batch in trials.batches(order)}
    for job in jobs.tolist():
        yield np.array([job])
        if job in batches:
            yield batches[job]
