"""Branching on which jobs are on time, and checking each whole selection by sequencing it."""

import heapq
import itertools
import math

import numpy as np

from bnc.algorithms.late_jobs.no_goods import ALL_FORCED, NoGoods
from bnc.algorithms.late_jobs.packing import Packed, pack
from bnc.algorithms.late_jobs.relaxation import FREE, LATE, ON_TIME, Relaxed, layout_of, relax
from bnc.algorithms.late_jobs.selection import Selection
from bnc.algorithms.late_jobs.tuning import LateJobsEffort
from bnc.engine import carlier
from bnc.engine.run import Run
from bnc.support.arrays import Floats, Ints
from bnc.support.jit.compilation import inner_kernel

SECONDS_PER_NODE, SECONDS_PER_JOB = 1.5e-5, 1e-7
SECONDS_PER_PACKING, SECONDS_PER_STEP_AND_JOB = 2e-4, 3e-9
BYTES_PER_NODE, MOST_PACKINGS = 200, 1000

# The negated bound, a falling serial number, and a byte for each job's status.
Node = tuple[int, int, bytes]


class BranchAndCheck:
    """Takes the open node with the greatest bound, and dives from it.

    Attributes:
        seconds: The estimated time that it has taken.
    """

    def __init__(self, run: Run, selection: Selection) -> None:
        self._run, self._selection, self._jobs = run, selection, selection.candidates
        self._effort = run.tuning[LateJobsEffort]
        self._layout, n = layout_of(self._jobs), len(self._jobs.p)
        self._node_seconds = SECONDS_PER_NODE + n * SECONDS_PER_JOB
        self._serial, self._check_nodes = itertools.count(0, -1), self._effort.first_check_nodes
        self._no_goods, self.seconds = NoGoods(self._jobs.p), 0.0
        self._may_drop = ~np.isin(self._jobs.job, self._jobs.job[selection.is_required])
        self._open: list[Node] = []
        self._undecided: list[Node] = []
        # The branches below a selection that fails meet it again.
        self._packings: dict[bytes, Packed] = {}
        self._packing_serial = itertools.count(1)
        self._no_goods_at_restart, self._restart_at = 0, 0.0
        self._restart()

    @property
    def held(self) -> int:
        return (len(self._open) + len(self._undecided)) * (BYTES_PER_NODE + len(self._jobs.p))

    @property
    def is_full(self) -> bool:
        return not self._run.budget.fits(self.held)

    def advance_to(self, pause_at: float) -> None:
        run, selection = self._run, self._selection
        while not run.proved and self._may_go_on(pause_at):
            if len(self._no_goods) > self._no_goods_at_restart and self.seconds > self._restart_at:
                self._restart()
            if not self._open or -self._open[0][0] < selection.target:
                self._check_nodes *= self._effort.check_growth
                self._open, self._undecided, self._packings = self._undecided, [], {}
            negated, _, packed = heapq.heappop(self._open)
            self._dive(-negated, np.frombuffer(packed, np.int8).astype(np.int64), pause_at)
            bounds = (-nodes[0][0] for nodes in (self._open, self._undecided) if nodes)
            selection.limit(max(bounds, default=-1))

    def _restart(self) -> None:
        status = np.where(self._selection.is_required, ON_TIME, FREE)
        self._open = [self._node(int(self._jobs.weight.sum()), status)]
        self._undecided = []
        self._no_goods_at_restart = len(self._no_goods)
        self._restart_at = self.seconds * self._effort.restart_growth

    def _may_go_on(self, pause_at: float) -> bool:
        return self.seconds <= pause_at and not self.is_full

    def _node(self, bound: int, status: Ints) -> Node:
        return -bound, next(self._serial), status.astype(np.int8).tobytes()

    def _count_node(self) -> None:
        self._run.check_limits()
        self.seconds += self._node_seconds

    def _dive(self, bound: int, status: Ints, pause_at: float) -> None:
        jobs, selection = self._jobs, self._selection
        if len(selection.upgrades):
            bound = self._upgrade(bound, status)
        while self._may_go_on(pause_at):
            self._count_node()
            relaxed = relax(self._layout, status)
            bound = min(bound, math.floor(relaxed.bound))
            if bound < selection.target:
                return
            spare = relaxed.bound - selection.target
            job = _fix_and_choose(jobs.p, jobs.weight, relaxed.work, relaxed.gain, spare, status)
            if (culprit := self._no_goods.culprit(relaxed, status)) == ALL_FORCED:
                return
            if culprit >= 0:
                job, first, second = culprit, LATE, ON_TIME
            elif job >= 0:
                is_mostly_done = 2 * relaxed.work[job] > jobs.p[job]
                first, second = (ON_TIME, LATE) if is_mostly_done else (LATE, ON_TIME)
            elif (job := self._check(relaxed, status, bound)) >= 0:
                first, second = LATE, ON_TIME
            else:
                return
            status[job] = second
            heapq.heappush(self._open, self._node(bound, status))
            status[job] = first
        heapq.heappush(self._open, self._node(bound, status))

    def _upgrade(self, bound: int, status: Ints) -> int:
        """First branch on each job that may be late up to a deadline. Return the last bound.

        Until then it need only meet that deadline, and earns its weight all the same.
        """
        selection, weight = self._selection, self._jobs.weight
        is_open = status[selection.upgrades] == FREE
        upgrades, fallbacks = selection.upgrades[is_open], selection.fallbacks[is_open]
        for k, (upgrade, fallback) in enumerate(zip(upgrades, fallbacks, strict=True)):
            self._count_node()
            status[upgrades[k:]] = LATE
            if (others := math.floor(relax(self._layout, status).bound)) < 0:
                return -1
            if_late = others + int(weight[upgrades[k + 1 :]].sum())
            if (bound := min(bound, if_late + int(weight[upgrade]))) < selection.target:
                break
            status[upgrades[k + 1 :]] = FREE
            heapq.heappush(self._open, self._node(min(bound, if_late), status))
            status[upgrade], status[fallback] = ON_TIME, LATE
        return bound

    def _check(self, relaxed: Relaxed, status: Ints, bound: int) -> int:
        """Sequence the node's best selection. If that fails, return a free job to blame, or -1."""
        chosen = np.flatnonzero(relaxed.work)
        verdict = self._pack(chosen) if self._jobs.unbroken[chosen].any() else self._carlier(chosen)
        if verdict.sequence is not None:
            self._selection.offer(self._jobs.job[chosen[verdict.sequence]])
            return -1
        suspects = chosen if verdict.conflict is None else chosen[verdict.conflict]
        if verdict.conflict is not None:
            self._no_goods.learn(suspects)
        suspects = suspects[status[suspects] == FREE]
        if len(suspects):
            return int(suspects[relaxed.gain[suspects].argmin()])
        if verdict.conflict is None:
            heapq.heappush(self._undecided, self._node(bound, status))
        return -1

    def _carlier(self, chosen: Ints) -> carlier.Verdict:
        jobs, nodes = self._jobs.only(chosen), itertools.count()

        def may_go_on() -> bool:
            self._count_node()
            return next(nodes) < self._check_nodes

        return carlier.sequence(jobs.p, jobs.release, jobs.due, may_go_on)

    def _pack(self, chosen: Ints) -> carlier.Verdict:
        """The relaxation fills shifts to the brim. So if that fails, try without light jobs."""
        weight, selection = self._jobs.weight, self._selection
        whole = packed = self._packed(chosen)
        while packed.verdict.sequence is None:
            obstacles = packed.obstacles[self._may_drop[chosen[packed.obstacles]]]
            if not len(obstacles):
                break
            ranks = self._jobs.ratio_rank[chosen[obstacles]]
            chosen = np.delete(
                chosen, obstacles[np.lexsort((-ranks, weight[chosen[obstacles]]))[0]]
            )
            if not len(chosen) or weight[chosen].sum() < selection.target:
                break
            packed = self._packed(chosen)
            if packed.verdict.sequence is not None:
                selection.offer(self._jobs.job[chosen[packed.verdict.sequence]])
        return whole.verdict

    def _packed(self, chosen: Ints) -> Packed:
        def count(steps: int) -> None:
            self._count_node()
            self.seconds += steps * len(chosen) * SECONDS_PER_STEP_AND_JOB

        if (key := chosen.tobytes()) not in self._packings:
            if len(self._packings) == MOST_PACKINGS:
                self._packings.clear()
            self.seconds += SECONDS_PER_PACKING
            # Luby's idea: each length of search gets an equal share of the time.
            serial = next(self._packing_serial)
            longer = min(serial & -serial, self._effort.longest_packing)
            steps = self._check_nodes * self._effort.steps_per_check_node * longer
            self._packings[key] = pack(self._jobs.only(chosen), self._selection.stops, steps, count)
        return self._packings[key]


@inner_kernel
def _fix_and_choose(
    p: Ints, weight: Ints, work: Ints, gain: Floats, spare: float, status: Ints
) -> int:
    """Decide each job that cannot go against its gain. Return one that is partly done, or -1."""
    chosen, best = -1, -1.0
    for j in range(len(p)):
        if status[j] != FREE:
            continue
        if 0 < work[j] < p[j]:
            score = weight[j] * min(work[j], p[j] - work[j]) / p[j]
            if score > best:
                chosen, best = j, score
        elif work[j] and gain[j] > spare:
            status[j] = ON_TIME
        elif not work[j] and -gain[j] > spare:
            status[j] = LATE
    return chosen
