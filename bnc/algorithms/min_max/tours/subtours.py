"""Flows between groups. The last group is the outside, at which a tour starts and ends."""

import numpy as np

from bnc.support.arrays import Flags, Floats, Ints
from bnc.support.jit.compilation import inner_kernel

LEAST_VIOLATION = 0.01
# An exchange takes the cube of their number.
MOST_IMPROVED_JOBS = 300


def loose_sets(flow: Floats) -> list[Flags]:
    """Sets that less than one unit of a balanced flow leaves. There are some if any is."""
    n = len(flow)
    sides, cuts = np.eye(n, dtype=np.bool_), np.full(n, np.inf)
    _merge_all(flow + flow.T, sides, cuts, np.empty(n))
    loose = sides[cuts < 2 * (1 - LEAST_VIOLATION)]
    return [~side if 2 * side.sum() > n else side for side in loose]


def euler_tour(flow: Ints) -> Ints:
    """The groups along the part of a whole, balanced flow that the outside reaches."""
    heads = [np.repeat(np.arange(len(flow)), row).tolist() for row in flow]
    stack, backwards = [len(flow) - 1], []
    while stack:
        if heads[stack[-1]]:
            stack.append(heads[stack[-1]].pop())
        else:
            backwards.append(stack.pop())
    return np.array(backwards[-2:0:-1], np.int64)


def rounded_tour(flow: Floats, lengths: Ints, visits: Ints) -> Ints:
    """Follow the most flow, or else the shortest arc. Then improve that tour."""
    left, tour = visits[:-1].copy(), [len(flow) - 1]
    appeal = (flow - 1e-3 * lengths / lengths.max())[:, :-1]
    for _ in range(left.sum()):
        group = int(np.where(left > 0, appeal[tour[-1]], -np.inf).argmax())
        appeal[tour[-1], group] -= 1
        left[group] -= 1
        tour.append(group)
    groups = np.array([*tour, tour[0]])
    while len(tour) <= MOST_IMPROVED_JOBS and (cuts := _best_exchange(groups, lengths))[0]:
        a, b, c = cuts
        groups[a:c] = np.roll(groups[a:c], c - b)
    return groups[1:-1]


@inner_kernel
def _best_exchange(tour: Ints, lengths: Ints) -> tuple[int, int, int]:
    """`tour[a:b]` and `tour[b:c]` gain the most by changing places. Zeros if none gain."""
    most, best = 0, (0, 0, 0)
    for a in range(1, len(tour)):
        for b in range(a + 1, len(tour)):
            opened = lengths[tour[a - 1], tour[a]] + lengths[tour[b - 1], tour[b]]
            opened -= lengths[tour[a - 1], tour[b]]
            for c in range(b + 1, len(tour)):
                gain = opened + lengths[tour[c - 1], tour[c]]
                gain -= lengths[tour[c - 1], tour[a]] + lengths[tour[b - 1], tour[c]]
                if gain > most:
                    most, best = gain, (a, b, c)
    return best


@inner_kernel
def _merge_all(weights: Floats, sides: Flags, cuts: Floats, pull: Floats) -> None:
    """Stoer and Wagner's minimum cut. Each node that is merged away keeps its side and its cut."""
    n = len(weights)
    for size in range(n, 1, -1):
        for node in range(n):
            pull[node] = 0 if cuts[node] == np.inf else -np.inf
        before = last = 0
        for _ in range(size):
            before = last
            for node in range(n):
                if pull[node] > pull[last]:
                    last = node
            cut, pull[last] = pull[last], -np.inf
            for node in range(n):
                pull[node] += weights[last, node]
        cuts[last] = cut
        for node in range(n):
            weights[before, node] += weights[last, node]
            weights[node, before] = weights[before, node]
            sides[before, node] |= sides[last, node]
