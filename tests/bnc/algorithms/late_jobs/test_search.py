"""Each late-jobs search alone, and both together, against dynamic programming over sets."""

import math
import random
from functools import cache

import numpy as np
import pytest
from oracles import optimum_by_time
from samples import general_problem
from scipy.optimize import linprog

import bnc
from bnc.algorithms.late_jobs import branch_and_check, stretches
from bnc.algorithms.late_jobs.dynamic_program import DynamicProgram
from bnc.algorithms.late_jobs.relaxation import FREE, LATE, ON_TIME, layout_of, relax
from bnc.algorithms.late_jobs.search import search
from bnc.algorithms.late_jobs.selection import Selection
from bnc.algorithms.late_jobs.tuning import LateJobsEffort
from bnc.engine import carlier
from bnc.engine.run import Run
from bnc.engine.tuning import Tuning


def drawn(n, seed, spread=0.5, slack=0.25, longest=100):
    draw = random.Random(seed)
    p = [draw.randint(1, longest) for _ in range(n)]
    r = [draw.randint(0, int(spread * sum(p))) for _ in p]
    due = [a + b + draw.randint(0, int(slack * sum(p))) for a, b in zip(p, r, strict=True)]
    return bnc.Problem(p, r, [draw.randint(1, 10) for _ in p], due=due, objective="late-jobs")


def earliest_ends(p, r, due):
    """For each set of jobs that can all be on time, as a bit mask."""
    ends = {0: 0}
    for done in range(2 ** len(p)):
        for j in range(len(p)) if done in ends else ():
            if not done >> j & 1 and (end := max(ends[done], r[j]) + p[j]) <= due[j]:
                ends[done | 1 << j] = min(end, ends.get(done | 1 << j, end))
    return ends


@cache
def cases():
    """Many ties where times are short, and some weights too close for floats to tell apart."""
    found = []
    for seed in range(240):
        shape = (0, 0.4, 0.7)[seed % 3], (0.15, 0.3, 0.5, 0.7)[seed % 4]
        problem = drawn(10, seed, *shape, longest=(3, 6, 20, 10**7, 2)[seed % 5])
        if seed % 5 == 0:
            problem = problem.replace(w=problem.w % 2 * 10**15 + problem.w)
        w = problem.w.tolist()
        sets = earliest_ends(problem.p.tolist(), problem.r.tolist(), problem.due)
        costs = (sum(x for j, x in enumerate(w) if not done >> j & 1) for done in sets)
        found.append((problem, min(costs)))
    return found


def started(problem, **effort):
    selection = Selection(run := Run(problem, tuning=Tuning(LateJobsEffort(**effort))))
    selection.offer(np.zeros(0, np.int64))
    return run, selection


def one_pass(problem, width, **effort):
    run, selection = started(problem, **effort)
    assert DynamicProgram(run, selection, selection.candidates, width, run.budget).search()
    return run


def test_both_together():
    for problem, best in cases():
        result = bnc.solve(problem)
        assert (result.status, result.bound) == ("optimal", best)
        assert result.stats.finished_by in ("start", "late-jobs")


def test_the_dynamic_program():
    for problem, best in cases():
        run = one_pass(problem, 10**6)
        assert run.bound == run.objective == best


@pytest.mark.parametrize(("width", "bits"), [(2, 63), (10**6, 1)])
def test_a_pass_that_leaves_something_out_keeps_a_true_bound(width, bits):
    runs = [(one_pass(problem, width, most_bits=bits), best) for problem, best in cases()[:120]]
    assert all(run.bound <= best for run, best in runs)
    assert any(run.objective > best for run, best in runs)


@pytest.mark.parametrize("check_nodes", [1, 200])
def test_the_branch_and_check_however_often_it_pauses_or_gives_up(check_nodes):
    for problem, best in cases():
        run, selection = started(problem, first_check_nodes=check_nodes)
        tree = branch_and_check.BranchAndCheck(run, selection)
        while not run.proved:
            tree.advance_to(tree.seconds + 1e-4)
            assert run.bound <= best
        assert run.objective == best


def test_the_two_searches_agree_beyond_brute_force():
    for seed in range(30):
        problem = drawn(40, seed, slack=0.15, longest=(5, 100, 10**7)[seed % 3])
        run, selection = started(problem)
        branch_and_check.BranchAndCheck(run, selection).advance_to(math.inf)
        assert run.bound == run.objective == one_pass(problem, 10**6).bound


def test_stretches_come_close_to_the_optimum():
    problem = drawn(300, 0, slack=0.01)
    run, selection = started(problem)
    jobs, bound = selection.candidates, run.bound
    selection.offer(jobs.job[carlier.dispatched(jobs.p, jobs.release, jobs.due)])
    first, best = run.objective, bnc.solve(problem).bound
    stretches.improve(run, selection, jobs.weight / jobs.p, 30, search)
    assert run.objective < 1.02 * best < 0.9 * first and run.bound == bound


def test_carliers_method_finds_a_sequence_or_a_true_conflict():
    conflicts = 0
    for seed in range(400):
        problem = drawn(8, seed, 0.8, 0.7, longest=9)
        p, r, due = problem.p, problem.r, np.array(problem.due)
        sets = earliest_ends(p.tolist(), r.tolist(), due.tolist())
        verdict = carlier.sequence(p, r, due, lambda: True)
        if verdict.sequence is None:
            conflicts += 1
            assert int(verdict.conflict @ 2 ** np.arange(8)) not in sets
        else:
            assert sorted(verdict.sequence) == list(range(8))
            assert (Run(problem).timing.timed(verdict.sequence).starts + p <= due).all()
    assert 50 < conflicts < 350


def test_the_relaxation_has_the_value_of_its_linear_program():
    for seed in range(40):
        jobs = Selection(Run(drawn(12, seed, longest=6))).candidates
        status = np.random.default_rng(seed).choice([FREE] * 4 + [ON_TIME, LATE], 12)
        spans = [(a, b) for a in jobs.release for b in jobs.due if a < b]
        rows = [jobs.p * (jobs.release >= a) * (jobs.due <= b) for a, b in spans]
        limits = np.c_[status == ON_TIME, status != LATE].astype(float)
        lp = linprog(-jobs.weight, rows, [b - a for a, b in spans], bounds=limits)
        expected = -lp.fun if lp.success else -1
        assert relax(layout_of(jobs), status).bound == pytest.approx(expected)


def test_rounding_never_takes_a_whole_bound_below_its_value():
    for seed in range(300):
        jobs = Selection(Run(drawn(12, seed, longest=7))).candidates
        bound = relax(layout_of(jobs), np.full(12, FREE)).bound
        assert math.floor(bound) == math.floor(bound + 1e-9)


def test_zeros_and_jobs_that_are_never_or_always_late():
    for seed in range(60):
        problem = general_problem(seed, "late-jobs").replace(deadline=None, after=None)
        result = bnc.solve(problem, heuristics="none")
        assert (result.status, result.bound) == ("optimal", optimum_by_time(problem))


@pytest.mark.parametrize("change", [{"objective": "tardiness"}, {"after": [[2]] + [[]] * 8}])
def test_it_leaves_other_problems_alone(change):
    assert "late-jobs" not in bnc.solve(drawn(9, 0).replace(**change)).stats.stage_seconds


def test_a_thousand_long_jobs_without_release_dates():
    problem = drawn(1000, 0, spread=0, slack=0.6, longest=10**7)
    least_work = np.full(problem.w.sum() + 1, math.inf)
    least_work[0] = 0
    for due, p, w in sorted(zip(problem.due, problem.p, problem.w, strict=True)):
        ends = least_work[:-w] + p
        least_work[w:] = np.minimum(least_work[w:], np.where(ends <= due, ends, math.inf))
    best = problem.w.sum() - np.flatnonzero(least_work < math.inf)[-1]
    result = bnc.solve(problem)
    assert (result.status, result.bound) == ("optimal", best)


@pytest.mark.parametrize("slack", [0.03, 0.25])
def test_two_hundred_jobs(slack):
    result = bnc.solve(drawn(200, 1, slack=slack))
    assert (result.status, result.stats.finished_by) == ("optimal", "late-jobs")


def test_without_memory_it_still_gives_a_schedule_and_a_true_bound():
    problem = drawn(200, 1, slack=0.03)
    result = bnc.solve(problem, memory_limit=0.1)
    assert 0 < result.bound < bnc.solve(problem).bound <= result.objective


def test_the_gap_limit_holds():
    result = bnc.solve(drawn(1000, 0, slack=0.02), gap=0.2)
    assert (result.stats.stopped_by, result.stats.finished_by) == ("gap-limit", "late-jobs")
