import random
from itertools import combinations

import pytest
from oracles import optimum_by_time

import bnc
from bnc.relaxations import g, greedy_optimum, k, unit_time_optimum

N = 5
SETS = [list(jobs) for size in range(1, N + 1) for jobs in combinations(range(N), size)]


def sample(seed, has_deadlines):
    draw = random.Random(seed)
    r = [draw.choice([0, 0, 1, 2, 3, 9]) for _ in range(N)]
    deadline = [release + draw.randint(1, 4) for release in r] if has_deadlines else None
    return bnc.Problem([1] * N, r, [draw.randint(0, 9) for _ in r], deadline=deadline)


def test_without_deadlines_the_relaxation_is_exact():
    for seed in range(30):
        problem = sample(seed, has_deadlines=False)
        completions = unit_time_optimum(problem)
        assert completions.tolist() == greedy_optimum(problem)
        assert problem.w @ completions == bnc.bound(problem, "preemptive")
        assert problem.w @ completions == optimum_by_time(problem)


def test_with_deadlines_it_is_an_assignment_and_feasible_just_if_k_is_at_least_g():
    verdicts = set()
    for seed in range(80):
        problem = sample(seed, has_deadlines=True)
        completions, best = unit_time_optimum(problem), optimum_by_time(problem)
        verdicts.add(is_feasible := best is not None)
        assert is_feasible == all(k(problem, jobs) >= g(problem, jobs) for jobs in SETS)
        assert is_feasible == (completions is not None)
        if is_feasible:
            slots = zip(problem.names, completions.tolist(), strict=True)
            assert bnc.check(problem, [bnc.Slot(job, end - 1, end) for job, end in slots]) == best
    assert verdicts == {True, False}


def test_with_deadlines_g_and_k_do_not_give_the_hull():
    problem = bnc.Problem([1, 1, 1], r=[0, 0, 1], w=[2, 0, 3], deadline=[4, 2, 3])
    # All three may end at time 2, which costs less than any schedule.
    for jobs in (jobs for jobs in SETS if max(jobs) < 3):
        assert g(problem, jobs) <= 2 * len(jobs) <= k(problem, jobs)
    assert 2 * problem.w.sum() < problem.w @ unit_time_optimum(problem)


def test_a_job_may_have_no_deadline():
    problem = bnc.Problem([1, 1], w=[9, 1], deadline=[None, 1])
    assert unit_time_optimum(problem).tolist() == [2, 1]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"p": [1, 2]}, "every p"),
        ({"after": [[], [1]]}, "no precedence"),
        ({"w": [2**52, 1], "deadline": [2, 2]}, "a weight may be"),
    ],
)
def test_refusals(fields, message):
    with pytest.raises(bnc.InputError, match=message):
        unit_time_optimum(bnc.Problem(**{"p": [1, 1]} | fields))
