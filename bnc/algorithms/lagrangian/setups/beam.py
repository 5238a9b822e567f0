"""One search over sets of jobs, which keeps the best labels of each size."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.network.costs import UNREACHABLE
from bnc.algorithms.lagrangian.setups.costs import SetupCosts
from bnc.algorithms.lagrangian.setups.labels import (
    AT,
    COST,
    END,
    END_BITS,
    EXTENDED,
    JOBS,
    LAST,
    MADE,
    PARENT,
    RANK,
    STEPS,
    Delays,
    Guide,
    NewLabels,
    extend,
    revalue,
)
from bnc.algorithms.lagrangian.setups.network import BASE, SLOT, SOURCE
from bnc.algorithms.lagrangian.setups.relaxation import SetupRelaxation
from bnc.support.arrays import Ints
from bnc.support.bitsets import MIXER
from bnc.support.jit.simd import SHORT_WIDTH as WIDTH
from bnc.support.memory import MemoryBudget
from bnc.windows.time_windows import TimeWindows

SECONDS_PER_STEP, SECONDS_PER_LABEL, SECONDS_PER_LAYER = 5e-8, 1.2e-7, 8e-5
# The kernel returns after so many steps, so that the search can be stopped.
STEPS_PER_CALL = 2_000_000
FIRST_CAPACITY = 1000
# Between two narrowings, a layer holds up to so many times the width.
SLACK = 1.5
# Sorting a layer of this size still takes under a second.
WIDEST = 12_000_000
# Path values fit in 32 bits.
HIGHEST_VALUE = 2**32


class Outcome(NamedTuple):
    jobs: Ints
    ends: Ints
    """The best schedule found. Empty if there is none."""
    least_dropped: int
    """No schedule that the width has cut off has a path worth less."""
    seconds: float


def _delays(windows: TimeWindows, jobs: Ints) -> Delays:
    """In working time, a unit of advance saves at least as much with breaks as without."""
    costs, p, features = windows.costs, windows.p[jobs], windows.features
    is_shaped = "arbitrary-costs" not in features
    is_bounded = is_shaped and not (features & {"deadlines", "breaks"} or costs.penalty.any())
    movable_from = np.where(costs.early[jobs] > 0, costs.pivot[jobs] + 1, 0)
    movable_from = np.maximum(movable_from, windows.earliest[jobs])
    if not is_shaped or (windows.wall_clock is not None and not windows.is_regular):
        movable_from[:] = UNREACHABLE
    return Delays(costs.late[jobs], is_bounded, movable_from, costs.pivot[jobs] - p)


def guide_of(relaxation: SetupRelaxation, windows: TimeWindows) -> Guide:
    multipliers, network = relaxation.revalue(), relaxation.network
    count = len(network.cells) - 2
    cell_of = np.full(len(network.values) // WIDTH, count, np.int32)
    cell_of[network.cells[:count, SLOT] // WIDTH] = np.arange(count)
    delays = _delays(windows, relaxation.jobs)
    return Guide(network, cell_of, multipliers, delays, relaxation.rewards(), relaxation.scale)


def widest(costs: SetupCosts, budget: MemoryBudget) -> int:
    """A layer, its parents and a sorted copy are held at once. The other half is for the trail."""
    label_bytes = 8 * (JOBS + costs.ancestors.shape[1]) + 16
    return int(min(budget.spare / 2 / (label_bytes * (2 + SLACK)), WIDEST))


def search(
    costs: SetupCosts,
    guide: Guide,
    threshold: int,
    width: int,
    budget: MemoryBudget,
    check_limits: Callable[[], None],
) -> Outcome:
    """Seek the best schedule whose path is worth at most `threshold`."""
    n, rewards = len(costs.ancestors), int(guide.multipliers.sum())
    most = min(max(threshold - rewards, -HIGHEST_VALUE), HIGHEST_VALUE)
    worst = whole = (most + 1 << END_BITS) - 1
    parents = np.zeros((1, JOBS + costs.ancestors.shape[1]), np.int64)
    parents[0, LAST], parents[0, AT] = n, guide.network.states[SOURCE, BASE]
    trail, trail_bytes, seconds = [], 0, 0.0
    layer = NewLabels(
        parents,
        np.empty(0, np.int32),
        np.empty(n, np.int32),
        np.full(costs.fixed.shape, -1),
        0,
        parents[0],
    )
    for size in range(n):
        room = (budget.spare / 2 - trail_bytes) / (12 * min(n - size, 8))
        labels, cut, steps = _next_layer(
            costs, guide, parents, layer, whole, max(min(width, int(room)), 1), check_limits
        )
        layer = layer._replace(offset=layer.offset + len(parents))
        parents, worst = _by_sets(labels, costs), min(worst, cut)
        if len(guide.rewards):
            revalue(parents, guide.rewards, guide.scale, rewards)
        trail.append(parents[:, : END + 1].astype(np.int32))
        trail_bytes += trail[-1].nbytes
        seconds += SECONDS_PER_LAYER + steps * SECONDS_PER_STEP + len(parents) * SECONDS_PER_LABEL
        if not len(parents):
            break
    path, label = [], int(parents[:, COST].argmin()) if len(parents) else 0
    for steps_back in reversed(trail) if len(parents) else ():
        path.append(steps_back[label])
        label = int(steps_back[label, PARENT])
    rows = np.array(path, np.int64).reshape(-1, END + 1)
    least_dropped = UNREACHABLE if worst == whole else (worst >> END_BITS) + rewards
    return Outcome(rows[:, LAST], rows[:, END], least_dropped, seconds)


def _next_layer(
    costs: SetupCosts,
    guide: Guide,
    parents: Ints,
    layer: NewLabels,
    worst: int,
    width: int,
    check_limits: Callable[[], None],
) -> tuple[Ints, int, int]:
    """The labels; a rank such that only those from it on are cut off, if any; and the steps."""
    counters, labels, cut = np.zeros(3, np.int64), parents[:0], worst
    capacity = int(min(4 * len(parents), SLACK * width)) + FIRST_CAPACITY
    while counters[EXTENDED] < len(parents):
        if capacity > len(labels):
            made = labels[: counters[MADE]]
            labels = np.empty((capacity, parents.shape[1]), np.int64)
            labels[: len(made)] = made
            layer = layer._replace(
                labels=labels, rival=np.empty(capacity, np.int32), counters=counters
            )
        has_room = extend(costs, guide, parents, layer, cut, counters[STEPS] + STEPS_PER_CALL)
        check_limits()
        count = int(counters[MADE])
        if count > width and (not has_room or counters[EXTENDED] == len(parents)):
            ranks = labels[:count, RANK].copy()
            cut = int(np.partition(ranks, width)[width]) - 1
            kept = np.flatnonzero(ranks <= cut + 1)
            # Of those that tie at the edge, only as many stay as there is room for.
            kept = np.delete(kept, np.flatnonzero(ranks[kept] > cut)[: len(kept) - width])
            labels[:width], counters[MADE] = labels.take(kept, axis=0), width
        elif not has_room:
            capacity = max(min(2 * capacity, int(SLACK * width)), capacity + capacity // 8 + 1)
    return labels[: counters[MADE]], cut, int(counters[STEPS])


def _by_sets(labels: Ints, costs: SetupCosts) -> Ints:
    """With equal sets of jobs side by side, by end. A clash of codes only costs some dominance."""
    codes, (jobs, times) = np.zeros(len(labels), np.int64), costs.fixed.shape
    for word in range(JOBS, labels.shape[1]):
        codes = (codes ^ codes >> 32 ^ labels[:, word]) * MIXER
    codes &= -1 << (jobs * times).bit_length()
    codes += (labels[:, END] + 1) * jobs - 1 - labels[:, LAST]
    return labels.take(codes.argsort(), axis=0)
