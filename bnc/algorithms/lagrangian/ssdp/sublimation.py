"""The proof: label searches under rising tentative upper bounds, until one finds a schedule.

Labels grow exponentially with the room between the lower and the upper bound, and the best known
schedule is often not optimal. For the same reason a long search pauses now and then to tighten the
network. It removes the nodes behind it that no open label has used, augments the states with jobs
that lie ahead, and improves the multipliers.
"""

from functools import cached_property, partial

from bnc.algorithms.lagrangian.arcs.augmentation import Augmentation
from bnc.algorithms.lagrangian.arcs.network import ArcTimeIndexedNetwork
from bnc.algorithms.lagrangian.labels.search import UNLIMITED, LabelSearch
from bnc.algorithms.lagrangian.labels.waiting_jobs import Arrivals, find_arrivals
from bnc.algorithms.lagrangian.ssdp.dual_solver import DualSolver, Relaxation
from bnc.algorithms.lagrangian.ssdp.tentative_bounds import TentativeBounds
from bnc.support.memory import MemoryBudget

SECONDS_PER_LABEL = 3e-7
# Python's part in a pause.
PAUSE_SECONDS = 3e-3
# One round of the dual in a pause is fastest. More rounds keep labels and network smaller, so a
# search takes them once it holds this share of the memory that it may have. With arbitrary
# costs they always pay: windows are wide, so an augmentation moves the multipliers far.
CROWDED_SHARE, THOROUGH_ROUNDS = 0.25, 4
# The first pause shrinks a large network most, so past these labels it comes at this share of them.
EARLY_PAUSE_LABELS, FIRST_PAUSE_SHARE = 800_000, 0.15
# A search that is cut off proves nothing. So when the time left is this share of that spent, it
# goes on as a beam. Labels seldom last to the horizon, so that is this much wider than would fit.
CLOSING_SHARE, CLOSING_WIDTH_FACTOR = 0.1, 2
# With its augmented network, a pause takes this many times as long as the labels before it.
PAUSE_FACTOR = 4
# A search still has the work of about so many labels ahead for each live one. If the time left is
# too short for that, it aims lower.
LABELS_PER_LIVE_LABEL = 35


class Sublimation:
    def __init__(self, dual: DualSolver, budget: MemoryBudget) -> None:
        self._dual, self._run, self._budget = dual, dual.run, budget

    @cached_property
    def _arrivals(self) -> Arrivals:
        return find_arrivals(self._dual.costs)

    def attempt(self, relaxation: Relaxation[ArcTimeIndexedNetwork], seconds: float) -> None:
        """Try to finish in this time, and else to find a better schedule."""
        count = int(seconds / SECONDS_PER_LABEL)
        if count > relaxation.network.nodes:
            search = self._begin(relaxation, UNLIMITED)
            if search.advance(count, self._run.check_limits):
                self._conclude(search, relaxation)
            else:
                self.beam(relaxation, count)

    def finish(self, relaxation: Relaxation[ArcTimeIndexedNetwork]) -> None:
        run, dual = self._run, self._dual
        floor = dual.scale.bound(dual.value(relaxation))
        cheap = self._labels_per_pause(relaxation.network)
        tentative_bounds = TentativeBounds(floor, cheap)
        self.beam(relaxation, cheap)
        while not run.proved:
            target = tentative_bounds.next_target(run.bound, run.objective)
            tentative_bound = dual.scale.threshold(target) + 1
            labels = self._search(dual.pruned(relaxation._replace(tentative_bound=tentative_bound)))
            tentative_bounds.record(min(target, run.bound), labels)
            if not run.proved and dual.effort.beam_share * labels > relaxation.network.nodes:
                self.beam(relaxation, int(dual.effort.beam_share * labels))

    def beam(self, relaxation: Relaxation[ArcTimeIndexedNetwork], count: int) -> None:
        """A search that keeps only the most promising labels, at most about `count` in all."""
        search = self._begin(relaxation, width=1 + count // len(self._dual.costs.may_idle))
        search.advance(UNLIMITED, self._run.check_limits)
        self._conclude(search, relaxation)

    def _search(self, relaxation: Relaxation[ArcTimeIndexedNetwork]) -> int:
        """Find the best schedule under the tentative bound, if any. Return the labels made."""
        run, dual = self._run, self._dual
        search, augmentation = self._begin(relaxation, UNLIMITED), Augmentation(dual.costs)
        count = self._labels_per_pause(relaxation.network)
        count = min(count, max(int(FIRST_PAUSE_SHARE * count), EARLY_PAUSE_LABELS))
        while not search.advance(count, partial(self._keep_time, search)):
            if self._is_late(PAUSE_FACTOR * count * SECONDS_PER_LABEL):
                continue
            relaxation = relaxation._replace(network=search.pause())
            if LABELS_PER_LIVE_LABEL * search.live_labels * SECONDS_PER_LABEL > run.seconds_left:
                relaxation = self._halfway(relaxation)
            relaxation = self._augmented(relaxation, augmentation, search)
            held = search.bytes + relaxation.network.bytes
            is_crowded = held > CROWDED_SHARE * self._budget.spare
            rounds = THOROUGH_ROUNDS if is_crowded or "arbitrary-costs" in run.features else 1
            relaxation = dual.solved(relaxation, lambda _: 0.0, rounds)
            if run.proved:
                return search.labels
            self._aim(search, relaxation)
            count = max(self._labels_per_pause(relaxation.network), search.live_labels // 2)
        self._conclude(search, relaxation)
        return search.labels

    def _halfway(
        self, relaxation: Relaxation[ArcTimeIndexedNetwork]
    ) -> Relaxation[ArcTimeIndexedNetwork]:
        """With its tentative bound lowered halfway to what is proved."""
        dual = self._dual
        highest = dual.threshold(relaxation.tentative_bound)
        lowest = min(dual.scale.threshold(self._run.bound + 1), highest)
        return relaxation._replace(tentative_bound=(lowest + highest) // 2 + 1)

    def _keep_time(self, search: LabelSearch) -> None:
        self._run.check_limits()
        if self._is_late():
            labels = CLOSING_WIDTH_FACTOR * max(self._run.seconds_left, 0) / SECONDS_PER_LABEL
            search.narrow(1 + int(labels / (len(self._dual.costs.may_idle) + 1 - search.now)))

    def _is_late(self, more_seconds: float = 0) -> bool:
        run = self._run
        return run.seconds_left - more_seconds < CLOSING_SHARE * run.clock.seconds()

    def _augmented(
        self,
        relaxation: Relaxation[ArcTimeIndexedNetwork],
        augmentation: Augmentation,
        search: LabelSearch,
    ) -> Relaxation[ArcTimeIndexedNetwork]:
        self._run.check_limits()
        miscounts = self._dual.miscounts()
        larger = augmentation.extended(relaxation.network, miscounts, search.now, search.budget)
        return self._dual.pruned(relaxation._replace(network=larger)) if larger else relaxation

    def _begin(self, relaxation: Relaxation[ArcTimeIndexedNetwork], width: int) -> LabelSearch:
        budget = self._budget.less(relaxation.network.bytes)
        search = LabelSearch(
            self._dual.costs, self._arrivals, self._dual.scale, budget, width, self._run.team
        )
        self._aim(search, relaxation)
        return search

    def _aim(self, search: LabelSearch, relaxation: Relaxation[ArcTimeIndexedNetwork]) -> None:
        threshold = self._dual.threshold(relaxation.tentative_bound)
        search.aim(relaxation.network, relaxation.multipliers, threshold)

    def _conclude(self, search: LabelSearch, relaxation: Relaxation[ArcTimeIndexedNetwork]) -> None:
        jobs, starts = search.schedule()
        if len(jobs) and not self._dual.offer(jobs, starts):
            raise RuntimeError("the label search found a schedule that is not feasible")
        self._dual.raise_bound(relaxation, search.least_dropped)

    def _labels_per_pause(self, network: ArcTimeIndexedNetwork) -> int:
        sweeps = self._dual.effort.sweeps_between_pauses
        return int((PAUSE_SECONDS + sweeps * network.work * 1e-9) / SECONDS_PER_LABEL)
