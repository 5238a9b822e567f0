"""The best path through each node and arc, and dropping the arcs where it is too dear."""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.due_order.network import (
    LENGTH,
    SLOPE,
    SOURCE,
    TARGET,
    RangeNetwork,
    arc_value,
    assembled,
    pieces_of,
    size_of,
)
from bnc.algorithms.lagrangian.network.costs import UNREACHABLE
from bnc.support.arrays import Flags, Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part

# The quantiles come from about so many nodes.
SAMPLES = 50_000


class Survivors(NamedTuple):
    """What pruning leaves of a network. Its size is known before the work of assembling it."""

    whole: RangeNetwork
    nodes: Ints
    pieces: Ints
    """The range, the first lane and the length of each."""

    @property
    def size(self) -> int:
        return size_of(len(self.nodes), len(self.pieces))

    def network(self) -> RangeNetwork:
        whole, nodes, pieces = self
        ranges = pieces_of(whole.ranges, *pieces.T)
        for end in (SOURCE, TARGET):
            ranges[:, end] = np.searchsorted(nodes, ranges[:, end])
        return assembled(np.diff(np.searchsorted(nodes, whole.first_node)), whole.layer, ranges)


class BestPaths:
    """A network's best paths through each node, at some multipliers."""

    def __init__(self, network: RangeNetwork, multipliers: Ints) -> None:
        self.network, self.multipliers = network, multipliers
        self._so_far, self.to_go = network.so_far(multipliers), network.to_go(multipliers)
        self.value = int(self._so_far[-1])

    def threshold_for(self, nodes: int) -> int:
        """About so many nodes lie on a path of at most this value."""
        step = self.network.nodes // SAMPLES + 1
        values = np.sort(self._so_far[::step] + self.to_go[::step])
        return int(values[min(nodes // step, len(values) - 1)])

    def through_ranges(self) -> Ints:
        """The value of the best path that uses each range."""
        values = np.empty(len(self.network.ranges), np.int64)
        _find_least(self.network.ranges, self.multipliers, self._so_far, self.to_go, values)
        return values

    def survivors(self, threshold: int, least_gap: int) -> Survivors:
        """With every path of at most this value. There must be one."""
        network, is_kept = self.network, np.zeros(self.network.nodes, np.bool_)
        given = network.ranges, self.multipliers, self._so_far, self.to_go, threshold, least_gap
        pieces, count = np.empty((0, 3), np.int64), 2 * len(network.ranges)
        while len(pieces) < count:
            pieces = np.empty((count, 3), np.int64)
            count = _find_pieces(*given, is_kept, pieces)
        return Survivors(network, np.flatnonzero(is_kept), pieces[:count])


@inner_kernel
def _find_least(ranges: Ints, multipliers: Ints, so_far: Ints, to_go: Ints, values: Ints) -> None:
    for k in range(len(ranges)):
        values[k] = _least(ranges[k], multipliers, so_far, to_go)


@kernel_part
def _least(arcs: Ints, multipliers: Ints, so_far: Ints, to_go: Ints) -> int:
    before, after = so_far[arcs[SOURCE] :], to_go[arcs[TARGET] :]
    cost, slope, least = arc_value(arcs, multipliers, 0), arcs[SLOPE], UNREACHABLE
    for lane in range(arcs[LENGTH]):
        least, cost = min(least, before[lane] + cost + after[lane]), cost + slope
    return least


@inner_kernel
def _find_pieces(
    ranges: Ints,
    multipliers: Ints,
    so_far: Ints,
    to_go: Ints,
    threshold: int,
    least_gap: int,
    is_kept: Flags,
    pieces: Ints,
) -> int:
    """Write the range, first lane and length of each, as far as they fit. Return their number."""
    count = 0
    for k in range(len(ranges)):
        arcs, first, last = ranges[k], -1, 0
        # This loop is vectorised, and rules out most ranges.
        if _least(arcs, multipliers, so_far, to_go) > threshold:
            continue
        before, after = so_far[arcs[SOURCE] :], to_go[arcs[TARGET] :]
        cost, slope = arc_value(arcs, multipliers, 0), arcs[SLOPE]
        for lane in range(arcs[LENGTH]):
            if before[lane] + cost + lane * slope + after[lane] <= threshold:
                if first >= 0 and lane - last > least_gap:
                    count, first = _keep(ranges, k, first, last, is_kept, pieces, count), -1
                first, last = lane if first < 0 else first, lane
        count = _keep(ranges, k, first, last, is_kept, pieces, count)
    return count


@kernel_part
def _keep(
    ranges: Ints, k: int, first: int, last: int, is_kept: Flags, pieces: Ints, count: int
) -> int:
    for node in (ranges[k, SOURCE], ranges[k, TARGET]):
        flags = is_kept[node + first : node + last + 1]
        for lane in range(len(flags)):
            flags[lane] = True
    if count < len(pieces):
        pieces[count, 0], pieces[count, 1], pieces[count, 2] = k, first, last + 1 - first
    return count + 1
