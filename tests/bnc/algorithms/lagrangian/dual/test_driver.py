from functools import partial

import numpy as np
from networks import drawn_columns

from bnc.algorithms.lagrangian.dual.driver import SECONDS_PER_CALL, Round, first_metric
from bnc.algorithms.lagrangian.dual.r_algorithm import begin_r_algorithm
from bnc.lab.generators import release


def test_a_round_is_cut_into_calls_that_return_in_time():
    slow = SECONDS_PER_CALL / 8
    assert Round.of_at_most(25, slow) == (3, 8, SECONDS_PER_CALL)
    assert Round.of_at_least(25, slow, most_per_call=12) == (4, 8, SECONDS_PER_CALL)
    assert Round.of_at_most(25, 1e-9)[:2] == (1, 25)
    assert Round.of_at_least(25, 1e-9, most_per_call=12)[:2] == (3, 12)
    assert Round.of_at_most(25, 100 * SECONDS_PER_CALL)[:2] == (25, 1)


def test_a_round_checks_the_limits_before_each_call_and_ends_above_the_threshold():
    costs, columns, multipliers = drawn_columns(release(15, 20, 0.5, seed=0), seed=0)

    def values(threshold):
        steps, checks = begin_r_algorithm(multipliers, 2**36, 2**50, len(costs.may_idle)), []
        check = partial(checks.append, True)
        calls = Round(10, 5, 1.0).take(steps, columns.take_steps, lambda: threshold, check)
        return [(len(checks), steps.value) for _ in calls]

    whole = values(2**60)
    assert [checks for checks, _ in whole] == list(range(1, 11))
    first_above = next(k for k, (_, value) in enumerate(whole) if value > whole[0][1])
    assert values(whole[0][1]) == whole[: first_above + 1] != whole


def test_jobs_that_run_close_together_move_together():
    p = np.array([2, 2, 2])
    metric = first_metric(4, p, np.array([0, 2, 20]))
    assert metric[0, 1] > 100 * metric[0, 2] > 0
    assert metric[3].tolist() == [0, 0, 0, 1]
    assert np.array_equal(first_metric(4, p, None), np.eye(4))
