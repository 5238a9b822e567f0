"""The set-up that one job needs after another, looked up in the stated tables."""

from bnc.model.problem import Problem, as_given
from bnc.model.units import Exact


class SetupTimes:
    def __init__(self, problem: Problem) -> None:
        self._own = as_given(problem, "setup")
        self._between = as_given(problem, "setups")
        self._initial = as_given(problem, "initial_setups")
        self._places = _places(problem) if self._between or self._initial else {}

    def after(self, previous: int | None, job: int) -> Exact:
        """`previous` is None for the first job. What the tables do not list is 0."""
        time: Exact = self._own[job] if self._own else 0
        if job in self._places:
            if previous is None and self._initial:
                time += self._initial[self._places[job]]
            if previous in self._places and self._between:
                time += self._between[self._places[previous]][self._places[job]]
        return time


def _places(problem: Problem) -> dict[int, int]:
    """The row and column of each job that the tables list."""
    if problem._setup_keys is None:
        return {j: j for j in range(len(problem))}
    place_of = {key: place for place, key in enumerate(problem._setup_keys)}
    keys, families = list(problem.names), problem.family or ()
    # Tables that name any family go by family, for the jobs that have one.
    if any(family in place_of for family in families):
        keys = [name if own is None else own for name, own in zip(keys, families, strict=True)]
    return {j: place_of[key] for j, key in enumerate(keys) if key in place_of}
