"""From level two to a proof: label searches under a rising ceiling, until one finds a schedule.

Labels grow exponentially with the room between the bound and the ceiling, and the best schedule
known is often too high a ceiling. For the same reason a long search pauses now and then to raise
the bound: its past allows far fewer paths, and the network can remember jobs that lie ahead.
"""

from bnc.memory import Budget
from bnc.network.ceilings import Ceilings
from bnc.network.climber import Climber, Relaxation
from bnc.network.label_search import UNLIMITED, LabelSearch
from bnc.network.level_two import LevelTwo
from bnc.network.remembering import Remembered

SECONDS_PER_LABEL = 3e-7
# Between two pauses, labels get the time of this many sweeps, and of Python's part in a pause.
SWEEPS_PER_PAUSE, PAUSE_SECONDS = 50, 3e-3
# After each search, the look for a better schedule gets this share of its labels.
BEAM_SHARE = 0.2
# One round of ascent in a pause is fastest. More rounds keep labels and network smaller, so a
# search takes them once it holds this share of the memory that it may have.
CROWDED_SHARE, CROWDED_ROUNDS = 0.25, 4


class Proof:
    def __init__(self, climber: Climber, budget: Budget) -> None:
        self._climber, self._run, self._budget = climber, climber.run, budget

    def attempt(self, relaxation: Relaxation[LevelTwo], seconds: float) -> None:
        """Try to finish in this time, and else to find a better schedule."""
        count = int(seconds / SECONDS_PER_LABEL)
        if count > relaxation.network.nodes:
            search = self._begin(relaxation, UNLIMITED)
            if search.advance(count, self._run.check_limits):
                self._conclude(search, relaxation)
            else:
                self.beam(relaxation, count)

    def finish(self, relaxation: Relaxation[LevelTwo]) -> None:
        run, climber = self._run, self._climber
        floor = climber.scale.bound(relaxation.network.sweep(relaxation.multipliers))
        cheap = _labels_per_pause(relaxation.network)
        ceilings = Ceilings(floor, cheap)
        self.beam(relaxation, cheap)
        while not run.proved:
            target = ceilings.next_target(run.bound, run.objective)
            ceiling = climber.scale.threshold(target) + 1
            labels = self._search(climber.pruned(relaxation._replace(ceiling=ceiling)))
            ceilings.record(target, labels)
            if not run.proved and BEAM_SHARE * labels > relaxation.network.nodes:
                self.beam(relaxation, int(BEAM_SHARE * labels))

    def beam(self, relaxation: Relaxation[LevelTwo], count: int) -> None:
        """A search that keeps only the most promising labels, at most about `count` in all."""
        search = self._begin(relaxation, width=1 + count // len(self._climber.costs.may_idle))
        search.advance(UNLIMITED, self._run.check_limits)
        self._conclude(search, relaxation)

    def _search(self, relaxation: Relaxation[LevelTwo]) -> int:
        """Find the best schedule under the ceiling, if there is one. Return the labels made."""
        run, climber = self._run, self._climber
        search, remembered = self._begin(relaxation, UNLIMITED), Remembered(climber.costs)
        count = _labels_per_pause(relaxation.network)
        while not search.advance(count, run.check_limits):
            relaxation = relaxation._replace(network=search.pause())
            relaxation = self._sharpened(relaxation, remembered, search)
            held = search.bytes + relaxation.network.bytes
            rounds = CROWDED_ROUNDS if held > CROWDED_SHARE * self._budget.spare else 1
            relaxation = climber.climbed(relaxation, lambda _: 0.0, rounds)
            if run.proved:
                return search.labels
            self._aim(search, relaxation)
            count = max(_labels_per_pause(relaxation.network), search.live_labels // 2)
        self._conclude(search, relaxation)
        return search.labels

    def _sharpened(
        self, relaxation: Relaxation[LevelTwo], remembered: Remembered, search: LabelSearch
    ) -> Relaxation[LevelTwo]:
        self._run.check_limits()
        miscounts = self._climber.miscounts()
        larger = remembered.extended(relaxation.network, miscounts, search.now, search.budget)
        self._run.check_limits()
        return self._climber.pruned(relaxation._replace(network=larger)) if larger else relaxation

    def _begin(self, relaxation: Relaxation[LevelTwo], width: int) -> LabelSearch:
        budget = self._budget.less(relaxation.network.bytes)
        search = LabelSearch(self._climber.costs, budget, width)
        self._aim(search, relaxation)
        return search

    def _aim(self, search: LabelSearch, relaxation: Relaxation[LevelTwo]) -> None:
        self._run.check_limits()
        threshold = self._climber.threshold(relaxation.ceiling)
        search.aim(relaxation.network, relaxation.multipliers, threshold)

    def _conclude(self, search: LabelSearch, relaxation: Relaxation[LevelTwo]) -> None:
        jobs, starts = search.schedule()
        if len(jobs) and not self._climber.offer(jobs, starts):
            raise RuntimeError("the label search found a schedule that is not feasible")
        self._climber.raise_bound(relaxation, search.least_dropped)


def _labels_per_pause(network: LevelTwo) -> int:
    return int((PAUSE_SECONDS + SWEEPS_PER_PAUSE * network.work * 1e-9) / SECONDS_PER_LABEL)
