"""The network of families, and its shortest path.

At each time a family has two *hubs*: a path enters the family at one, and leaves it at the other.
Within a family, a job can follow another only if the two are in their better order. Without that
rule, short jobs would take turns for ever, and no path would need a set-up.

No arc is stored. A job matters at a time only if it beats a hub there, which one comparison rules
out for most. The others get an *entry*, and only entries are compared in pairs.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.network.costs import signed
from bnc.algorithms.lagrangian.setups.ends import FLOOR, NO_PATH
from bnc.algorithms.lagrangian.setups.families.costs import FamilyCosts
from bnc.support.arrays import Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part
from bnc.support.jit.simd import ALL_SHORT as ALL
from bnc.support.jit.simd import SHORT_WIDTH as WIDTH
from bnc.support.jit.simd import (
    Shorts,
    Vector,
    at_most,
    least_onwards,
    load,
    maximum,
    minimum,
    select,
    spread_short,
    store,
)

NONE = -1
# Columns of the entries. NEXT is another of the same family and block.
JOB, NEXT, WAITS = range(3)
# Places of the counts.
ENTRIES, VISITS, SWAPS, PAIRS = range(4)
# For each block: of a job, and of a pair of families. Then of a job's values, and of a swap.
SECONDS_PER_JOB, SECONDS_PER_CHANGE, SECONDS_PER_VISIT, SECONDS_PER_SWAP = 3e-9, 1e-9, 3e-8, 1.2e-8
# With few families or long changes most jobs get entries, and their pairs take most of the time.
SECONDS_PER_PAIR, PAIRS_PER_CALL = 1.5e-9, 10**7
# For each block and each of the `short_changes`, over all its passes.
SECONDS_PER_SHORT_CHANGE = 6e-9
BYTES_PER_ENTRY = 4 * (3 + WIDTH)


class FamilyNetwork(NamedTuple):
    """A value is that of the best path on. A path may idle or end at a hub, so none is above 0."""

    entering: Shorts
    leaving: Shorts
    """For each family and time, the values of its hubs."""
    entries: Shorts
    values: Shorts
    """For each entry, the sixteen values of its job in its block, with that job's own cost."""
    first_entry: Shorts
    """For each block and family."""
    onward: Shorts
    """For each job, the values after it in two blocks."""
    onward_block: Shorts
    """The first of those."""
    later: Shorts
    """For even and odd blocks, each job's value if it waits for the next block."""
    short_changes: Ints
    """The pairs of families between which a change can end in its own block."""
    counts: Ints

    def seconds(self, costs: FamilyCosts) -> float:
        """Of the last sweep."""
        blocks, n = costs.waits.shape
        _, visits, swaps, pairs = self.counts.tolist()
        plain = blocks * (n * SECONDS_PER_JOB + len(costs.change) ** 2 * SECONDS_PER_CHANGE)
        compared = swaps * SECONDS_PER_SWAP + pairs * SECONDS_PER_PAIR
        return float(plain + visits * SECONDS_PER_VISIT + compared + 3e-5)


def family_network(costs: FamilyCosts, most_entries: int) -> FamilyNetwork:
    """The last of its entries is only a workspace."""
    (blocks, n), families = costs.waits.shape, len(costs.change)
    longest = max(costs.length.max(initial=0), costs.change.max(), costs.first_start.max())
    reach = int(longest) // WIDTH + 2
    hubs = np.zeros((2, families, (blocks + reach) * WIDTH), np.int32)
    return FamilyNetwork(
        entering=hubs[0],
        leaving=hubs[1],
        entries=np.empty((most_entries, 3), np.int32),
        values=np.empty((most_entries, WIDTH), np.int32),
        first_entry=np.full((blocks + reach, families), NONE, np.int32),
        onward=np.empty((n, 2 * WIDTH), np.int32),
        onward_block=np.empty(n, np.int32),
        later=np.empty((2, n), np.int32),
        short_changes=np.argwhere(
            (costs.change < WIDTH) & ~np.eye(families, dtype=np.bool_)
        ).copy(),
        counts=np.zeros(4, np.int64),
    )


def sweep(
    costs: FamilyCosts,
    network: FamilyNetwork,
    multipliers: Ints,
    check_limits: Callable[[], None] = lambda: None,
) -> bool:
    """Write the values, from the last block to the first. False if the entries ran out."""
    network.counts[:], network.onward_block[:], network.later[:] = 0, NONE, 0
    block = len(costs.waits) - 1
    while block := _sweep_from(costs, network, multipliers, block, PAIRS_PER_CALL):
        check_limits()
    return bool(network.counts[ENTRIES] < len(network.entries) - 1)


@inner_kernel
def _sweep_from(
    costs: FamilyCosts, network: FamilyNetwork, multipliers: Ints, block: int, pairs: int
) -> int:
    """For about so many pairs of jobs or families. Return the next block, or 0 if none is left."""
    enough = network.counts[PAIRS] + pairs
    while block and network.counts[PAIRS] < enough:
        _settle(costs, network, multipliers, block)
        enough -= len(costs.change) ** 2
        block -= 1
    return block


@kernel_part
def _settle(costs: FamilyCosts, network: FamilyNetwork, multipliers: Ints, block: int) -> None:
    """Write the values of one block. Slots and changes that end in it need further passes."""
    entering, leaving, time = network.entering, network.leaving, block * WIDTH
    (families, width), tolls = entering.shape, costs.toll[costs.period[block]]
    for j in range(len(costs.length)):
        network.later[~block & 1, j] = 0
    for f in range(families):
        network.first_entry[block, f] = NONE
        store(entering, f * width + time, spread_short(entering[f, time + WIDTH]))
    for f in range(families):
        best, change, toll = spread_short(0), costs.change[f], tolls[f]
        for g in range(f):
            best = minimum(best, load(entering, g * width + time + change[g]) + toll[g])
        for g in range(f + 1, families):
            changed = load(entering, g * width + time + change[np.uint64(g)])
            best = minimum(best, changed + toll[np.uint64(g)])
        store(leaving, f * width + time, best)
    longest, entries = NO_PATH, NONE
    while entries != network.counts[ENTRIES]:
        entries = network.counts[ENTRIES]
        for f in range(families):
            _enter_jobs(costs, network, multipliers, block, f, longest)
        if entries != network.counts[ENTRIES]:
            for pair in network.short_changes:
                f, g = pair[0], pair[1]
                changed = load(entering, g * width + time + costs.change[f, g]) + tolls[f, g]
                store(leaving, f * width + time, minimum(load(leaving, f * width + time), changed))
        longest = WIDTH - 1


@kernel_part
def _enter_jobs(
    costs: FamilyCosts, network: FamilyNetwork, multipliers: Ints, block: int, f: int, longest: int
) -> None:
    """Give an entry to each job of the family that beats a hub, and is no longer than so."""
    entering, leaving, counts = network.entering, network.leaving, network.counts
    at = f * entering.shape[1] + block * WIDTH
    cheapest, later = costs.cheapest[block], network.later[block & 1]
    surcharge = costs.surcharge[costs.period[block]]
    entered, left = load(entering, at), load(leaving, at)
    to_beat = maximum(entered, left)
    to_beat_later = max(entering[f, (block + 1) * WIDTH], leaving[f, (block + 1) * WIDTH])
    for j in range(np.uint64(costs.first_job[f]), np.uint64(costs.first_job[f + 1])):
        length = costs.length[j]
        if length > longest:
            continue
        prize = multipliers[j] - surcharge[j]
        at_best = minimum(load(entering, at + length), load(leaving, at + length))
        if at_most(at_best - to_beat, prize - cheapest[j] - 1) or later[j] < to_beat_later:
            counts[VISITS] += 1
            values = _values(costs, network, prize, block, f, signed(j))
            known = to_beat
            if longest < NO_PATH:
                known = minimum(known, _entered_values(network, block, f, signed(j)))
            if at_most(known, values) != ALL and counts[ENTRIES] < len(network.entries) - 1:
                _add_entry(costs, network, block, f, signed(j), values)
                entered = minimum(entered, least_onwards(values))
                to_beat = maximum(entered, left)
                store(entering, at, entered)


@kernel_part
def _entered_values(network: FamilyNetwork, block: int, f: int, j: int) -> Vector:
    """Those of the job's latest entry in this block."""
    entry = network.first_entry[block, f]
    while entry != NONE and network.entries[entry, JOB] != j:
        entry = network.entries[entry, NEXT]
    return spread_short(0) if entry == NONE else load(network.values, entry * WIDTH)


@kernel_part
def _add_entry(
    costs: FamilyCosts, network: FamilyNetwork, block: int, f: int, j: int, values: Vector
) -> None:
    entry = network.counts[ENTRIES]
    row = network.entries[np.uint64(entry)]
    row[JOB], row[NEXT], row[WAITS] = j, network.first_entry[block, f], costs.waits[block, j]
    store(network.values, entry * WIDTH, values)
    network.first_entry[block, f], network.counts[ENTRIES] = entry, entry + 1
    if costs.waits[block - 1, j] >> (WIDTH - 1):
        network.later[~block & 1, j] = network.values[entry, 0]


@kernel_part
def _values(
    costs: FamilyCosts, network: FamilyNetwork, prize: int, block: int, f: int, j: int
) -> Vector:
    """Of the best paths that begin with job j in this block."""
    length, onward, waits = costs.length[j], network.onward[j], costs.waits[block, j]
    end_block, known = block + length // WIDTH, network.onward_block[j]
    if known == end_block + 1 and length >= WIDTH:
        store(onward, WIDTH, load(onward, 0))
    for half in range(1 if known == end_block + 1 and length >= WIDTH else 2):
        store(onward, half * WIDTH, _after(costs, network, end_block + half, f, j))
    network.onward_block[j] = end_block
    own = load(costs.fixed, j * costs.fixed.shape[1] + block * WIDTH) - prize
    values = maximum(minimum(load(onward, length % WIDTH) + own, 0), FLOOR)
    if waits:
        spare, later = network.values[network.counts[ENTRIES]], network.later[block & 1, j]
        store(spare, 0, values)
        for lane in range(WIDTH - 1, -1, -1):
            spare[lane] = later = min(spare[lane], later if waits >> lane & 1 else 0)
        values = load(spare, 0)
    return values


@kernel_part
def _after(costs: FamilyCosts, network: FamilyNetwork, block: int, f: int, i: int) -> Vector:
    """The values of the best paths on, if job i ends in this block."""
    best = load(network.leaving, f * network.leaving.shape[1] + block * WIDTH)
    entry, swaps, pairs = network.first_entry[block, f], 0, 0
    while entry != NONE:
        values = load(network.values, entry * WIDTH)
        if at_most(best, values) != ALL:
            swaps += 1
            best = select(follows(costs, network, i, entry, block), minimum(best, values), best)
        entry, pairs = network.entries[np.uint64(entry), NEXT], pairs + 1
    network.counts[SWAPS] += swaps
    network.counts[PAIRS] += pairs
    return best


@kernel_part
def follows(costs: FamilyCosts, network: FamilyNetwork, i: int, entry: int, block: int) -> int:
    """The mask of job i's ends at which the entry's job can be next."""
    row, fixed = network.entries[np.uint64(entry)], costs.fixed
    j = signed(row[JOB])
    if i == j or (len(costs.precedes) and costs.precedes[j, i]):
        return 0
    if len(costs.precedes) and costs.precedes[i, j]:
        return signed(ALL)
    first = block * WIDTH - costs.length[np.uint64(i)]
    i_first, j_first = i * fixed.shape[1] + first, j * fixed.shape[1] + first
    loss = load(fixed, i_first + costs.length[np.uint64(j)]) - load(fixed, i_first)
    gain = load(fixed, j_first + costs.length[np.uint64(i)]) - load(fixed, j_first)
    mask: int = at_most(gain + signed(j < i), loss) | row[WAITS]
    return mask
