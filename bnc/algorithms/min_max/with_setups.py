"""The methods that see set-ups and jobs that may not pause, on the targets."""

import math
from functools import partial
from itertools import islice

import numpy as np

from bnc.algorithms.min_max import nearest_first
from bnc.algorithms.min_max.bottlenecks import MOST_JOBS, Bottleneck, bottlenecks
from bnc.algorithms.min_max.rounds import Rounds
from bnc.algorithms.min_max.sets import families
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


class WithSetups:
    def __init__(self, run: Run, targets: Targets) -> None:
        self._run, self._targets, self._multipliers = run, targets, Multipliers(run)
        self._effort = run.tuning[SetSearchEffort]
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

    def search_all(self, seconds: float) -> None:
        """Look for better schedules, from either end of time."""
        self._run.enter("set-search")
        for is_backwards in (False, True):
            method = partial(self._decide_all, seconds, is_backwards)
            self._targets.bisect(method)
            self._targets.from_above(method, failures=1)

    def search_bottlenecks(self, seconds: float) -> None:
        """Raise the bound."""
        run = self._run
        if seconds < self._bottleneck_seconds:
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
            for version in filter(None, (families.with_free_bridges(jobs), jobs)):
                answer = self._decide(version, 2 * seconds, is_backwards, may_drop=False)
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

    def _decide_all(self, seconds: float, is_backwards: bool, jobs: TimedJobs) -> Answer:
        """The relaxation with free bridges goes first, since its search is much smaller."""
        if (relaxed := families.with_free_bridges(jobs)) is not None:
            objective, answer = self._run.objective, self._decide(relaxed, seconds, is_backwards)
            if answer is NoOrder.IMPOSSIBLE:
                return answer
            if not isinstance(answer, NoOrder):
                families.offer_with_bridges(self._run, self._targets, answer)
            if self._run.objective < objective:
                return NoOrder.IMPROVED
        return self._decide(jobs, seconds, is_backwards)

    def _decide(
        self, jobs: TimedJobs, seconds: float, is_backwards: bool, may_drop: bool = True
    ) -> Answer:
        if not (width := width_for(self._run, len(jobs.p), seconds)):
            return NoOrder.UNDECIDED
        jobs = (jobs.mirrored() if is_backwards else jobs).by_due_date()
        tables = tables_for(jobs, self._multipliers.of(jobs), self._effort)
        answer = search_sets(self._run, jobs, tables, width, may_drop)
        return answer[::-1] if is_backwards and isinstance(answer, np.ndarray) else answer
