"""The network, in which one *ribbon* stands for the same arc at many successive times.

Stage k comes after the choice for the k-th job by due date. A *row* is a run of nodes of one stage
that remember the same, in order of time. Nodes are numbered row by row, so each arc leads to a
higher number. Paths lead from the first node to the last.
"""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.network.costs import PATH_LIMIT, UNREACHABLE, unsigned
from bnc.support.arrays import Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part
from bnc.support.jit.simd import WIDTH, load, minimum, store

# Columns of the ribbons. All but LENGTH, SLOPE and JOB are those of the first arc.
SOURCE, TARGET, LENGTH, COST, SLOPE, JOB, END = range(7)
# A ribbon within a row is swept in chunks, or node by node if it leads into the same chunk.
LEAVING, FAR, NEAR = range(3)
LEAST_CHUNK = 2 * WIDTH
LANES = np.arange(WIDTH)
NANOSECONDS_PER_ARC, NANOSECONDS_PER_RIBBON = 0.8, 15
SWEEPS_PER_PRUNING = 5
BYTES_PER_NODE, BYTES_PER_RIBBON = 25, 400


class RibbonNetwork(NamedTuple):
    """Job n stands for a skip. Group 3 · row + kind has the ribbons of that row and kind."""

    first_node: Ints
    stage: Ints
    first_ribbon: Ints
    ribbons: Ints

    @property
    def nodes(self) -> int:
        return int(self.first_node[-1])

    @property
    def work(self) -> int:
        """About the nanoseconds of a sweep."""
        arcs = self.ribbons[:, LENGTH].sum()
        return int(NANOSECONDS_PER_ARC * arcs + NANOSECONDS_PER_RIBBON * len(self.ribbons))

    @property
    def pruning_seconds(self) -> float:
        return 1e-9 * SWEEPS_PER_PRUNING * self.work

    @property
    def size(self) -> int:
        """About the bytes that it takes to prune."""
        return BYTES_PER_NODE * self.nodes + BYTES_PER_RIBBON * len(self.ribbons)

    def rows_of(self, nodes: Ints) -> Ints:
        return np.searchsorted(self.first_node, nodes, side="right") - 1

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


def assembled(sizes: Ints, stage: Ints, ribbons: Ints) -> RibbonNetwork:
    """Of rows with these sizes and stages, and ribbons in any order."""
    first_node, stage = np.append(0, sizes[sizes > 0].cumsum()), stage[sizes > 0]
    sources, targets = ribbons[:, SOURCE], ribbons[:, TARGET]
    row = np.searchsorted(first_node, sources, side="right") - 1
    within = np.where(targets - sources < LEAST_CHUNK, NEAR, FAR)
    group = 3 * row + np.where(targets < first_node[row + 1], within, LEAVING)
    first_ribbon = np.append(0, np.bincount(group, minlength=3 * len(stage)).cumsum())
    return RibbonNetwork(first_node, stage, first_ribbon, ribbons[group.argsort(kind="stable")])


def pieces_of(ribbons: Ints, whole: Ints, lane: Ints, length: Ints) -> Ints:
    """Each is `length` arcs of the ribbon `whole`, from its arc `lane` on."""
    pieces: Ints = ribbons[whole]
    pieces[:, LENGTH] = length
    pieces[:, COST] += lane * pieces[:, SLOPE]
    for column in (SOURCE, TARGET, END):
        pieces[:, column] += lane
    return pieces


@inner_kernel
def sweep_back(network: RibbonNetwork, multipliers: Ints, to_go: Ints) -> int:
    """Return the value of the best path."""
    first_node, _, first_ribbon, ribbons = network
    to_go[len(to_go) - 1] = 0
    for row in range(len(first_node) - 3, -1, -1):
        for node in range(unsigned(first_node[row]), unsigned(first_node[row + 1])):
            to_go[node] = UNREACHABLE
        leaving, far, near, stop = first_ribbon[3 * row : 3 * row + 4]
        for k in range(leaving, far):
            _relax(ribbons[k], multipliers, to_go, 0, len(to_go), SOURCE, TARGET)
        if far == stop:
            continue
        chunk = _shortest(ribbons, far, near)
        for high in range(first_node[row + 1], first_node[row], -chunk):
            for k in range(far, near):
                _relax(ribbons[k], multipliers, to_go, high - chunk, high, SOURCE, TARGET)
            first, last = _sources(ribbons, near, stop, high - chunk, high)
            for node in range(last - 1, first - 1, -1):
                for k in range(near, stop):
                    _relax_arc(ribbons[k], multipliers, to_go, node, SOURCE, TARGET)
    value: int = to_go[0]
    for multiplier in multipliers:
        value += multiplier
    return UNREACHABLE if to_go[0] > PATH_LIMIT else value


@inner_kernel
def _sweep_forward(network: RibbonNetwork, multipliers: Ints, so_far: Ints) -> None:
    first_node, _, first_ribbon, ribbons = network
    for row in range(len(first_node) - 1):
        leaving, far, near, stop = first_ribbon[3 * row : 3 * row + 4]
        chunk = _shortest(ribbons, far, near)
        for low in range(first_node[row], first_node[row + 1] if far < stop else 0, chunk):
            first, last = _sources(ribbons, near, stop, low, low + chunk)
            for node in range(first, last):
                for k in range(near, stop):
                    _relax_arc(ribbons[k], multipliers, so_far, node, TARGET, SOURCE)
            for k in range(far, near):
                _relax(ribbons[k], multipliers, so_far, low, low + chunk, TARGET, SOURCE)
        for k in range(leaving, far):
            _relax(ribbons[k], multipliers, so_far, 0, len(so_far), TARGET, SOURCE)


@kernel_part
def _shortest(ribbons: Ints, begin: int, stop: int) -> int:
    """No arc of these ribbons stays within a chunk of so many nodes."""
    length = 2**32
    for k in range(begin, stop):
        length = min(length, ribbons[k, TARGET] - ribbons[k, SOURCE])
    return length


@kernel_part
def _sources(ribbons: Ints, begin: int, stop: int, low: int, high: int) -> tuple[int, int]:
    """The range of the nodes from `low` up to `high` that these ribbons leave."""
    first, last = high, low
    for k in range(begin, stop):
        source = ribbons[k, SOURCE]
        since, until = max(source, low), min(source + ribbons[k, LENGTH], high)
        if since < until:
            first, last = min(first, since), max(last, until)
    return first, last


@kernel_part
def _relax(
    ribbon: Ints, multipliers: Ints, values: Ints, low: int, high: int, written: int, read: int
) -> None:
    """Lower the value at one end of each arc that leaves a node from `low` up to `high`."""
    begin, stop = max(low - ribbon[SOURCE], 0), min(high - ribbon[SOURCE], ribbon[LENGTH])
    into, out_of, slope = ribbon[written], ribbon[read], ribbon[SLOPE]
    if stop - begin < WIDTH:
        for lane in range(begin, stop):
            _relax_arc(ribbon, multipliers, values, ribbon[SOURCE] + lane, written, read)
        return
    costs = load(LANES, 0) * slope + arc_value(ribbon, multipliers, 0)
    for next_lane in range(begin, stop, WIDTH):
        # The last vector overlaps the one before, which does a minimum no harm.
        lane = min(next_lane, stop - WIDTH)
        through = load(values, out_of + lane) + costs + lane * slope
        store(values, into + lane, minimum(load(values, into + lane), through))


@kernel_part
def _relax_arc(
    ribbon: Ints, multipliers: Ints, values: Ints, source: int, written: int, read: int
) -> None:
    lane = source - ribbon[SOURCE]
    if 0 <= lane < ribbon[LENGTH]:
        value = values[ribbon[read] + lane] + arc_value(ribbon, multipliers, lane)
        values[ribbon[written] + lane] = min(values[ribbon[written] + lane], value)


@kernel_part
def arc_value(ribbon: Ints, multipliers: Ints, lane: int) -> int:
    value: int = ribbon[COST] + lane * ribbon[SLOPE] - multipliers[ribbon[JOB]]
    return value


@inner_kernel
def follow(network: RibbonNetwork, multipliers: Ints, to_go: Ints, jobs: Ints, ends: Ints) -> int:
    """Write the jobs of the best path with their completions, and return their number."""
    first_node, _, first_ribbon, ribbons = network
    node = row = length = 0
    while node < len(to_go) - 1:
        while first_node[row + 1] <= node:
            row += 1
        for k in range(first_ribbon[3 * row], first_ribbon[3 * row + 3]):
            ribbon, lane = ribbons[k], node - ribbons[k, SOURCE]
            if 0 <= lane < ribbon[LENGTH]:
                rest = to_go[ribbon[TARGET] + lane]
                if to_go[node] == arc_value(ribbon, multipliers, lane) + rest:
                    break
        node, jobs[length], ends[length] = ribbon[TARGET] + lane, ribbon[JOB], ribbon[END] + lane
        length += ribbon[JOB] < len(multipliers) - 1
    return length
