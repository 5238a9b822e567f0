"""Dynamic programming along the master sequence, with only the undominated labels.

Without release dates no job runs ahead, and it is the recursion of Lawler and Moore. There are then
no more labels than there are different ends, or different weights.
"""

import math

import numpy as np

from bnc.algorithms.late_jobs.labels import (
    AHEAD,
    END,
    PARENT,
    WEIGHT,
    extended,
    merged,
    prices_of,
    weight_bounds,
)
from bnc.algorithms.late_jobs.master_sequence import master_sequence
from bnc.algorithms.late_jobs.relaxation import FREE, layout_of, relax
from bnc.algorithms.late_jobs.selection import Candidates, Selection
from bnc.algorithms.late_jobs.tuning import LateJobsEffort
from bnc.engine.layers import LayeredSearch, Links
from bnc.engine.run import Run
from bnc.support.arrays import Ints
from bnc.support.memory import MemoryBudget

SECONDS_PER_STEP, SECONDS_PER_LABEL, SECONDS_PER_PAIR = 2e-5, 5e-8, 1e-6
# A step cannot be interrupted, and takes half a second at this width.
MOST_LABELS = 2**22
# For the lists of one step.
BYTES_PER_LABEL = 400


def least_seconds(jobs: Candidates) -> float:
    """For the narrowest pass. It looks at each leader with each later job that is released."""
    released = np.searchsorted(np.sort(jobs.release), np.maximum.accumulate(jobs.release))
    pairs = np.maximum(released - np.arange(len(released)), 0).sum()
    return len(released) * SECONDS_PER_STEP + int(pairs) * SECONDS_PER_PAIR


def widest(budget: MemoryBudget) -> int:
    return int(min(budget.spare / BYTES_PER_LABEL, MOST_LABELS))


class DynamicProgram(LayeredSearch[Ints]):
    """One pass. It keeps at most `width` labels, and is exact if it drops none that could win.

    Layer i follows the block of job i. The bounds that it trims by are weights, negated.

    Attributes:
        can_prove: Whether its master sequence is complete.
    """

    def __init__(
        self, run: Run, selection: Selection, jobs: Candidates, width: int, budget: MemoryBudget
    ) -> None:
        super().__init__()
        self._run, self._selection, self._jobs = run, selection, jobs
        bits = run.tuning[LateJobsEffort].most_bits
        master = self._master = master_sequence(jobs, bits, run.check_limits)
        self._width, self._budget, self._target = width, budget, selection.target
        layout = layout_of(jobs)
        root = relax(layout, np.full(len(jobs.p), FREE))
        self._gain = np.maximum(root.gain, 0)
        self._prices = prices_of(layout.times, root.price, len(set(master.bit_of.values())))
        # What the jobs from each one on can gain, with the bound's margin.
        self._gains_from = root.bound - self._prices.worth[0] - np.append(0, self._gain.cumsum())
        self._first_release = np.minimum.accumulate(jobs.release[::-1])[::-1]
        self._steps = self._labels = 0
        self.can_prove = master.is_complete

    def seconds(self, widening: float = 1) -> float:
        """The estimated time that it has taken, or that a wider pass would take."""
        in_steps = least_seconds(self._jobs) + self._steps * SECONDS_PER_STEP
        return in_steps + self._labels * widening * SECONDS_PER_LABEL

    def search(self) -> bool:
        """False if it did not fit in memory."""
        labels = self.last_layer(np.zeros((1, 4), np.int64), len(self._jobs.p))
        if self.least_dropped == -math.inf:
            return False
        heaviest = -1
        if labels is not None:
            # If jobs may not pause, the sequence can fall short of it.
            heaviest = int(labels[:, WEIGHT].max())
            self._selection.offer(self._sequence(int(labels[:, WEIGHT].argmax())))
        if self.can_prove:
            self._selection.limit(math.floor(max(-self.least_dropped, heaviest)))
        return True

    def links(self, layer: Ints) -> Links:
        parents = layer[:, PARENT].astype(np.int32)
        return parents >> 1, (parents & 1).astype(np.bool_), layer[:, AHEAD].copy()

    def next_layer(self, layer: Ints, depth: int) -> Ints | None:
        fits = self._budget.fits(self.held + self._width * BYTES_PER_LABEL)
        return self._after_block(depth, layer) if fits else None

    def _after_block(self, i: int, labels: Ints) -> Ints:
        """Job i has run ahead already, or is late, or leads a block."""
        (_, p, release, due, weight, *_), bit_of = self._jobs, self._master.bit_of
        labels[:, PARENT] = np.arange(0, 2 * len(labels), 2)
        done, late = labels[:0], labels
        if i in bit_of:
            has_run = labels[:, AHEAD] >> bit_of[i] & 1 == 1
            done, late = labels.compress(has_run, axis=0), labels.compress(~has_run, axis=0)
            done[:, AHEAD] ^= 1 << bit_of[i]
        block, room = late, due[i] - p[i]
        for j in self._master.ahead[i]:
            self._prices.gain_of_bit[bit_of[j]] = self._gain[j]
            latest = min(release[i] - 1, room - p[j])
            longer = extended(block, 1 << bit_of[j], release[j], latest, p[j], weight[j])
            if len(longer):
                block = self._promising(merged(block, longer), i)
        led = extended(block, 0, release[i], room, p[i], weight[i])
        led[:, PARENT] += 1
        if i + 1 < len(p):
            for each in (done, late, led):
                np.maximum(each[:, END], self._first_release[i + 1], out=each[:, END])
        return self._promising(merged(merged(done, late), led), i + 1)

    def _promising(self, labels: Ints, next_job: int) -> Ints:
        self._run.check_limits()
        self._steps, self._labels = self._steps + 1, self._labels + len(labels)
        bounds = weight_bounds(labels, self._prices, self._gains_from[next_job])
        (kept,) = (bounds >= self._target).nonzero()
        if len(kept) > self._width:
            kept = kept[self.trim(-bounds[kept], self._width)[0]]
        return labels if len(kept) == len(labels) else labels.take(kept, axis=0)

    def _sequence(self, row: int) -> Ints:
        """A block consists of the jobs whose bits its step has set."""
        has_led, ahead = self.steps_to(row).reshape(-1, 2).T
        new_bits, sequence, master = np.diff(ahead, prepend=0).tolist(), [], self._master
        for i in np.flatnonzero(has_led).tolist():
            sequence += [j for j in master.ahead[i] if new_bits[i] >> master.bit_of[j] & 1]
            sequence.append(i)
        return self._jobs.job[sequence]
