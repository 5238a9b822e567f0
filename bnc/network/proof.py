"""From level two to a proof: ever wider label searches, until one drops no label.

The labels grow exponentially with the gap between the bound and the best schedule. So a long
search pauses now and then. Its past allows far fewer paths, and a new ascent narrows the gap.
"""

from bnc.memory import Budget
from bnc.network.climber import Climber, Relaxation
from bnc.network.label_search import UNLIMITED, LabelSearch
from bnc.network.level_two import LevelTwo

SECONDS_PER_LABEL = 4e-7
# Between two pauses, labels get the time of this many sweeps, and of Python's part in a pause.
SWEEPS_PER_PAUSE, PAUSE_SECONDS = 100, 3e-3
PATIENCE = 0.03
# Pauses that gain less than that come ever less often, down to one in this many.
LONGEST_STRIDE = 16
# The first search has a width that takes it about this many jobs further between two pauses.
JOBS_PER_PAUSE = 20
# The width grows by this factor after a better schedule, and else by its square.
WIDENING = 6


class Proof:
    def __init__(self, climber: Climber, budget: Budget) -> None:
        self._climber, self._run, self._budget = climber, climber.run, budget

    def attempt(self, relaxation: Relaxation[LevelTwo], seconds: float) -> None:
        """Try to finish in this time, and else to find a better schedule."""
        count, costs = int(seconds / SECONDS_PER_LABEL), self._climber.costs
        if count > relaxation.network.nodes:
            for width, most in ((UNLIMITED, count), (1 + count // len(costs.may_idle), UNLIMITED)):
                search = LabelSearch(costs, self._budget, width)
                self._aim(search, relaxation)
                if search.advance(most, self._run.check_limits):
                    self._conclude(search)
                    return

    def finish(self, relaxation: Relaxation[LevelTwo]) -> None:
        run, climber = self._run, self._climber
        stretch = JOBS_PER_PAUSE * climber.costs.p.mean()
        width = 1 + int(_labels_per_pause(relaxation.network) / stretch)
        while not run.proved:
            before = run.objective
            self._search(relaxation, width)
            width *= WIDENING if run.objective < before else WIDENING**2
            if run.objective < before and not run.proved:
                relaxation = climber.climbed(climber.pruned(relaxation), lambda _: PATIENCE)

    def _search(self, relaxation: Relaxation[LevelTwo], width: int) -> None:
        run, climber, stride = self._run, self._climber, 1
        search = LabelSearch(climber.costs, self._budget.less(relaxation.network.bytes), width)
        gap, count = self._aim(search, relaxation), _labels_per_pause(relaxation.network)
        while not search.advance(count, run.check_limits):
            count = max(stride * _labels_per_pause(relaxation.network), search.live_labels // 2)
            narrowed = Relaxation(search.narrowed(), relaxation.multipliers, search.least_dropped)
            relaxation = climber.climbed(narrowed, lambda _: PATIENCE)
            if run.proved:
                return
            last_gap, gap = gap, self._aim(search, relaxation)
            stride = 1 if gap < (1 - PATIENCE) * last_gap else min(2 * stride, LONGEST_STRIDE)
        self._conclude(search)

    def _aim(self, search: LabelSearch, relaxation: Relaxation[LevelTwo]) -> int:
        """Return the gap that the search has to close."""
        self._run.check_limits()
        network, multipliers, _ = relaxation
        return self._climber.threshold - search.aim(network, multipliers, self._climber.threshold)

    def _conclude(self, search: LabelSearch) -> None:
        jobs, starts = search.schedule()
        if len(jobs) and not self._climber.offer(jobs, starts):
            raise RuntimeError("the label search found a schedule that is not feasible")
        self._run.raise_bound(self._climber.scale.bound(search.least_dropped))


def _labels_per_pause(network: LevelTwo) -> int:
    return int((PAUSE_SECONDS + SWEEPS_PER_PAUSE * network.work * 1e-9) / SECONDS_PER_LABEL)
