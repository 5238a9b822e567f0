"""A later goal as a problem with one objective.

What an earlier goal has reached narrows the problem. Where that does not hold it in full, the goal
stays in a weighted sum, in which one step of it outweighs all that the later ones can gain.
"""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from bnc.engine.run import Run
from bnc.model.objective import Objective
from bnc.model.problem import Problem, unchecked_copy
from bnc.model.problem.optional_jobs import may_skip
from bnc.model.units import Exact, whole
from bnc.solver.goals.narrowing import Narrowing, Value

Weights = dict[int, Exact]
"""By the goal's place in the order."""


class Narrowed(NamedTuple):
    problem: Problem
    summed: list[int]
    """The earlier goals that its constraints do not hold."""


class Posing:
    """For the goals of the run's stated problem.

    Attributes:
        least: For each goal, a bound that holds whatever the others cost.
    """

    def __init__(self, run: Run, goals: Sequence[Objective]) -> None:
        self.goals, self.narrowing = goals, Narrowing(run)
        self.least = [self.narrowing.least(goal) for goal in goals]
        problem = run.translation.stated
        self._problem = problem if may_skip(problem) else unchecked_copy(problem, skip_cost=None)

    def narrowed(self, values: Sequence[Value]) -> Narrowed:
        """By the first few goals, which may cost this much."""
        problem, summed = self._problem, []
        for k, value in enumerate(values):
            problem, is_held = self.narrowing.narrowed(problem, self.goals[k], value)
            summed += [k] * (not is_held)
        return Narrowed(problem, summed)

    def weights(self, places: Sequence[int], values: Sequence[Value]) -> Weights:
        """The least under which a sum no higher than that of `values` is as good, goal by goal."""
        units = self._problem.units
        steps = {k: self.goals[k].unit(units.time, units.weight) for k in places}
        # In steps of the last goal, so that those are the steps of the sum.
        counts, to_gain = {}, Fraction()
        for k in reversed(places):
            counts[k] = math.floor(to_gain) + 1
            if k != places[0]:
                to_gain += counts[k] * Fraction(values[k] - self.least[k]) / steps[k]
        weights = {k: Fraction(counts[k]) / steps[k] for k in places}
        # A cost function can have no factor.
        return {k: whole(weight / weights[places[0]]) for k, weight in weights.items()}

    def with_sum(self, problem: Problem, weights: Weights) -> Problem:
        """Its objective is this sum of goals, and nothing else."""
        # Costs that no term names would be added, and listed costs also forbid starts.
        factors: Counter[str] = Counter({"skip-cost": 0, "setup-cost": 0})
        if self.goals[0].has_listed_costs:
            factors["costs"] = 0
        for k, weight in weights.items():
            factors.update({term.name: weight * x for term, x in self.goals[k].terms.items()})
        if factors.pop("function", None) is None:
            # Some term has to be stated, and then has the factor 1.
            problem = unchecked_copy(problem, objective="skip-cost", rising_from=None)
            factors["skip-cost"] -= 1
        return unchecked_copy(problem, then=(), _further_terms=tuple(factors.items()))

    def with_largest(self, problem: Problem, k: int) -> Problem:
        """Its objective is this goal, under which every job runs."""
        name = self.goals[k].term.name
        return unchecked_copy(problem, objective=name, then=(), rising_from=None, skip_cost=None)
