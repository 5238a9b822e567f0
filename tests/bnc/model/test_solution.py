from fractions import Fraction

import numpy as np
import pytest

import bnc
from bnc.checking.rules import checked_value, violations
from bnc.model.solution import SKIPPED, Solution

PROBLEM = bnc.Problem([2, 2, 0, 1, 1], names=list("abcde"))
STARTS = np.array([2, 0, 2, 0, 1])


def test_each_machine_has_its_own_sequence():
    solution = Solution(STARTS, STARTS + PROBLEM.p, np.array([0, 0, 0, SKIPPED, 1]))
    assert [jobs.tolist() for jobs in solution.sequences(PROBLEM.p)] == [[1, 0], [4]]
    assert [slot.job for slot in solution.slots(PROBLEM)] == list("beca")
    assert (list(solution.spans), solution.skipped) == ([0, 1, 2, 4], [3])


def test_no_skipped_job_passes_the_check():
    solution = Solution.of_spans([(2, 4), (0, 2), (2, 2), None, (4, 5)])
    assert not list(violations(PROBLEM, solution))
    with pytest.raises(bnc.ScheduleError, match="job 'd' is not scheduled"):
        checked_value(PROBLEM, solution)


def test_slots_become_exact_times_and_come_back():
    problem, slots = bnc.Problem([0.1, 0.2]), (("2", 0, 0.2), ("1", 0.2, 0.1 + 0.2))
    solution = Solution.of_slots(problem, slots)
    assert solution.spans == {0: (Fraction(1, 5), Fraction(3, 10)), 1: (0, Fraction(1, 5))}
    assert solution.slots(problem) == (("2", 0, 0.2), ("1", 0.2, 0.3))
    with pytest.raises(bnc.ScheduleError, match="job '1' is not scheduled"):
        Solution.of_slots(problem, slots[:1])
