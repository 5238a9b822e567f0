"""Tightening a network in a pause of the label search, by `augmentation`."""

from bnc.algorithms.lagrangian.arcs.augmentation import Augmentation
from bnc.algorithms.lagrangian.labels.search import LabelSearch
from bnc.algorithms.lagrangian.ssdp.dual_solver import ArcRelaxation, DualSolver
from bnc.support.memory import MemoryBudget

# One round of the dual is fastest. More rounds keep labels and network smaller, so a search takes
# them once it holds this share of the memory that it may have.
CROWDED_SHARE, THOROUGH_ROUNDS = 0.25, 4


class Augmenting:
    """For one search, which has this `budget` for its labels and its network."""

    def __init__(self, dual: DualSolver, budget: MemoryBudget) -> None:
        self._dual, self._budget = dual, budget
        self._augmentation = Augmentation(dual.costs, dual.level_two.tuning)

    def tightened(self, relaxation: ArcRelaxation, search: LabelSearch) -> ArcRelaxation:
        dual, relaxation = self._dual, self._augmented(relaxation, search)
        is_crowded = search.bytes + relaxation.network.bytes > CROWDED_SHARE * self._budget.spare
        rounds = THOROUGH_ROUNDS if is_crowded or dual.level_two.is_volatile else 1
        return dual.solved(relaxation, lambda _: 0.0, rounds)

    def _augmented(self, relaxation: ArcRelaxation, search: LabelSearch) -> ArcRelaxation:
        dual, network = self._dual, relaxation.network
        dual.run.check_limits()
        larger = self._augmentation.extended(network, dual.miscounts(), search.now, search.budget)
        return dual.pruned(relaxation._replace(network=larger)) if larger else relaxation
