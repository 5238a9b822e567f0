"""The methods that see set-ups and jobs that may not pause, on the targets."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import numpy as np

from bnc.algorithms.min_max import nearest_first
from bnc.algorithms.min_max.bottlenecks import MOST_JOBS, Bottleneck, bottlenecks
from bnc.algorithms.min_max.lot_sizing.tuning import LotSizingEffort
from bnc.algorithms.min_max.rounds import Rounds
from bnc.algorithms.min_max.sets import families
from bnc.algorithms.min_max.sets.guide import NO_GUIDE, guide_for
from bnc.algorithms.min_max.sets.held_karp import HeldKarp
from bnc.algorithms.min_max.sets.multipliers import Multipliers
from bnc.algorithms.min_max.sets.search import search_sets, width_for
from bnc.algorithms.min_max.sets.tables import tables_for
from bnc.algorithms.min_max.sets.tuning import SetSearchEffort
from bnc.algorithms.min_max.targets import Answer, NoOrder, Targets
from bnc.algorithms.min_max.timed_jobs import TimedJobs
from bnc.engine.run import Run
from bnc.support.arrays import Ints
from bnc.support.jit.compilation import loading

# What the size of its model adds to SCIP's time for the root, and its time for each node.
ROOT_SECONDS_PER_SQUARED_ARC = 3e-9
NODE_SECONDS, NODE_SECONDS_PER_ARC = 1e-3, 7e-7
BYTES_PER_ARC = 5000
# Finding the bottlenecks and their set-ups takes this much for each two jobs.
BOTTLENECK_SECONDS_PER_PAIR, BOTTLENECK_BYTES_PER_PAIR = 1.5e-7, 64
# In a round, bottlenecks that turn out to be none are replaced so many times.
MOST_REFINEMENTS = 3
# The guided search can gain much at once, also where half of the gap is out of its reach.
GUIDED_FAILURES = 3
# Beside the keys of the bottlenecks, that of all jobs.
WHOLE = b""


class WithSetups:
    def __init__(self, run: Run, targets: Targets) -> None:
        self._run, self._targets, self._multipliers = run, targets, Multipliers(run)
        self._effort = run.tuning[SetSearchEffort]
        self._held_karp = HeldKarp(run, targets.jobs.has_families)
        pairs = min(len(targets.jobs.p), MOST_JOBS) ** 2
        is_affordable = run.budget.fits(pairs * BOTTLENECK_BYTES_PER_PAIR)
        self._bottleneck_seconds = (
            pairs * BOTTLENECK_SECONDS_PER_PAIR if is_affordable else math.inf
        )
        self._urgencies = iter(nearest_first.URGENCIES)
        # The seconds that SCIP has had for a bottleneck.
        self._toured: dict[bytes, float] = {}
        # The bottlenecks that can meet the bound, and so will never raise it.
        self._on_time: dict[bytes, Ints] = {}
        # The parts of the jobs from which lot sizing has nothing more to learn.
        self._sized: set[bytes] = set()
        # For each part and relaxation, due dates that it has met with nothing to show for it.
        self._met: dict[tuple[bytes, str], Ints] = {}
        self._patiences = deque(self._effort.patiences)

    def dispatch(self, seconds: float) -> None:
        """Try the rule with further urgencies, as many as these seconds allow."""
        run, targets = self._run, self._targets
        count = int(seconds / (len(targets.jobs.p) * nearest_first.SECONDS_PER_JOB))
        for urgency in islice(self._urgencies, count):
            if not run.proved:
                run.enter("heuristics")
                jobs = targets.at(run.bound)
                targets.offer(nearest_first.nearest_first(jobs, urgency, run.check_limits))
                run.check_limits()

    def size_lots(self, seconds: float) -> None:
        """Raise the bound, by all jobs and by the tightest bottleneck."""
        run, effort, whole = self._run, self._run.tuning[LotSizingEffort], self._targets.jobs
        groups = len(whole.between) - 1
        if not whole.has_families or not 1 < groups <= effort.most_groups:
            return
        if seconds < effort.first_seconds:
            return
        if (seconds := seconds * effort.share) < groups * groups * effort.seconds_per_arc:
            return
        run.enter("lot-sizing")
        with loading():
            from bnc.algorithms.min_max.lot_sizing.bound import raise_bound
        parts: dict[bytes, Callable[[TimedJobs], TimedJobs]] = {WHOLE: lambda jobs: jobs}
        if seconds >= self._bottleneck_seconds:
            _, (part, *_) = self._to_beat()
            if len(part.kept) < len(whole.p) and len(part.jobs.between) > 2:
                parts[part.key] = part.of
        for key, part_of in parts.items():
            if not (run.proved or key in self._sized) and raise_bound(
                run, self._targets, part_of, seconds
            ):
                self._sized.add(key)

    def search_all(self, seconds: float) -> None:
        """Look for better schedules, from either end of time."""
        self._run.enter("set-search")
        failures = GUIDED_FAILURES if self._targets.jobs.has_families else 1
        for is_backwards in (False, True):
            method = partial(self._decide_all, seconds, is_backwards)
            self._targets.bisect(partial(method, False), failures)
            self._targets.from_above(partial(method, True), failures=1)

    def search_bottlenecks(self, seconds: float) -> None:
        """Raise the bound."""
        run = self._run
        if self._targets.jobs.has_families:
            run.enter("set-search")
            self._targets.from_below(partial(self._refute_lots, seconds), failures=2)
        if run.proved or seconds < self._bottleneck_seconds:
            return
        run.enter("set-search")
        whole, parts = self._to_beat()
        for jobs in {len(each.p): each for each in (parts[0].jobs, whole.normalised())}.values():
            if len(jobs.between) - 1 > self._effort.most_toured_groups:
                self._multipliers.improve(jobs, seconds)

        tried: set[bytes] = set()
        for _ in range(MOST_REFINEMENTS):
            known = len(self._on_time)
            for part in sorted(parts, key=lambda part: len(part.kept)):
                if part.key not in tried:
                    tried.add(part.key)
                    self._climb(part, seconds)
            if run.proved or len(self._on_time) == known:
                return
            _, parts = self._to_beat()

    def tour(self, seconds: float, node_seconds: float) -> None:
        """Bound the set-ups of the tightest bottleneck, if SCIP's root takes at most `seconds`."""
        run, targets = self._run, self._targets
        root_seconds = run.tuning[Rounds].salesman_root_seconds
        if seconds < root_seconds + self._bottleneck_seconds:
            return
        whole, (part, *_) = self._to_beat()
        jobs, kept = part.jobs, part.kept
        arcs = len(jobs.between) ** 2
        is_affordable = seconds >= root_seconds + arcs * arcs * ROOT_SECONDS_PER_SQUARED_ARC
        is_new = jobs.between[:-1, :-1].any() and node_seconds > self._toured.get(part.key, 0)
        if not (is_new and is_affordable and run.budget.fits(arcs * BYTES_PER_ARC)):
            return
        run.enter("tours")
        with loading():
            from bnc.algorithms.min_max.tours.model import Tours
        can_be_last = kept[jobs.due >= jobs.finish - max(jobs.room, 0)]

        def bounded(lack: int) -> None:
            # The jobs lack this much time for `whole`. A lower target brings the due date of
            # whichever job is last forward, and they then lack that much more.
            def method(tighter: TimedJobs) -> Answer:
                loss = (whole.due - tighter.due)[can_be_last].min()
                return NoOrder.IMPOSSIBLE if lack + loss > 0 else NoOrder.UNDECIDED

            targets.from_below(method)

        found = targets.offer if len(kept) == len(whole.p) else lambda order: None
        most_nodes = 1 + int(node_seconds / (NODE_SECONDS + arcs * NODE_SECONDS_PER_ARC))
        is_over = Tours(run, jobs, bounded, found).solve(most_nodes)
        self._toured[part.key] = math.inf if is_over else node_seconds

    def _to_beat(self) -> tuple[TimedJobs, list[Bottleneck]]:
        """The jobs of a schedule better than the best, and their bottlenecks."""
        run, setup = self._run, 0.0
        jobs = self._targets.at(run.objective - 1)
        if run.starts is not None and len(jobs.p) > 1:
            groups = jobs.group[run.starts[jobs.job].argsort()]
            setup = float(jobs.between[groups[:-1], groups[1:]].mean())
        parts = []
        for kept in bottlenecks(jobs, setup, list(self._on_time.values())):
            run.check_limits()
            parts.append(Bottleneck(jobs, kept))
        return jobs, parts

    def _climb(self, part: Bottleneck, seconds: float) -> None:
        """Raise the bound past the targets that these jobs alone cannot meet."""
        run, targets = self._run, self._targets

        def refute(is_backwards: bool, whole: TimedJobs) -> NoOrder:
            jobs = part.of(whole)
            # Where windows are narrow, the search of a relaxation can be the larger one.
            for relaxed in self._unmet(part.key, jobs, whole.due):
                answer = self._decide(relaxed.jobs, 2 * seconds, is_backwards, may_drop=False)
                if answer is NoOrder.IMPOSSIBLE:
                    return answer
                if not isinstance(answer, NoOrder):
                    self._met[part.key, relaxed.name] = whole.due
            answer = self._decide(jobs, 2 * seconds, is_backwards, may_drop=False)
            if isinstance(answer, NoOrder):
                return answer
            if np.array_equal(whole.due, targets.at(run.bound).due):
                self._on_time[part.key] = part.kept
            return NoOrder.UNDECIDED

        for method in (partial(refute, False), partial(refute, True)):
            # Most parts cannot even raise the bound by one, which is the cheapest to try.
            if not (run.proved or part.key in self._on_time) and targets.attempt(method, run.bound):
                targets.from_above(method, failures=1)
                targets.from_below(method, failures=2)

    def _unmet(self, key: bytes, jobs: TimedJobs, due: Ints) -> Iterator[families.Relaxation]:
        """The relaxations of this part, but for those known to meet these due dates of all jobs."""
        for relaxed in families.relaxations(jobs):
            if (met := self._met.get((key, relaxed.name))) is None or (due < met).any():
                yield relaxed

    def _refute_lots(self, seconds: float, jobs: TimedJobs) -> NoOrder:
        """All jobs, for the intervals that are tight at the bound and not at the best schedule."""
        lots = families.as_lots(jobs).jobs
        for is_backwards in (False, True):
            answer = self._decide(lots, seconds, is_backwards, may_drop=False)
            if answer is not NoOrder.UNDECIDED:
                break
        return NoOrder.IMPOSSIBLE if answer is NoOrder.IMPOSSIBLE else NoOrder.UNDECIDED

    def _decide_all(
        self, seconds: float, is_backwards: bool, is_thorough: bool, jobs: TimedJobs
    ) -> Answer:
        """The relaxations go first, since their searches are much smaller.

        With families the full search seldom adds to those and the guided one. It runs only for the
        targets that are worth being thorough about: those just below the best schedule.
        """
        run, objective = self._run, self._run.objective
        for relaxed in self._unmet(WHOLE, jobs, jobs.due):
            if (answer := self._decide(relaxed.jobs, seconds, is_backwards)) is NoOrder.IMPOSSIBLE:
                return answer
            if not isinstance(answer, NoOrder):
                families.offer_with_bridges(run, self._targets, relaxed.spelt_out(answer))
                if run.objective >= objective and jobs.has_families:
                    self._met[WHOLE, relaxed.name] = jobs.due
            if run.objective < objective:
                return NoOrder.IMPROVED
        if not jobs.has_families:
            return self._decide(jobs, seconds, is_backwards)
        # The guide knows only the side of the windows that lies ahead.
        if jobs.is_bound_by_releases == is_backwards:
            patience = self._patiences[0]
            answer = self._decide(jobs, seconds, is_backwards, keeps_order=True, patience=patience)
            if answer is not NoOrder.UNDECIDED:
                return answer
            self._patiences.rotate(-1)
        return self._decide(jobs, seconds, is_backwards) if is_thorough else NoOrder.UNDECIDED

    def _decide(
        self,
        jobs: TimedJobs,
        seconds: float,
        is_backwards: bool,
        *,
        may_drop: bool = True,
        keeps_order: bool = False,
        patience: float = 0,
    ) -> Answer:
        if not width_for(self._run, len(jobs.p), seconds):
            return NoOrder.UNDECIDED
        jobs = (jobs.mirrored() if is_backwards else jobs).by_due_date()
        tours = self._held_karp.of(jobs, seconds)
        if not (width := width_for(self._run, len(jobs.p), seconds, self._held_karp.held)):
            return NoOrder.UNDECIDED
        tables = tables_for(jobs, tours, self._multipliers.of(jobs), self._effort)
        guide = guide_for(jobs, patience) if patience else NO_GUIDE
        tables = tables._replace(keeps_order=keeps_order, guide=guide)
        answer = search_sets(self._run, jobs, tables, width, may_drop)
        return answer[::-1] if is_backwards and isinstance(answer, np.ndarray) else answer
