"""The set-up that each job needs in its sequence, looked up in the stated tables."""

from bnc.model.problem import Problem, as_given
from bnc.model.units import Exact


def setup_times(problem: Problem, sequence: list[int]) -> list[Exact]:
    """By place in the sequence. What the tables do not list is 0."""
    own = as_given(problem, "setup")
    times: list[Exact] = [own[j] for j in sequence] if own else [0] * len(sequence)
    initial, between = as_given(problem, "initial_setups"), as_given(problem, "setups")
    if not (initial or between):
        return times
    row_of = _rows(problem)
    for place, job in enumerate(sequence):
        if job not in row_of:
            continue
        if place == 0 and initial:
            times[place] += initial[row_of[job]]
        if place > 0 and between and (previous := sequence[place - 1]) in row_of:
            times[place] += between[row_of[previous]][row_of[job]]
    return times


def _rows(problem: Problem) -> dict[int, int]:
    """The row, which is also the column, of each job that the tables list."""
    if problem._setup_keys is None:
        return {j: j for j in range(len(problem))}
    row_of = {key: row for row, key in enumerate(problem._setup_keys)}
    keys, families = list(problem.names), problem.family or ()
    # Tables that name any family go by family, for the jobs that have one.
    if any(family in row_of for family in families):
        keys = [name if own is None else own for name, own in zip(keys, families, strict=True)]
    return {j: row_of[key] for j, key in enumerate(keys) if key in row_of}
