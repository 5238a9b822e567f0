"""Local search on the order of the jobs.

Two searches share the record of a job, its timing and its costing. Each has its own moves, for
speed. `iterated` evaluates a move in constant time, because the jobs that it passes all shift
alike. With set-ups or breaks they do not, so `memetic` estimates a move and then times it in full.
"""

from collections.abc import Callable, Iterator

import numpy as np

import bnc

from ..features import ORDER_FEATURES
from ..objectives import objective_of
from .records import Ints

# From a point, an order of two or more of its jobs, and their starts, to better orders.
Search = Callable[[bnc.Point, Ints, Ints], Iterator[Ints]]


class LocalSearch:
    """Descend by moving and swapping jobs; then kick the order and descend again."""

    name = "local-search"
    supported_features = ORDER_FEATURES
    when = "improve"

    def propose(self, point: bnc.Point) -> Iterator[Ints]:
        return improved_orders(point, _search_for(point))


def improved_orders(point: bnc.Point, search: Search) -> Iterator[Ints]:
    starts = point.earliest if point.starts is None else point.starts
    order, needs_place = np.lexsort((point.p > 0, starts)), point.p > 0
    # A job of zero length needs a place only to pass a precedence on.
    needs_place[point.arcs] = True
    aside, order = order[~needs_place[order]], order[needs_place[order]]
    for improved in search(point, order, starts) if len(order) > 1 else [order]:
        yield np.concatenate((aside, improved))


def _search_for(point: bnc.Point) -> Search:
    """The iterated search knows only sums of `point.costs`, which miss breaks unless listed.

    Each is imported on first use, so that a solve that needs neither starts sooner.
    """
    misses_breaks = point.wall_clock is not None and not point.costs.table.size
    if point.setups is None and not misses_breaks and not objective_of(point.problem).is_min_max:
        from .iterated import iterated_search

        return iterated_search
    from .memetic import memetic_search

    return memetic_search
