import numpy as np
import pytest
from samples import random_problem

import bnc


def test_a_start_is_committed_in_the_unit_that_holds_its_alpha_point():
    scheduler = bnc.OnlineScheduler(alpha=0.5)
    scheduler.add("long", 10, w=1)
    assert scheduler.advance(2) == []
    scheduler.add("urgent", 2, w=9)
    assert scheduler.advance(3) == [("urgent", 2, 4)]
    assert scheduler.advance(6) == []
    assert scheduler.finish() == [("long", 6, 16)]
    with pytest.raises(bnc.InputError, match="the time"):
        scheduler.advance(1)


@pytest.mark.parametrize("method", ["online", "random-online"])
def test_no_decision_depends_on_a_later_job(method):
    for seed in range(40):
        problem = random_problem(seed)
        whole = bnc.solve(problem, method=method).schedule
        for time in np.unique(problem.r)[1:]:
            known = problem.r < time
            part = bnc.Problem(
                problem.p[known],
                problem.r[known],
                problem.w[known],
                names=np.flatnonzero(known) + 1,
            )
            early = bnc.solve(part, method=method).schedule
            assert [s for s in whole if s.start < time] == [s for s in early if s.start < time]


def test_the_default_alpha_is_that_of_theorem_3_14():
    scheduler = bnc.OnlineScheduler()
    scheduler.add("only", 1000)
    assert scheduler.finish() == [("only", 707, 1707)]


def test_a_queued_job_is_given_out_only_once_its_start_has_passed():
    scheduler = bnc.OnlineScheduler(alpha=0.05)
    scheduler.add("long", 10, w=1)
    assert scheduler.advance(1) == [("long", 0, 10)]
    scheduler.add("urgent", 2, w=9)
    assert scheduler.advance(10) == []
    assert scheduler.advance(11) == [("urgent", 10, 12)]
