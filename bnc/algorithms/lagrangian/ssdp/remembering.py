"""Tightening a large network in a pause of the label search, by `limited_memory`.

Augmentation cannot do that: the paths miscount too many jobs, and their windows are too wide.
Memory alone gains little, because paths that leave a job out tie with those that repeat it. The
gain comes when the dual then raises that job's multiplier. Its paths show what to remember next.
"""

from bnc.algorithms.lagrangian.arcs.limited_memory import with_memory
from bnc.algorithms.lagrangian.arcs.repeats import find_stints, share_bits
from bnc.algorithms.lagrangian.dual.r_algorithm import SHORTER
from bnc.algorithms.lagrangian.labels.search import LabelSearch
from bnc.algorithms.lagrangian.ssdp.cores import Solved, solved_in_core
from bnc.algorithms.lagrangian.ssdp.dual_solver import ArcRelaxation, DualSolver
from bnc.algorithms.lagrangian.ssdp.tuning import MemoryTuning
from bnc.support.arrays import Ints

# A pause tries at most so many widths of the memory, each half of the last, and of the core, each
# twice the last.
MOST_WIDTHS = 3


def suits(dual: DualSolver, relaxation: ArcRelaxation) -> bool:
    """Where jobs can move at no cost, so many paths tie that no memory is narrow enough."""
    windows, least = dual.run.windows, dual.run.tuning[MemoryTuning].from_nodes
    return windows.is_linear and not windows.precedence and relaxation.network.nodes >= least


class Remembering:
    """For one search. The dual must have been solved last on a network like its own.

    Attributes:
        stalls: How many pauses in a row have gained little, though the labels were few.
    """

    def __init__(self, dual: DualSolver) -> None:
        self._dual, self._run, self._tuning = dual, dual.run, dual.run.tuning[MemoryTuning]
        self._length, self._width = float(dual.costs.p[:-1].mean()), 0
        self._paths: list[tuple[Ints, Ints]] = []
        self._note_paths()
        self.stalls = 0

    def tightened(self, relaxation: ArcRelaxation, search: LabelSearch) -> ArcRelaxation:
        dual, tuning, value = self._dual, self._tuning, self._dual.value(relaxation)
        threshold = dual.threshold(relaxation.tentative_bound)
        is_crowded = search.live_labels > relaxation.network.nodes
        if (room := threshold - value) >= 0:
            jobs_ahead = max(len(dual.jobs) - search.now / self._length, tuning.jobs_per_width)
            self._width = self._width or int(room * tuning.jobs_per_width / jobs_ahead)
            relaxation, value, _ = self._solved(self._with_memory(relaxation, search), search.now)
        dual.raise_bound(relaxation, value)
        is_stalled = threshold - value > (1 - tuning.least_gain) * room and not is_crowded
        self.stalls = self.stalls + 1 if is_stalled else 0
        return dual.pruned(relaxation)

    def _with_memory(self, relaxation: ArcRelaxation, search: LabelSearch) -> ArcRelaxation:
        """Its network must have been swept last with its multipliers."""
        dual, network, tuning = self._dual, relaxation.network, self._tuning
        longest, margin = tuning.longest_repeat * self._length, tuning.margin * self._length
        bits = share_bits(network, find_stints(self._paths, int(longest), int(margin)))
        threshold = dual.threshold(relaxation.tentative_bound)
        means = search.budget.less(network.bytes), self._run.team, dual.level_two.tuning
        for _ in range(MOST_WIDTHS):
            larger = with_memory(
                network, relaxation.multipliers, threshold, bits, self._width, *means
            )
            if larger is not None:
                return relaxation._replace(network=larger)
            self._width //= 2
        return relaxation

    def _solved(self, relaxation: ArcRelaxation, now: int) -> Solved:
        """The core holds all the past. Else the jobs that only some labels have run mislead it."""
        dual, network, rounds = self._dual, relaxation.network, self._tuning.rounds
        width, self._paths = int(self._tuning.core_width * self._width), []
        for _ in range(MOST_WIDTHS):
            first, multipliers = Solved(relaxation, dual.value(relaxation)), relaxation.multipliers
            core = network.core(multipliers, width, now, self._run.team, dual.level_two.tuning)
            solved = solved_in_core(dual, first, core, width, rounds, self._note_paths, SHORTER)
            if solved.astray is None or self._run.proved:
                break
            relaxation, width = solved.relaxation, 2 * width
        return solved

    def _note_paths(self) -> None:
        self._paths += [(jobs.copy(), starts.copy()) for jobs, starts in self._dual.latest_paths()]
