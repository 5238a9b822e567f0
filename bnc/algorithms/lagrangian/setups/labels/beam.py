"""One search over sets of jobs, which keeps the best labels of each size."""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.network.costs import UNREACHABLE
from bnc.algorithms.lagrangian.setups.costs import SetupCosts
from bnc.algorithms.lagrangian.setups.labels.extension import extend
from bnc.algorithms.lagrangian.setups.labels.pool import (
    AT,
    COST,
    END,
    END_BITS,
    EXTENDED,
    HIGHEST_VALUE,
    JOBS,
    LAST,
    MADE,
    RANK,
    STEPS,
    Delays,
    NewLabels,
    Pruning,
)
from bnc.algorithms.lagrangian.setups.labels.values import revalue
from bnc.algorithms.lagrangian.setups.network import BASE, SLOT, SOURCE
from bnc.algorithms.lagrangian.setups.relaxation import SetupRelaxation
from bnc.algorithms.lagrangian.setups.tuning import SetupEffort
from bnc.engine.layers import LayeredSearch, Links
from bnc.engine.run import Run
from bnc.support.arrays import Ints
from bnc.support.bitsets import MIXER
from bnc.support.jit.simd import SHORT_WIDTH as WIDTH
from bnc.support.memory import MemoryBudget
from bnc.windows.time_windows import TimeWindows

SECONDS_PER_STEP, SECONDS_PER_LABEL, SECONDS_PER_LAYER = 5e-8, 1.2e-7, 8e-5
# The kernel returns after so many steps, so that the search can be stopped.
STEPS_PER_CALL = 2_000_000
# Between two trimmings, a layer holds up to so many times the width.
SLACK = 1.5
# Sorting a layer of this size still takes under a second.
WIDEST = 12_000_000
BYTES_PER_LINK = 12


class Outcome(NamedTuple):
    best: tuple[Ints, Ints] | None
    """The jobs that run in the best schedule found, and their ends."""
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
    tardy_from = np.where(windows.is_optional[jobs], UNREACHABLE, costs.pivot[jobs] - p)
    return Delays(costs.late[jobs], is_bounded, movable_from, tardy_from)


def pruning_of(relaxation: SetupRelaxation, windows: TimeWindows, gap: int) -> Pruning:
    """If it is told the dual's `gap`, it tries steeper bounds too."""
    steeper = relaxation.steeper(gap)
    (multipliers, _), network = relaxation.revalue(), relaxation.network
    count = len(network.cells) - 2
    cell_of = np.full(len(network.values) // WIDTH, count, np.int32)
    cell_of[network.cells[:count, SLOT] // WIDTH] = np.arange(count)
    delays, total = _delays(windows, relaxation.jobs), int(multipliers.sum())
    (rewards, segments), scale = relaxation.label_prices(), relaxation.scale
    return Pruning(network, cell_of, multipliers, total, delays, rewards, segments, scale, steeper)


def widest(costs: SetupCosts, budget: MemoryBudget) -> int:
    """A layer, its parents and a sorted copy are held at once. The other half is for the links."""
    label_bytes = 8 * (JOBS + costs.ancestors.shape[1]) + 16
    return int(min(budget.spare / 2 / (label_bytes * (2 + SLACK)), WIDEST))


class LabelBeam(LayeredSearch[Ints]):
    """Seeks the best schedule whose path is worth at most `threshold`. It trims by rank."""

    def __init__(
        self,
        run: Run,
        costs: SetupCosts,
        pruning: Pruning,
        threshold: int,
        width: int,
        budget: MemoryBudget,
    ) -> None:
        super().__init__()
        self._run, self._costs, self._pruning = run, costs, pruning
        self._width, self._budget, self._seconds = width, budget, 0.0
        self._all_multipliers, n = pruning.total, len(costs.ancestors)
        most = min(max(threshold - self._all_multipliers, -HIGHEST_VALUE), HIGHEST_VALUE)
        self._worst_rank = (most + 1 << END_BITS) - 1
        self._root = root = np.zeros((1, JOBS + costs.ancestors.shape[1]), np.int64)
        root[0, LAST], root[0, AT] = n, pruning.network.states[SOURCE, BASE]
        self._latest, self._cheapest = np.empty(n + 1, np.int32), np.full(costs.fixed.shape, -1)
        self._parents_so_far = self._depth = 0

    def search(self) -> Outcome:
        n, best = len(self._costs.ancestors), None
        if (last := self.last_layer(self._root, n)) is not None:
            jobs, ends = self.steps_to(int(last[:, COST].argmin())).T
            runs = (np.diff(jobs, prepend=n) != 0) & (jobs != n)
            best = jobs[runs], ends[runs]
        least_dropped = UNREACHABLE
        if not self.is_exact:
            least_dropped = (int(self.least_dropped) >> END_BITS) + self._all_multipliers
        return Outcome(best, least_dropped, self._seconds)

    def links(self, layer: Ints) -> Links:
        """The columns PARENT, LAST and END."""
        return tuple(layer[:, : END + 1].T.astype(np.int32))

    def next_layer(self, layer: Ints, depth: int) -> Ints:
        # Near the memory limit the beam narrows, to leave room for the links of a few more layers.
        pruning, layers_ahead = self._pruning, min(len(self._costs.ancestors) - depth, 8)
        room = (self._budget.spare / 2 - self.held) / (BYTES_PER_LINK * layers_ahead)
        self._depth = depth
        labels, steps = self._children(layer, max(min(self._width, int(room)), 1))
        self._parents_so_far += len(layer)
        labels = _by_sets(labels, self._costs)
        if len(pruning.rewards):
            revalue(
                labels, pruning.rewards, pruning.optional_segments, pruning.scale, pruning.total
            )
        seconds = SECONDS_PER_LAYER + steps * SECONDS_PER_STEP + len(labels) * SECONDS_PER_LABEL
        self._seconds += seconds
        return labels

    def _children(self, parents: Ints, width: int) -> tuple[Ints, int]:
        """The best of them, and the kernel's steps."""
        counters, labels, worst = np.zeros(3, np.int64), parents[:0], self._worst_rank
        capacity = int(min(4 * len(parents), SLACK * width))
        capacity += self._run.tuning[SetupEffort].first_capacity
        while counters[EXTENDED] < len(parents):
            if capacity > len(labels):
                new = self._with_room(labels[: counters[MADE]], capacity, counters)
                labels = new.labels
            pause_at = counters[STEPS] + STEPS_PER_CALL
            has_room = extend(self._costs, self._pruning, parents, new, worst, pause_at)
            self._run.check_limits()
            count = int(counters[MADE])
            if count > width and (not has_room or counters[EXTENDED] == len(parents)):
                kept, least_dropped = self.trim(labels[:count, RANK], width)
                # Labels that are no better than one just dropped need not even be made.
                worst = int(least_dropped) - 1
                labels[:width], counters[MADE] = labels.take(kept, axis=0), width
            elif not has_room:
                capacity = max(min(2 * capacity, int(SLACK * width)), capacity + capacity // 8 + 1)
        return labels[: counters[MADE]], int(counters[STEPS])

    def _with_room(self, made: Ints, capacity: int, counters: Ints) -> NewLabels:
        labels, rival = np.empty((capacity, made.shape[1]), np.int64), np.empty(capacity, np.int32)
        labels[: len(made)] = made
        offset, depth = self._parents_so_far, self._depth
        steps = np.empty((2 * len(self._costs.skip), 3), np.int64)
        return NewLabels(
            labels, rival, self._latest, self._cheapest, offset, depth, steps, counters
        )


def _by_sets(labels: Ints, costs: SetupCosts) -> Ints:
    """With equal sets of jobs side by side, by end. A clash of codes only costs some dominance."""
    codes, (jobs, times) = np.zeros(len(labels), np.int64), costs.fixed.shape
    for word in range(JOBS, labels.shape[1]):
        codes = (codes ^ codes >> 32 ^ labels[:, word]) * MIXER
    codes &= -1 << (jobs * times).bit_length()
    codes += (labels[:, END] + 1) * jobs - 1 - labels[:, LAST]
    return labels.take(codes.argsort(), axis=0)
