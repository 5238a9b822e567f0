"""The proof: label searches under rising tentative upper bounds, until one finds a schedule.

Labels grow exponentially with the room between the lower and the upper bound, and the best known
schedule is often not optimal. So each search assumes that a cheaper one exists: it finds the
optimum, or proves that *tentative bound* to be a lower bound.

For the same reason a long search pauses now and then, to move on to a tighter relaxation or, in the
words of SSDP, *sublimation*. It removes the nodes behind it that no open label has used, tightens
the network by `augmenting` or `remembering`, and goes on where it was.

Each search would have to do that anew, which on a large network is most of the work. So there the
first search aims at the best schedule, and seeks a better one by a dive after each pause.
"""

from contextlib import suppress
from functools import cached_property, partial

from bnc.algorithms.lagrangian.arcs.network import ArcTimeIndexedNetwork
from bnc.algorithms.lagrangian.labels.search import UNLIMITED, LabelSearch
from bnc.algorithms.lagrangian.labels.waiting_jobs import Arrivals, find_arrivals
from bnc.algorithms.lagrangian.ssdp.augmenting import Augmenting
from bnc.algorithms.lagrangian.ssdp.dual_solver import ArcRelaxation, DualSolver
from bnc.algorithms.lagrangian.ssdp.remembering import Remembering, suits
from bnc.algorithms.lagrangian.ssdp.tentative_bounds import TentativeBounds
from bnc.algorithms.lagrangian.ssdp.tuning import SublimationTuning
from bnc.support.memory import MemoryBudget, TooLargeError

# Python's part in a pause.
PAUSE_SECONDS = 3e-3
# The first pause shrinks a large network most. So if it is due only after more than so many labels,
# it comes after this share of them.
EARLY_PAUSE_LABELS, FIRST_PAUSE_SHARE = 800_000, 0.15
# With its larger network, a pause takes this many times as long as the labels before it.
PAUSE_FACTOR = 4
# The wait for a pause doubles at most so often, because pauses also keep the labels within memory.
MOST_STALLS = 2


class Sublimation:
    def __init__(self, dual: DualSolver, budget: MemoryBudget) -> None:
        self._dual, self._run, self._budget = dual, dual.run, budget
        self._tuning, self._attempted_at = dual.run.tuning[SublimationTuning], 0.0

    @cached_property
    def _arrivals(self) -> Arrivals:
        return find_arrivals(self._dual.costs)

    def attempt(self, relaxation: ArcRelaxation) -> None:
        """Try briefly to finish, and else to find a better schedule.

        It does so only once the duals' time has doubled since the last attempt.
        """
        tuning, spent = self._tuning, self._dual.spent
        if spent <= 2 * self._attempted_at:
            return
        self._attempted_at, (least, most) = spent, tuning.attempt_seconds
        count = int(min(least + tuning.attempts_share * spent, most) / tuning.seconds_per_label)
        if count > relaxation.network.nodes:
            search = self._begin(relaxation, UNLIMITED)
            if search.advance(count, self._run.check_limits):
                self._conclude(search, relaxation)
            else:
                self.beam(relaxation, count)

    def finish(self, relaxation: ArcRelaxation) -> None:
        """Search until the optimum is proved. After each search, a beam seeks a better schedule."""
        run, dual = self._run, self._dual
        floor = dual.scale.bound(dual.value(relaxation))
        cheap = self._labels_per_pause(relaxation.network)
        tentative_bounds = TentativeBounds(floor, cheap)
        if suits(dual, relaxation):
            # Under a tentative bound, the labels may still fit.
            with suppress(TooLargeError):
                self._search(relaxation)
        else:
            self.beam(relaxation, cheap)
        while not run.proved:
            target = tentative_bounds.next_target(run.bound, run.objective)
            tentative_bound = dual.scale.threshold(target) + 1
            labels = self._search(dual.pruned(relaxation._replace(tentative_bound=tentative_bound)))
            tentative_bounds.record(min(target, run.bound), labels)
            if not run.proved and self._tuning.beam_share * labels > relaxation.network.nodes:
                self.beam(relaxation, int(self._tuning.beam_share * labels))

    def beam(self, relaxation: ArcRelaxation, count: int) -> None:
        """A search that keeps only the most promising labels, at most about `count` in all."""
        search = self._begin(relaxation, width=1 + count // len(self._dual.costs.may_idle))
        search.advance(UNLIMITED, self._run.check_limits)
        self._conclude(search, relaxation)

    def _search(self, relaxation: ArcRelaxation) -> int:
        """Find the best schedule under the tentative bound, if any. Return the labels made."""
        run, dual, per_label = self._run, self._dual, self._tuning.seconds_per_label
        search = self._begin(relaxation, UNLIMITED)
        memory = Remembering(dual) if suits(dual, relaxation) else None
        pauses = memory or Augmenting(dual, self._budget)
        count = self._labels_per_pause(relaxation.network)
        count = min(count, max(int(FIRST_PAUSE_SHARE * count), EARLY_PAUSE_LABELS))
        while not search.advance(count, partial(self._keep_time, search)):
            if self._is_late(PAUSE_FACTOR * count * per_label):
                continue
            relaxation = relaxation._replace(network=search.pause())
            labels_ahead = self._tuning.labels_per_live_label * search.live_labels
            if labels_ahead * per_label > run.seconds_to_stop:
                relaxation = self._halfway(relaxation)
            relaxation = pauses.tightened(relaxation, search)
            count = max(self._labels_per_pause(relaxation.network), search.live_labels // 2)
            if not run.proved:
                self._aim(search, relaxation, follows_paths=not memory)
            if memory and not run.proved:
                self._dive(search, relaxation, count)
                count <<= min(memory.stalls, MOST_STALLS)
            if run.proved:
                return search.labels
        self._conclude(search, relaxation)
        return search.labels

    def _dive(self, search: LabelSearch, relaxation: ArcRelaxation, count: int) -> None:
        """A beam search from the open labels on. Unlike one from time 0, it has lost none yet.

        It narrows in stages, because where labels pile up their estimates hardly tell them apart.
        """
        tuning, least = self._tuning, self._width_for(count, search.now)
        labels = 1 + int(tuning.dive_share * search.live_labels)
        width = int(labels / (tuning.dive_jobs * self._dual.costs.p[:-1].mean()))
        with suppress(TooLargeError), search.branched(max(width, least)) as beam:
            while not beam.advance(labels if width > least else UNLIMITED, self._run.check_limits):
                width //= tuning.dive_narrowing
                beam.narrow(max(width, least))
            self._conclude(beam, relaxation)
        search.lower(self._dual.threshold(relaxation.tentative_bound))

    def _width_for(self, labels: float, now: int) -> int:
        return 1 + int(labels / (len(self._dual.costs.may_idle) + 1 - now))

    def _halfway(self, relaxation: ArcRelaxation) -> ArcRelaxation:
        """With its tentative bound lowered halfway to what is proved."""
        dual = self._dual
        highest = dual.threshold(relaxation.tentative_bound)
        lowest = min(dual.scale.threshold(self._run.bound + 1), highest)
        return relaxation._replace(tentative_bound=(lowest + highest) // 2 + 1)

    def _keep_time(self, search: LabelSearch) -> None:
        self._run.check_limits()
        if self._is_late():
            seconds = self._tuning.closing_width_factor * max(self._run.seconds_to_stop, 0)
            search.narrow(self._width_for(seconds / self._tuning.seconds_per_label, search.now))

    def _is_late(self, more_seconds: float = 0) -> bool:
        run = self._run
        return run.seconds_to_stop - more_seconds < self._tuning.closing_share * run.clock.seconds()

    def _begin(self, relaxation: ArcRelaxation, width: int) -> LabelSearch:
        run, dual, budget = self._run, self._dual, self._budget.less(relaxation.network.bytes)
        search = LabelSearch(
            dual.costs, self._arrivals, dual.scale, budget, width, run.team, run.tuning
        )
        self._aim(search, relaxation, follows_paths=not suits(dual, relaxation))
        return search

    def _aim(self, search: LabelSearch, relaxation: ArcRelaxation, follows_paths: bool) -> None:
        threshold = self._dual.threshold(relaxation.tentative_bound)
        search.aim(relaxation.network, relaxation.multipliers, threshold, follows_paths)

    def _conclude(self, search: LabelSearch, relaxation: ArcRelaxation) -> None:
        jobs, starts = search.schedule()
        if len(jobs) and not self._dual.offer(jobs, starts):
            raise RuntimeError("the label search found a schedule that is not feasible")
        self._dual.raise_bound(relaxation, search.least_dropped)

    def _labels_per_pause(self, network: ArcTimeIndexedNetwork) -> int:
        seconds = PAUSE_SECONDS + self._tuning.sweeps_between_pauses * network.work * 1e-9
        return int(seconds / self._tuning.seconds_per_label)
