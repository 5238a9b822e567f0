"""Late jobs that may not pause, against dynamic programming over sets."""

import random

import numpy as np
import pytest
from oracles import shop_optimum
from samples import shop_problem

import bnc
from bnc.algorithms.late_jobs import stretches
from bnc.algorithms.late_jobs.packing import pack
from bnc.algorithms.late_jobs.search import search
from bnc.algorithms.late_jobs.selection import Candidates
from bnc.algorithms.late_jobs.tuning import LateJobsEffort
from bnc.engine.run import Run
from bnc.engine.tuning import Tuning


def drawn(seed, n, load):
    """In working time. Windows often begin and end with a shift, and many lengths are equal."""
    draw = random.Random(seed)
    shift, pausing, aligned = draw.choice([6, 10, 30]), draw.choice([0, 0, 0.3]), draw.random()
    p = np.array([draw.randint(1, shift * 2 // 3) for _ in range(n)])
    days = max(round(p.sum() / shift / load), 2)
    first = [max(draw.randint(-2, days - 1), 0) for _ in p]
    last = [min(day + draw.randint(1, 5), days) for day in first]

    def off():
        return 0 if draw.random() < 2 * aligned else draw.randint(0, shift // 3)

    release = np.array([day * shift + off() for day in first])
    due = np.maximum([day * shift - off() for day in last], release + p)
    unbroken = p * [draw.random() >= pausing for _ in p]
    weight = np.array([draw.randint(1, 4) for _ in p])
    jobs = Candidates(np.arange(n), p, release, due, weight, np.arange(n), unbroken)
    return jobs, shift * np.arange(1, days + 1)


def on_the_wall_clock(jobs, stops):
    release, due = (times + np.searchsorted(stops, times) for times in (jobs.release, jobs.due))
    breaks = [(stop + k, stop + k + 1) for k, stop in enumerate(stops.tolist())]
    fields = {"due": due, "breaks": breaks, "pausable": (jobs.unbroken == 0).tolist()}
    return bnc.Problem(jobs.p, release, jobs.weight, objective="late-jobs", **fields)


def timer(jobs, stops):
    """It tells when a job ends, if the machine is free from some time. None if that is late."""
    _, p, release, due, _, _, unbroken = (column.tolist() for column in jobs)
    stops = stops.tolist()

    def end_of(j, free):
        start = max(free, release[j])
        for stop in stops:
            start = stop if start < stop < start + unbroken[j] else start
        return start + p[j] if start + p[j] <= due[j] else None

    return end_of


def sets_on_time(jobs, stops):
    ends, end_of, n = {0: 0}, timer(jobs, stops), len(jobs.p)
    for done in range(2**n):
        for j in range(n) if done in ends else ():
            if not done >> j & 1 and (end := end_of(j, ends[done])):
                ends[done | 1 << j] = min(end, ends.get(done | 1 << j, end))
    return ends


def least_late_weight(jobs, deadline, stops):
    """A state is the set of jobs done and their cost. None if no schedule meets the deadlines."""
    ends, end_of, n = {(0, 0): 0}, timer(jobs._replace(due=deadline), stops), len(jobs.p)
    due, weight = jobs.due.tolist(), jobs.weight.tolist()
    for _ in range(n):
        ends, before = {}, ends
        for (done, cost), free in before.items():
            for j in range(n):
                if not done >> j & 1 and (end := end_of(j, free)):
                    state = done | 1 << j, cost + weight[j] * (end > due[j])
                    ends[state] = min(end, ends.get(state, end))
    return min((cost for _, cost in ends), default=None)


def test_it_finds_a_sequence_or_a_true_conflict(seeds=range(400)):
    conflicts = 0
    for seed in seeds:
        jobs, stops = drawn(seed, 8, 0.85)
        (sequence, conflict), _ = pack(jobs, stops, 10**4, lambda _: None)
        if sequence is None:
            conflicts += 1
            assert int(conflict @ 2 ** np.arange(8)) not in sets_on_time(jobs, stops), seed
            continue
        assert sorted(sequence) == list(range(8))
        now, end_of = 0, timer(jobs, stops)
        assert all(now := end_of(j, now) for j in sequence), seed
    assert 0.2 < conflicts / len(seeds) < 0.8


@pytest.mark.parametrize("steps", [1, 25])
def test_the_search_however_often_the_packing_gives_up(steps, seeds=range(40)):
    effort = LateJobsEffort(first_check_nodes=steps, steps_per_check_node=steps)
    for seed in seeds:
        jobs, stops = drawn(seed, 10, 1.3)
        bits = np.array(list(sets_on_time(jobs, stops)))[:, None] >> np.arange(10) & 1
        run = Run(on_the_wall_clock(jobs, stops), tuning=Tuning(effort))
        search(run, 10)
        assert run.bound == run.objective == ((1 - bits) @ jobs.weight).min(), seed


def test_deadlines(seeds=range(150)):
    infeasible = 0
    for seed in seeds:
        draw, (jobs, stops) = random.Random(seed), drawn(seed, 7, 1.3)
        jobs = jobs._replace(unbroken=jobs.unbroken * (seed % 3 > 0), weight=2 * jobs.weight - 2)
        extra = [draw.choice([99, 99, -1, 0, 2, 6, 15]) for _ in jobs.p]
        last = np.where(np.equal(extra, 99), 999, np.maximum(jobs.due + extra, 0))
        best = least_late_weight(jobs, last, stops)
        deadline = last + np.searchsorted(stops, last)
        run = Run(on_the_wall_clock(jobs, stops).replace(deadline=deadline))
        if not run.proved:
            search(run, 10)
        assert run.proved and (run.solution and run.objective) == best, seed
        infeasible += best is None
    assert 0.05 < infeasible / len(seeds) < 0.6


def test_zeros_and_jobs_that_fit_in_no_shift(seeds=range(40)):
    for seed in seeds:
        problem = shop_problem(seed, "late-jobs", breaks=1, setups=0)
        problem = problem.replace(after=None, pausable=[False] * 5)
        result = bnc.solve(problem)
        assert result.objective == result.bound == shop_optimum(problem), seed


def test_a_stretch_keeps_its_working_times():
    jobs, stops = drawn(1, 30, 1.5)
    part = stretches._problem(jobs.p, jobs.release, jobs.due, jobs.weight, jobs.unbroken, stops)
    windows = Run(part).windows
    assert (windows.problem.r == jobs.release).all() and (windows.problem.due == jobs.due).all()
    assert (windows.wall_clock.stops == stops).all()
    assert (windows.wall_clock.unbroken == jobs.unbroken).all()
