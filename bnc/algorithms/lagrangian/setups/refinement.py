"""Making the next network: states split by what they remember, and arcs pruned by the bound.

Each job has a *neighbourhood*: the jobs that a state of it goes on remembering. This is the
ng-route relaxation of Baldacci, Mingozzi and Roberti.
"""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.setups.ends import FLOOR, NO_PATH
from bnc.algorithms.lagrangian.setups.network import (
    BASE,
    CEILING,
    CELL_COLUMNS,
    FAR_ARC,
    FIRST,
    FIRST_ARC,
    JOB,
    JUMP,
    MASK,
    NO_VALUES,
    SINK,
    SLOT,
    SOURCE,
    STATE,
    STATE_JOB,
    STOP,
    TARGET,
    WAITS,
    SetupNetwork,
    laid_out,
    onwards,
    toll_of,
)
from bnc.support.arrays import Ints
from bnc.support.bitsets import are_equal
from bnc.support.jit.compilation import inner_kernel, kernel_part
from bnc.support.jit.simd import ALL_SHORT as ALL
from bnc.support.jit.simd import SHORT_WIDTH as WIDTH
from bnc.support.jit.simd import (
    Shorts,
    at_most,
    equal,
    least,
    load,
    lowest_bit,
    minimum,
    select,
    spread_short,
    store,
)

NONE = -1
# Places of the counts. CHANGES are those that a pass makes to arrivals in its own block.
STATES, CELLS, ARCS, CHANGES, ARRIVALS = range(5)


class Rule(NamedTuple):
    """Paths stay if they are worth at `most` so much, and repeat no job that they remember."""

    fixed: Shorts
    multipliers: Ints
    most: int
    neighbourhoods: Ints


class Workspace(NamedTuple):
    """Until the new network is laid out, a state's BASE refers to the `arrivals`."""

    arrivals: Shorts
    """The value of the best path to each state and time, without its job."""
    first_child: Shorts
    """For each old state, one of those that it has been split into."""
    sibling: Shorts
    counts: Ints


def refined(network: SetupNetwork, rule: Rule, growth: float) -> SetupNetwork | None:
    """The network must hold its values at the rule's multipliers. None if it outgrows `growth`."""
    # Beyond this range, a comparison could overflow.
    rule = rule._replace(most=max(rule.most, FLOOR) if rule.most < -FLOOR else NO_PATH)
    states, cells, arcs, values = (
        int(growth * len(each)) + 64
        for each in (network.states, network.cells, network.arcs, network.values)
    )
    new = SetupNetwork(
        states=np.empty((states, 4), np.int32),
        memory=np.empty((states + 1, network.memory.shape[1]), np.int64),
        cells=np.empty((cells + 2, CELL_COLUMNS), np.int32),
        blocks=np.empty_like(network.blocks),
        arcs=np.empty((arcs, 2), np.int32),
        heads=np.empty(arcs, np.int32),
        tolls=np.empty(arcs if len(network.tolls) else 0, np.int32),
        values=NO_VALUES,
        passes=network.passes,
    )
    work = Workspace(
        arrivals=np.empty(values, np.int32),
        first_child=np.full(len(network.states), NONE, np.int32),
        sibling=np.empty(states, np.int32),
        counts=np.array([0, 0, 0, 0, WIDTH]),
    )
    if not _write(network, rule, new, work):
        return None
    return laid_out(new.cut(*work.counts[:3].tolist()))


@inner_kernel
def _write(old: SetupNetwork, rule: Rule, new: SetupNetwork, work: Workspace) -> bool:
    """Follow the old network forwards in time. False if the new one is full."""
    counts = work.counts
    for word in range(new.memory.shape[1]):
        new.memory[SOURCE, word] = new.memory[SINK, word] = 0
    for state in range(SINK + 1):
        _child(old, state, new, work)
    _cover(new.states, SOURCE, 0, 1)
    work.arrivals[new.states[SOURCE, BASE]] = 0
    for block in range(len(old.blocks)):
        first_cell, first_arc = counts[CELLS], counts[ARCS]
        new.blocks[block] = first_cell
        for _ in range(old.passes if block < len(old.blocks) - 1 else 0):
            counts[CELLS], counts[ARCS], counts[CHANGES] = first_cell, first_arc, 0
            for cell in range(old.blocks[block], old.blocks[block + 1]):
                state = work.first_child[old.cells[cell, STATE]]
                while state != NONE:
                    if not _write_cell(old, cell, block * WIDTH, rule, new, work, state):
                        return False
                    state = work.sibling[state]
            if not counts[CHANGES]:
                break
    return True


@kernel_part
def _write_cell(
    old: SetupNetwork,
    cell: int,
    time: int,
    rule: Rule,
    new: SetupNetwork,
    work: Workspace,
    state: int,
) -> bool:
    """The share of an old cell that falls to a new state."""
    counts, j, most = work.counts, old.cells[cell, JOB], rule.most
    slot, first_arc, far_arc = new.states[state, BASE] + time, counts[ARCS], counts[ARCS]
    waits = _waits(old, cell, work.arrivals, slot, most) if old.cells[cell, WAITS] else 0
    reached = load(work.arrivals, slot)
    total = minimum(reached + load(rule.fixed[j], time) - rule.multipliers[j], CEILING)
    ends, spare = at_most(reached, NO_PATH - 1), spread_short(NO_PATH - 1)
    if most < NO_PATH:
        spare = minimum(spread_short(most) - total, spare)
    for arc in range(old.cells[cell, FIRST_ARC], old.cells[cell + 1, FIRST_ARC] if ends else 0):
        mask = ends & old.arcs[arc, MASK] & at_most(onwards(old, arc), spare)
        if not mask:
            continue
        head, target, jump = old.heads[arc], old.arcs[arc, TARGET], old.arcs[arc, MASK] & JUMP
        k, arrival = old.states[head, STATE_JOB], target - old.states[head, BASE]
        if k < len(rule.fixed) and new.memory[state, k >> 6] >> (k & 63) & 1:
            continue
        for word in range(new.memory.shape[1]):
            seen = new.memory[state, word] | (word == j >> 6) << (j & 63)
            new.memory[counts[STATES], word] = seen & rule.neighbourhoods[k, word]
        child = _child(old, head, new, work)
        if child == NONE or counts[ARCS] == len(new.heads):
            return False
        lanes, arriving = mask, total + toll_of(old, arc)
        if jump:
            lanes, arriving = 1, spread_short(least(select(mask, arriving, NO_PATH)))
        before = load(work.arrivals, new.states[child, BASE] + arrival)
        after = select(lanes, minimum(before, arriving), before)
        store(work.arrivals, new.states[child, BASE] + arrival, after)
        counts[CHANGES] += arrival < time + WIDTH and equal(after, before) != ALL
        _cover(new.states, child, arrival + lowest_bit(lanes), arrival + WIDTH)
        new.arcs[counts[ARCS], TARGET], new.arcs[counts[ARCS], MASK] = arrival, mask | jump
        new.heads[counts[ARCS]] = child
        if len(new.tolls):
            new.tolls[counts[ARCS]] = old.tolls[arc]
        counts[ARCS] += 1
        if arc < old.cells[cell, FAR_ARC]:
            far_arc = counts[ARCS]
    if waits or counts[ARCS] > first_arc:
        row = new.cells[counts[CELLS]]
        row[STATE], row[JOB], row[SLOT] = state, j, time
        row[FIRST_ARC], row[FAR_ARC], row[WAITS] = first_arc, far_arc, waits
        _cover(new.states, state, time, time + WIDTH + (waits >> (WIDTH - 1)))
        counts[CELLS] += 1
    return bool(counts[CELLS] + 2 < len(new.cells))


@kernel_part
def _child(old: SetupNetwork, parent: int, new: SetupNetwork, work: Workspace) -> int:
    """The part of `parent` with the memory in the first free row. NONE if there is no room."""
    fresh, state = int(work.counts[STATES]), int(work.first_child[parent])
    while state != NONE:
        if are_equal(new.memory[state], new.memory[fresh]):
            return state
        state = work.sibling[state]
    first, size = work.counts[ARRIVALS], old.states[parent, STOP] - old.states[parent, FIRST]
    if fresh == len(new.states) or first + size + 2 * WIDTH > len(work.arrivals):
        return NONE
    for at in range(first, first + size, WIDTH):
        store(work.arrivals, at, spread_short(NO_PATH))
    row = new.states[fresh]
    row[BASE], row[STATE_JOB] = first - old.states[parent, FIRST], old.states[parent, STATE_JOB]
    row[FIRST], row[STOP] = old.states[parent, STOP], 0
    work.sibling[fresh], work.first_child[parent] = work.first_child[parent], fresh
    work.counts[STATES], work.counts[ARRIVALS] = fresh + 1, first + size
    return fresh


@kernel_part
def _cover(states: Shorts, state: int, first: int, stop: int) -> None:
    states[state, FIRST] = min(states[state, FIRST], first)
    states[state, STOP] = max(states[state, STOP], stop)


@kernel_part
def _waits(old: SetupNetwork, cell: int, arrivals: Shorts, slot: int, most: int) -> int:
    """Pass the arrivals on to later times, and return the mask of the waits that are of use."""
    kept, old_slot = 0, old.cells[cell, SLOT]
    for lane in range(WIDTH):
        reached, rest = np.int64(arrivals[slot + lane]), old.values[old_slot + lane + 1]
        if (
            old.cells[cell, WAITS] >> lane & 1
            and max(reached, rest) < NO_PATH
            and (reached + rest <= most or most == NO_PATH)
        ):
            arrivals[slot + lane + 1] = min(arrivals[slot + lane + 1], reached)
            kept |= 1 << lane
    return kept
