"""The best path through each node and arc, and dropping the arcs where it is too dear."""

import numpy as np

from bnc.algorithms.lagrangian.due_order.network import (
    LENGTH,
    SLOPE,
    SOURCE,
    TARGET,
    RibbonNetwork,
    arc_value,
    assembled,
    pieces_of,
)
from bnc.algorithms.lagrangian.network.costs import UNREACHABLE
from bnc.support.arrays import Flags, Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part

# A ribbon is cut only where so many arcs in a row can go, or its pieces would cost more.
LEAST_GAP = 24
# The quantiles come from about so many nodes.
SAMPLES = 50_000


class BestPaths:
    """A network's best paths through each node, at some multipliers."""

    def __init__(self, network: RibbonNetwork, multipliers: Ints) -> None:
        self.network, self.multipliers = network, multipliers
        self._so_far, self.to_go = network.so_far(multipliers), network.to_go(multipliers)
        self.value = int(self._so_far[-1])

    def threshold_for(self, nodes: int) -> int:
        """About so many nodes lie on a path of at most this value."""
        step = self.network.nodes // SAMPLES + 1
        values = np.sort(self._so_far[::step] + self.to_go[::step])
        return int(values[min(nodes // step, len(values) - 1)])

    def through_ribbons(self) -> Ints:
        """The value of the best path that uses each ribbon."""
        values = np.empty(len(self.network.ribbons), np.int64)
        _find_least(self.network.ribbons, self.multipliers, self._so_far, self.to_go, values)
        return values

    def pruned(self, threshold: int) -> RibbonNetwork:
        """With every path of at most this value. There must be one."""
        network, is_kept = self.network, np.zeros(self.network.nodes, np.bool_)
        given = network.ribbons, self.multipliers, self._so_far, self.to_go, threshold, is_kept
        pieces, count = np.empty((0, 3), np.int64), 2 * len(network.ribbons)
        while len(pieces) < count:
            pieces = np.empty((count, 3), np.int64)
            count = _find_pieces(*given, pieces)
        ribbons, kept = pieces_of(network.ribbons, *pieces[:count].T), np.flatnonzero(is_kept)
        for end in (SOURCE, TARGET):
            ribbons[:, end] = np.searchsorted(kept, ribbons[:, end])
        return assembled(np.diff(np.searchsorted(kept, network.first_node)), network.stage, ribbons)


@inner_kernel
def _find_least(ribbons: Ints, multipliers: Ints, so_far: Ints, to_go: Ints, values: Ints) -> None:
    for k in range(len(ribbons)):
        values[k] = _least(ribbons[k], multipliers, so_far, to_go)


@kernel_part
def _least(ribbon: Ints, multipliers: Ints, so_far: Ints, to_go: Ints) -> int:
    before, after = so_far[ribbon[SOURCE] :], to_go[ribbon[TARGET] :]
    cost, slope, least = arc_value(ribbon, multipliers, 0), ribbon[SLOPE], UNREACHABLE
    for lane in range(ribbon[LENGTH]):
        least, cost = min(least, before[lane] + cost + after[lane]), cost + slope
    return least


@inner_kernel
def _find_pieces(
    ribbons: Ints,
    multipliers: Ints,
    so_far: Ints,
    to_go: Ints,
    threshold: int,
    is_kept: Flags,
    pieces: Ints,
) -> int:
    """Write the ribbon, first lane and length of each, as far as they fit. Return their number."""
    count = 0
    for k in range(len(ribbons)):
        ribbon, first, last = ribbons[k], -1, 0
        # This loop is vectorised, and rules out most ribbons.
        if _least(ribbon, multipliers, so_far, to_go) > threshold:
            continue
        before, after = so_far[ribbon[SOURCE] :], to_go[ribbon[TARGET] :]
        cost, slope = arc_value(ribbon, multipliers, 0), ribbon[SLOPE]
        for lane in range(ribbon[LENGTH]):
            if before[lane] + cost + lane * slope + after[lane] <= threshold:
                if first >= 0 and lane - last > LEAST_GAP:
                    count, first = _keep(ribbons, k, first, last, is_kept, pieces, count), -1
                first, last = lane if first < 0 else first, lane
        count = _keep(ribbons, k, first, last, is_kept, pieces, count)
    return count


@kernel_part
def _keep(
    ribbons: Ints, k: int, first: int, last: int, is_kept: Flags, pieces: Ints, count: int
) -> int:
    for node in (ribbons[k, SOURCE], ribbons[k, TARGET]):
        flags = is_kept[node + first : node + last + 1]
        for lane in range(len(flags)):
            flags[lane] = True
    if count < len(pieces):
        pieces[count, 0], pieces[count, 1], pieces[count, 2] = k, first, last + 1 - first
    return count + 1
