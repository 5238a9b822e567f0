"""The old order, mended by moving few jobs. The search's plan may have little in common with it."""

import heapq
from collections.abc import Iterator

import numpy as np

from bnc.engine.run import Run
from bnc.planning.restoring.places import Places, Rated, below
from bnc.planning.restoring.trials import Order, Trials
from bnc.support.arrays import Ints


def mended(run: Run, trials: Trials, places: Places, order: Order) -> Rated:
    """The move that gains most comes first. They end at the goal, or when none gains."""
    best, before = places.rated(order), None
    while best is not before and best.rating > places.goal:
        before, queue = best, []
        for block in _blocks(run, trials, best.order):
            if trials.is_spent:
                return best
            if gain := _gain(run, places, best, block):
                queue.append((-gain, block.tolist()))
        heapq.heapify(queue)
        while queue and best.rating > places.goal and not trials.is_spent:
            block = np.array(heapq.heappop(queue)[1])
            # The moves so far have mostly made the others less gainful.
            gain = _gain(run, places, best, block)
            if gain and queue and 2 * gain < -queue[0][0]:
                heapq.heappush(queue, (-gain, block.tolist()))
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


def _blocks(run: Run, trials: Trials, order: Order) -> Iterator[Ints]:
    yield from np.flatnonzero(run.shop.has_place)[:, None]
    yield from trials.batches(order)
