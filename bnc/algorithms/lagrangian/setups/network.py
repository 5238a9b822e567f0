"""The network with set-ups, and its shortest path.

A *state* is a job or a hub with its *memory*: some of the jobs before it, which may not come
again. A *cell* is a state in a block of sixteen times at which its job may end. An *arc* leads from
a cell to a state that can be next, and has a mask of the times at which it exists. So one SIMD
instruction relaxes sixteen arcs. A *jump* is an arc to a job that is not yet released: from all its
times it arrives at the same one.
"""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.network.costs import UNREACHABLE, signed
from bnc.algorithms.lagrangian.setups.costs import SetupCosts
from bnc.algorithms.lagrangian.setups.ends import FLOOR, LIMIT, NO_PATH
from bnc.algorithms.lagrangian.setups.exchanges import NO_SWAP
from bnc.algorithms.lagrangian.setups.hubs import Hubs
from bnc.algorithms.lagrangian.setups.successions import Ends, Successions
from bnc.support.arrays import Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part
from bnc.support.jit.simd import ALL_SHORT as ALL
from bnc.support.jit.simd import SHORT_WIDTH as WIDTH
from bnc.support.jit.simd import (
    Shorts,
    Vector,
    at_most,
    equal,
    least,
    load,
    maximum,
    minimum,
    select,
    spread_short,
    store,
)

SECONDS_PER_ARC, SECONDS_PER_CELL = 2e-9, 2.5e-8
# A block is seldom passed over more often, however short the jobs.
USUAL_PASSES = 4

SOURCE, SINK = range(2)
# Columns of the cells. A cell's values lie from its SLOT on, and its arcs from its FIRST_ARC up to
# the next cell's. Those from FAR_ARC on end in later blocks. WAITS is a mask of the times at which
# its job can wait one more.
STATE, JOB, SLOT, FIRST_ARC, FAR_ARC, WAITS = range(6)
CELL_COLUMNS = 6
# Columns of the arcs. The values of the head lie from TARGET on. A MASK also has the bit JUMP.
TARGET, MASK = range(2)
JUMP = 1 << WIDTH
# A higher value is cut off here, so that it is still a path's with a toll on top.
CEILING = NO_PATH - 1 - LIMIT
# Columns of the states. The value at time t lies at BASE + t, from the FIRST time to the STOP.
# A hub has its own number there. In its cells it has that of the start, which costs nothing.
BASE, FIRST, STOP, STATE_JOB = range(4)
NO_VALUES = np.empty(0, np.int32)


class SetupNetwork(NamedTuple):
    states: Shorts
    memory: Ints
    cells: Shorts
    """In order of time. Two sentinels follow: a cell without arcs, and a row that ends its arcs."""
    blocks: Shorts
    """The first cell of each block."""
    arcs: Shorts
    heads: Shorts
    tolls: Shorts
    """What each arc costs. Empty if none costs anything and none jumps, which is faster."""
    values: Shorts
    """Of the best path on from a state whose job cannot end sooner, with that job's own cost."""
    passes: int
    """An arc can end in its own block. So many passes over a block settle it."""

    @property
    def bytes(self) -> int:
        return sum(array.nbytes for array in self[:-1])

    def cut(self, states: int, cells: int, arcs: int) -> "SetupNetwork":
        """A draft, without the room that it has not used."""
        return self._replace(
            states=self.states[:states],
            memory=self.memory[:states],
            cells=self.cells[: cells + 2],
            arcs=self.arcs[:arcs],
            heads=self.heads[:arcs],
            tolls=self.tolls[:arcs],
        )

    @property
    def sweep_seconds(self) -> float:
        return sweep_seconds(len(self.arcs), len(self.cells), self.passes)


def sweep_seconds(arcs: int, cells: int, passes: int = 1) -> float:
    """With more passes, more of the arcs are short enough to take part in them."""
    factor = 1 + (min(passes, USUAL_PASSES) - 1) * min(passes / USUAL_PASSES, 1) ** 3
    return (SECONDS_PER_ARC * arcs + SECONDS_PER_CELL * cells) * factor + 2e-5


def laid_out(draft: SetupNetwork) -> SetupNetwork:
    """Give each state room for its values. In the draft, slots and targets are times."""
    states, _, cells, _, arcs, heads, _, _, _ = draft
    cells[-2:] = 0, 0, 0, len(arcs), len(arcs), 0
    states[:, FIRST] &= -WIDTH
    states[:, STOP] = np.maximum((states[:, STOP] + WIDTH - 1) & -WIDTH, states[:, FIRST])
    stops = WIDTH + np.cumsum(states[:, STOP] - states[:, FIRST])
    states[:, BASE] = stops - states[:, STOP]
    cells[:-2, SLOT] += states[cells[:-2, STATE], BASE]
    arcs[:, TARGET] += np.ascontiguousarray(states[:, BASE])[heads]
    values = aligned(int(stops[-1]) + 2 * WIDTH)
    values[:], values[stops[SOURCE] : stops[SINK]] = NO_PATH, 0
    return draft._replace(values=values)


def aligned(size: int) -> Shorts:
    """So that a cell's values lie in one line of the cache."""
    spacious = np.empty(size + WIDTH, np.int32)
    return spacious[-spacious.ctypes.data // 4 % WIDTH :][:size]


def _most_arcs(successions: Successions, last_ends: Ints) -> int:
    """One for each block in which two can follow each other, and one more where the jumps end."""
    lag, _, opens, _ = successions
    last = np.minimum(last_ends[:, None], last_ends - lag)
    return int((last // WIDTH - opens // WIDTH + 2).sum(where=(lag >= 0) & (opens <= last)))


def whole_network(costs: SetupCosts, hubs: Hubs) -> SetupNetwork:
    """One state for each job and hub, with an empty memory."""
    n, times, ends = len(costs.skip) - 1, costs.fixed.shape[1], Ends.of(costs.fixed < NO_PATH)
    lag, ready, opens, toll = successions = hubs.routed(costs.successions, ends.first)
    states = np.zeros((len(lag) + 1, 4), np.int32)
    states[:, STOP], states[:, STATE_JOB] = times, [n, n, *range(n), *range(n + 1, len(lag))]
    most_arcs = _most_arcs(successions, np.pad(ends.last, (0, len(hubs.members)), "edge"))
    is_plain = not ((lag >= 0) & ((toll > 0) | (ready > opens))).any()
    draft = SetupNetwork(
        states=states,
        memory=np.zeros((len(states), costs.ancestors.shape[1]), np.int64),
        cells=np.empty((len(lag) * times // WIDTH + 3, CELL_COLUMNS), np.int32),
        blocks=np.empty(times // WIDTH, np.int32),
        arcs=np.empty((most_arcs, 2), np.int32),
        heads=np.empty(most_arcs, np.int32),
        tolls=np.empty(0 if is_plain else most_arcs, np.int32),
        values=NO_VALUES,
        passes=-(-WIDTH // int(lag.min(where=lag > 0, initial=WIDTH))),
    )
    near_first = np.argsort((lag >= WIDTH) + 2 * (lag < 0), kind="stable")
    count = _write_whole(costs, successions, near_first, draft)
    return laid_out(draft.cut(len(states), int(draft.blocks[-1]), count))


@inner_kernel
def _write_whole(
    costs: SetupCosts, successions: Successions, near_first: Ints, draft: SetupNetwork
) -> int:
    """Return the number of arcs."""
    states, _, cells, blocks, arcs, heads, tolls, _, _ = draft
    (lag, ready, opens, toll), n, cell, arc = successions, len(costs.skip) - 1, 0, 0
    for block in range(len(blocks)):
        blocks[block], time = cell, block * WIDTH
        for state in range(len(states) if block < len(blocks) - 1 else 0):
            i = signed(states[state, STATE_JOB])
            ends = at_most(load(costs.fixed[min(i, n)], time), NO_PATH - 1)
            if i == n:
                ends = int(state == SOURCE and block == 0)
            waits = equal(load(costs.waits[min(i, n)], time), 0)
            if not ends | waits:
                continue
            row, cell = cells[cell], cell + 1
            row[STATE], row[JOB], row[SLOT] = state, min(i, n), time
            row[FIRST_ARC], row[FAR_ARC], row[WAITS] = arc, arc, waits
            for j in near_first[i]:
                if lag[i, j] < 0:
                    break
                lanes, at_once = ends & _from(opens[i, j] - time), _from(ready[i, j] - time)
                for jumps in range(2 if lanes & ~at_once else 1):
                    arrival = (ready[i, j] if jumps else time) + lag[i, j]
                    is_open = _open_ends(costs, j, arrival)
                    mask = ((lanes & ~at_once) | JUMP) * (is_open & 1) if jumps else 0
                    if not jumps and lanes & at_once & is_open:
                        mask = lanes & at_once & is_open & ~_better_swapped(costs, i, j, time)
                    if mask:
                        arcs[arc, TARGET], arcs[arc, MASK] = arrival, mask
                        heads[arc] = SINK if j == n else j + 1 + (j < n)
                        if len(tolls):
                            tolls[arc] = toll[i, j]
                        arc += 1
                        if arrival < time + WIDTH and j != n:
                            row[FAR_ARC] = arc
    return arc


@kernel_part
def _from(lane: int) -> int:
    mask: int = ALL << min(max(lane, 0), WIDTH)
    return mask


@kernel_part
def _open_ends(costs: SetupCosts, j: int, arrival: int) -> int:
    """The mask of the times from this one on at which a job or a hub can end or wait."""
    if arrival > costs.fixed.shape[1] - WIDTH:
        return 0
    j = min(j, len(costs.skip) - 1)
    is_open = minimum(load(costs.fixed[j], arrival), load(costs.waits[j], arrival))
    return at_most(is_open, NO_PATH - 1)


@kernel_part
def _better_swapped(costs: SetupCosts, i: int, j: int, time: int) -> int:
    """The mask of job i's ends at which job j follows at once, and the other order ranks better."""
    swaps, lag, mask = costs.swaps, costs.successions.lag, 0
    if max(i, j) >= len(swaps.shift) or swaps.shift[i, j] == NO_SWAP:
        return 0
    for lane in range(max(swaps.first[i, j] - time, 0), WIDTH):
        i_end, j_end = time + lane, time + lane + lag[i, j]
        new_j_end = i_end + swaps.shift[i, j]
        new_i_end = new_j_end + lag[j, i]
        is_allowed = max(costs.fixed[j, new_j_end], costs.fixed[i, new_i_end]) < NO_PATH
        loss = swaps.loss[i, j] + costs.exact[j, new_j_end] + costs.exact[i, new_i_end]
        loss -= costs.exact[i, i_end] + costs.exact[j, j_end]
        if is_allowed and costs.waits[j, j_end] and (loss, new_i_end, j) < (0, j_end, i):
            mask |= 1 << lane
    return mask


@inner_kernel
def shortest_path(
    network: SetupNetwork, fixed: Shorts, multipliers: Ints, jobs: Ints, ends: Ints
) -> tuple[int, int]:
    """Write the values and the best path. Return the Lagrangian bound, and the path's length."""
    is_sound = _sweep(network, fixed, multipliers)
    value = int(network.values[network.states[SOURCE, BASE]])
    if value == NO_PATH:
        return UNREACHABLE, 0
    for multiplier in multipliers:
        value += multiplier
    return value if is_sound else -UNREACHABLE, _trace(network, jobs, ends)


@kernel_part
def _sweep(network: SetupNetwork, fixed: Shorts, multipliers: Ints) -> bool:
    """Write the values, from the last block to the first. False if one was cut off at FLOOR."""
    _, _, cells, blocks, _, _, _, values, passes = network
    lowest = spread_short(0)
    for block in range(len(blocks) - 2, -1, -1):
        # Or an arc within the block would carry a value over from the last sweep.
        for cell in range(blocks[block], blocks[block + 1] if passes > 1 else 0):
            store(values, cells[cell, SLOT], spread_short(NO_PATH))
        for repeat in range(passes):
            unchanged = ALL if repeat else 0
            for cell in range(np.int64(blocks[block + 1]) - 1, blocks[block] - 1, -1):
                row = cells[np.uint64(cell)]
                stop = row[FAR_ARC] if repeat else cells[np.uint64(cell + 1), FIRST_ARC]
                if repeat and stop == row[FIRST_ARC]:
                    continue
                best = _best_onwards(network, row[FIRST_ARC], stop)
                j, slot = np.uint64(row[JOB]), row[SLOT]
                total = best + (load(fixed[j], block * WIDTH) - multipliers[j])
                total = maximum(minimum(total, CEILING), FLOOR)
                total, old = select(at_most(best, NO_PATH - 1), total, NO_PATH), load(values, slot)
                store(values, slot, minimum(total, old) if repeat else total)
                if row[WAITS]:
                    _wait(values, slot, row[WAITS])
                if repeat:
                    unchanged &= equal(load(values, slot), old)
                lowest = minimum(lowest, total)
            if unchanged == ALL:
                break
    return bool(least(lowest) > FLOOR)


@kernel_part
def _best_onwards(network: SetupNetwork, first: int, stop: int) -> Vector:
    """Over these arcs of one cell."""
    arcs, values, best = network.arcs, network.values, spread_short(NO_PATH)
    if len(network.tolls):
        for arc in range(np.uint64(first), np.uint64(stop)):
            best = select(arcs[arc, MASK] & ALL, minimum(best, onwards(network, arc)), best)
    else:
        for arc in range(np.uint64(first), np.uint64(stop)):
            best = select(arcs[arc, MASK], minimum(best, load(values, arcs[arc, TARGET])), best)
    return best


@kernel_part
def onwards(network: SetupNetwork, arc: int) -> Vector:
    """The values of the best paths that begin with this arc, from each time of its block."""
    target, values = network.arcs[arc, TARGET], network.values
    if network.arcs[arc, MASK] & JUMP:
        return spread_short(values[np.uint64(target)] + toll_of(network, arc))
    return load(values, target) + toll_of(network, arc)


@kernel_part
def toll_of(network: SetupNetwork, arc: int) -> int:
    return network.tolls[arc] if len(network.tolls) else 0


@kernel_part
def target_of(network: SetupNetwork, arc: int, lane: int) -> int:
    """The place of the value that the arc leads to from this time of its block."""
    target: int = network.arcs[arc, TARGET] + lane * (network.arcs[arc, MASK] < JUMP)
    return target


@kernel_part
def _wait(values: Shorts, slot: int, waits: int) -> None:
    later = values[slot + WIDTH]
    for lane in range(WIDTH - 1, -1, -1):
        at = np.uint64(slot + lane)
        values[at] = later = min(values[at], later if waits >> lane & 1 else NO_PATH)


@kernel_part
def _trace(network: SetupNetwork, jobs: Ints, ends: Ints) -> int:
    """Write the best path of the last sweep, and return its length."""
    states, _, cells, blocks, arcs, heads, _, values, _ = network
    state, time, length = SOURCE, 0, 0
    while state != SINK:
        cell = blocks[time // WIDTH]
        while cells[cell, STATE] != state:
            cell += 1
        lane, at, best, chosen = time % WIDTH, states[state, BASE] + time, NO_PATH, -1
        if cells[cell, WAITS] >> lane & 1 and values[at + 1] == values[at]:
            time += 1
            continue
        for arc in range(cells[cell, FIRST_ARC], cells[cell + 1, FIRST_ARC]):
            if arcs[arc, MASK] >> lane & 1:
                value = values[target_of(network, arc, lane)] + toll_of(network, arc)
                if value < best:
                    best, chosen = value, arc
        if cells[cell, JOB] != states[SOURCE, STATE_JOB]:
            jobs[length], ends[length] = cells[cell, JOB], time
            length += 1
        state = heads[chosen]
        time = target_of(network, chosen, lane) - states[state, BASE]
    return length
