"""What the heuristics ask about the objective. Only this module knows the objectives' names."""

from enum import Enum, auto

import bnc


class Objective(Enum):
    WEIGHTED_COMPLETION = auto()
    SHAPED_SUM = auto()
    """Any other sum that due dates and weights describe, as in `bnc.Costs`."""
    ARBITRARY_SUM = auto()
    """Of costs that the user lists, or gives as a function."""
    MAKESPAN = auto()
    MAX_LATENESS = auto()

    @property
    def is_min_max(self) -> bool:
        return self in (Objective.MAKESPAN, Objective.MAX_LATENESS)


_BY_NAME = {
    "completion": Objective.WEIGHTED_COMPLETION,
    "costs": Objective.ARBITRARY_SUM,
    "makespan": Objective.MAKESPAN,
    "max-lateness": Objective.MAX_LATENESS,
}


def objective_of(problem: bnc.Problem) -> Objective:
    if callable(problem.objective):
        return Objective.ARBITRARY_SUM
    return _BY_NAME.get(problem.objective, Objective.SHAPED_SUM)


def can_be_early(point: bnc.Point) -> bool:
    """Whether a job can complete before its due date."""
    return bool((point.costs.pivot > point.earliest + point.p).any())
