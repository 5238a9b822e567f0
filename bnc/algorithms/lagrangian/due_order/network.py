"""The network, and its sweeps.

Layer k comes after the choice for the k-th job by due date. A *row* is a run of nodes of one layer
that remember the same, in order of time. Nodes are numbered row by row, so each arc leads to a
higher number. Paths lead from the first node to the last.

The same arc recurs at many successive times, with a cost that rises evenly. Such a *range* of arcs
is stored once, and swept by SIMD instructions. An arc's *lane* is its place in its range.
"""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.network.costs import PATH_LIMIT, UNREACHABLE, unsigned
from bnc.support.arrays import Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part
from bnc.support.jit.simd import WIDTH, load, minimum, store

# Columns of the ranges. All but LENGTH, SLOPE and JOB are those of the first arc.
SOURCE, TARGET, LENGTH, COST, SLOPE, JOB, END = range(7)
# The kinds of range. One that is LEAVING its row is swept whole. One that leads FAR within it is
# swept a chunk of nodes at a time, and one that leads NEAR, into the same chunk, node by node.
LEAVING, FAR, NEAR = range(3)
LEAST_CHUNK = 2 * WIDTH
LANES = np.arange(WIDTH)
NANOSECONDS_PER_ARC, NANOSECONDS_PER_RANGE = 0.8, 15
SWEEPS_PER_PRUNING = 5
BYTES_PER_NODE, BYTES_PER_RANGE = 25, 400


class RangeNetwork(NamedTuple):
    """Job n stands for a skip. Group 3 · row + kind has the ranges of that row and kind."""

    first_node: Ints
    layer: Ints
    first_range: Ints
    ranges: Ints

    @property
    def nodes(self) -> int:
        return int(self.first_node[-1])

    @property
    def work(self) -> int:
        """About the nanoseconds of a sweep."""
        arcs = self.ranges[:, LENGTH].sum()
        return int(NANOSECONDS_PER_ARC * arcs + NANOSECONDS_PER_RANGE * len(self.ranges))

    @property
    def pruning_seconds(self) -> float:
        return 1e-9 * SWEEPS_PER_PRUNING * self.work

    @property
    def size(self) -> int:
        return size_of(self.nodes, len(self.ranges))

    def to_go(self, multipliers: Ints) -> Ints:
        """The value of the best path from each node on."""
        values = np.empty(self.nodes, np.int64)
        sweep_back(self, multipliers, values)
        return values

    def so_far(self, multipliers: Ints) -> Ints:
        """The value of the best path up to each node, with the sum of the multipliers."""
        values = np.full(self.nodes, UNREACHABLE)
        values[0] = multipliers.sum()
        _sweep_forward(self, multipliers, values)
        return values


def size_of(nodes: float, ranges: float) -> int:
    """About the bytes that it takes to prune such a network."""
    return int(BYTES_PER_NODE * nodes + BYTES_PER_RANGE * ranges)


@kernel_part
def rows_of(first_node: Ints, nodes: Ints) -> Ints:
    return np.searchsorted(first_node, nodes, side="right") - 1


def assembled(sizes: Ints, layer: Ints, ranges: Ints) -> RangeNetwork:
    """Of rows with these sizes and layers, and ranges in any order."""
    first_node, layer = np.append(0, sizes[sizes > 0].cumsum()), layer[sizes > 0]
    sources, targets = ranges[:, SOURCE], ranges[:, TARGET]
    row = rows_of(first_node, sources)
    within = np.where(targets - sources < LEAST_CHUNK, NEAR, FAR)
    group = 3 * row + np.where(targets < first_node[row + 1], within, LEAVING)
    first_range = np.append(0, np.bincount(group, minlength=3 * len(layer)).cumsum())
    return RangeNetwork(first_node, layer, first_range, ranges[group.argsort(kind="stable")])


def pieces_of(ranges: Ints, whole: Ints, lane: Ints, length: Ints) -> Ints:
    """Each is `length` arcs of the range `whole`, from its arc `lane` on."""
    pieces: Ints = ranges[whole]
    pieces[:, LENGTH] = length
    pieces[:, COST] += lane * pieces[:, SLOPE]
    for column in (SOURCE, TARGET, END):
        pieces[:, column] += lane
    return pieces


@inner_kernel
def sweep_back(network: RangeNetwork, multipliers: Ints, to_go: Ints) -> int:
    """Return the value of the best path."""
    first_node, _, first_range, ranges = network
    to_go[len(to_go) - 1] = 0
    for row in range(len(first_node) - 3, -1, -1):
        for node in range(unsigned(first_node[row]), unsigned(first_node[row + 1])):
            to_go[node] = UNREACHABLE
        leaving, far, near, stop = first_range[3 * row : 3 * row + 4]
        for k in range(leaving, far):
            _relax(ranges[k], multipliers, to_go, 0, len(to_go), SOURCE, TARGET)
        if far == stop:
            continue
        chunk = _shortest(ranges, far, near)
        for high in range(first_node[row + 1], first_node[row], -chunk):
            for k in range(far, near):
                _relax(ranges[k], multipliers, to_go, high - chunk, high, SOURCE, TARGET)
            first, last = _sources(ranges, near, stop, high - chunk, high)
            for node in range(last - 1, first - 1, -1):
                for k in range(near, stop):
                    _relax_arc(ranges[k], multipliers, to_go, node, SOURCE, TARGET)
    value: int = to_go[0]
    for multiplier in multipliers:
        value += multiplier
    return UNREACHABLE if to_go[0] > PATH_LIMIT else value


@inner_kernel
def _sweep_forward(network: RangeNetwork, multipliers: Ints, so_far: Ints) -> None:
    first_node, _, first_range, ranges = network
    for row in range(len(first_node) - 1):
        leaving, far, near, stop = first_range[3 * row : 3 * row + 4]
        chunk = _shortest(ranges, far, near)
        for low in range(first_node[row], first_node[row + 1] if far < stop else 0, chunk):
            first, last = _sources(ranges, near, stop, low, low + chunk)
            for node in range(first, last):
                for k in range(near, stop):
                    _relax_arc(ranges[k], multipliers, so_far, node, TARGET, SOURCE)
            for k in range(far, near):
                _relax(ranges[k], multipliers, so_far, low, low + chunk, TARGET, SOURCE)
        for k in range(leaving, far):
            _relax(ranges[k], multipliers, so_far, 0, len(so_far), TARGET, SOURCE)


@kernel_part
def _shortest(ranges: Ints, begin: int, stop: int) -> int:
    """No arc of these ranges stays within a chunk of so many nodes."""
    length = 2**32
    for k in range(begin, stop):
        length = min(length, ranges[k, TARGET] - ranges[k, SOURCE])
    return length


@kernel_part
def _sources(ranges: Ints, begin: int, stop: int, low: int, high: int) -> tuple[int, int]:
    """The range of the nodes from `low` up to `high` that these ranges leave."""
    first, last = high, low
    for k in range(begin, stop):
        source = ranges[k, SOURCE]
        since, until = max(source, low), min(source + ranges[k, LENGTH], high)
        if since < until:
            first, last = min(first, since), max(last, until)
    return first, last


@kernel_part
def _relax(
    arcs: Ints, multipliers: Ints, values: Ints, low: int, high: int, written: int, read: int
) -> None:
    """Lower the value at one end of each arc that leaves a node from `low` up to `high`."""
    begin, stop = max(low - arcs[SOURCE], 0), min(high - arcs[SOURCE], arcs[LENGTH])
    into, out_of, slope = arcs[written], arcs[read], arcs[SLOPE]
    if stop - begin < WIDTH:
        for lane in range(begin, stop):
            _relax_arc(arcs, multipliers, values, arcs[SOURCE] + lane, written, read)
        return
    costs = load(LANES, 0) * slope + arc_value(arcs, multipliers, 0)
    for next_lane in range(begin, stop, WIDTH):
        # The last vector overlaps the one before, which does a minimum no harm.
        lane = min(next_lane, stop - WIDTH)
        through = load(values, out_of + lane) + costs + lane * slope
        store(values, into + lane, minimum(load(values, into + lane), through))


@kernel_part
def _relax_arc(
    arcs: Ints, multipliers: Ints, values: Ints, source: int, written: int, read: int
) -> None:
    lane = source - arcs[SOURCE]
    if 0 <= lane < arcs[LENGTH]:
        value = values[arcs[read] + lane] + arc_value(arcs, multipliers, lane)
        values[arcs[written] + lane] = min(values[arcs[written] + lane], value)


@kernel_part
def arc_value(arcs: Ints, multipliers: Ints, lane: int) -> int:
    value: int = arcs[COST] + lane * arcs[SLOPE] - multipliers[arcs[JOB]]
    return value


@inner_kernel
def follow(network: RangeNetwork, multipliers: Ints, to_go: Ints, jobs: Ints, ends: Ints) -> int:
    """Write the jobs of the best path with their completions, and return their number."""
    first_node, _, first_range, ranges = network
    node = row = length = 0
    while node < len(to_go) - 1:
        while first_node[row + 1] <= node:
            row += 1
        for k in range(first_range[3 * row], first_range[3 * row + 3]):
            arcs, lane = ranges[k], node - ranges[k, SOURCE]
            if 0 <= lane < arcs[LENGTH]:
                rest = to_go[arcs[TARGET] + lane]
                if to_go[node] == arc_value(arcs, multipliers, lane) + rest:
                    break
        node, jobs[length], ends[length] = arcs[TARGET] + lane, arcs[JOB], arcs[END] + lane
        length += arcs[JOB] < len(multipliers) - 1
    return length
