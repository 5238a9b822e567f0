"""What the heuristics ask about the objective. Only this module knows the objectives' names."""

from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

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


def needs_table(point: bnc.Point) -> bool:
    """Costs that are listed only to be read faster are better worked out from their shape."""
    return is_shapeless(point) and bool(point.costs.table.size)


def is_shapeless(point: bnc.Point) -> bool:
    return objective_of(point.problem) is Objective.ARBITRARY_SUM and point.constants is None


def may_wait(point: bnc.Point) -> bool:
    """Whether a job can gain by starting later than it could."""
    return not point.is_regular and bool(needs_table(point) or (point.costs.early > 0).any())


def shape_of(point: bnc.Point) -> bnc.Costs:
    """On the wall clock."""
    return point.costs if point.wall_clock is None else point.wall_clock.costs


def shape_offsets(point: bnc.Point) -> NDArray[np.int64]:
    """What keeps each job's shape from being negative, where it rises ahead of the due date."""
    costs, ends = shape_of(point), point.earliest + point.p
    ends = ends if point.wall_clock is None else point.wall_clock.end_at(ends)
    return np.asarray(np.minimum(costs.early, 0) * np.minimum(ends - costs.pivot, 0))
