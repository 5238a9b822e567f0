import json
import random
from functools import partial
from itertools import combinations, product

import numpy as np
import pytest
from commands import run
from oracles import coefficients, optimum_by_time
from samples import INSTANCES, ROOT, SUMS, general_problem

import bnc
from bnc.engine.grid import build_grid
from bnc.engine.run import Run
from bnc.engine.tuning import Tuning
from bnc.lab.workbench import root_lps
from bnc.lab.workbench.enumeration import most_valuable, most_valuable_through
from bnc.lab.workbench.instances import instance
from bnc.lab.workbench.judge import Judge
from bnc.lab.workbench.partial_schedules import liftable_starts
from bnc.lab.workbench.sizes import Sizes
from bnc_separators.rhs1 import Rhs1

SMALL = INSTANCES / "small" / "n20_p5_1.csv"
TOO_WIDE = (ROOT / "examples" / "straddle.py").read_text().replace("t + 1),", "t + 2),")


def test_enumeration_finds_the_optimum():
    tried = 0
    for seed in range(80):
        problem = general_problem(seed, "costs")
        run_, best = Run(problem), optimum_by_time(problem)
        if best is not None and not run_.windows.zero_length_with_precedence.any():
            grid = build_grid(run_.windows, run_.budget)
            assert most_valuable(run_.windows, grid, -grid.cost.astype(float))[0] == -best
            tried += 1
    assert tried > 15


@pytest.mark.parametrize("name", ["rhs1", "rhs2", "precedence"])
def test_the_built_in_classes_are_valid(name):
    record = json.loads(run("check-cuts", name, "--instances", 20, "--json").stdout)
    alone, built_in, on_top = (trial["gap_closed"] for trial in record["trials"].values())
    assert record["valid"] and record["checked"] > 0
    assert 0 < alone <= on_top + 1e-6 and built_in <= on_top + 1e-6 <= 1.001


@pytest.mark.parametrize("where", [(), ("--on", SMALL), ("--jobs", 18, "--objective", "flow")])
def test_an_invalid_cut_comes_with_its_counterexample(tmp_path, where):
    (tmp_path / "wide.py").write_text(TOO_WIDE)
    words = "check-cuts", f"{tmp_path / 'wide.py'}:Straddle", *where
    shown, found = run(*words), json.loads(run(*words, "--json").stdout)
    assert shown.exit_code == 1 and "A feasible schedule that it cuts off" in shown.stdout
    assert "job 0 ('1') at" in shown.stdout
    assert found["method"] == ("pool" if where else "enumeration")
    problem, starts = bnc.read(found["instance"]["jobs"]), np.array(found["starts"])
    bnc.check(problem, zip(problem.names, starts, starts + problem.p, strict=True))
    table = coefficients(bnc.Cut(found["terms"], found["rhs"]), len(starts), 200)
    assert table[np.arange(len(starts)), starts].sum() > found["rhs"]


def tiny(seed, **fields):
    draw = random.Random(seed)
    p, r = ([draw.randint(low, 3) for _ in range(3)] for low in (1, 0))
    run_ = Run(bnc.Problem(p, r, deadline=[None, draw.randint(6, 9), None], **fields))
    grid = build_grid(run_.windows, run_.budget)
    values = np.zeros(grid.cost.shape)
    for _ in range(4):
        first = draw.randrange(5)
        values[draw.randrange(3), first : first + draw.randint(1, 4)] += 1
    return run_, grid, values


def partial_schedules(grid):
    for starts in product(*([None, *np.flatnonzero(row)] for row in grid.allowed)):
        slots = [(j, s) for j, s in enumerate(starts) if s is not None]
        if all(
            s + grid.p[i] <= t or t + grid.p[j] <= s for (i, s), (j, t) in combinations(slots, 2)
        ):
            yield slots


def most_through(schedules, values):
    through = np.full(values.shape, -np.inf)
    for slots in schedules:
        for slot in slots:
            through[slot] = max(through[slot], sum(values[each] for each in slots))
    return through


@pytest.mark.parametrize("seed", range(25))
def test_the_coefficients_that_could_be_raised_against_brute_force(seed):
    run_, grid, values = tiny(seed, after=[[], [], [1] * (seed % 2)])
    schedules = list(partial_schedules(grid))
    through = most_through(schedules, values)
    rhs = through.max()
    assert np.array_equal(liftable_starts(grid, values, rhs), grid.allowed & (through < rhs))
    assert liftable_starts(grid, values, rhs - 0.5) is None
    complete = [
        slots
        for slots in schedules
        if len(slots) == 3 and run_.timing.cost(run_.timing.at(np.array(slots)[:, 1])) is not None
    ]
    expected = most_through(complete, values)
    assert np.array_equal(most_valuable_through(run_.windows, grid, values), expected)


def test_a_cut_stripped_to_the_support_is_not_maximal():
    class Stripped:
        name = "stripped"

        def separate(self, point):
            for cut in Rhs1().separate(point):
                starts = [
                    (j, s) for j, first, stop in cut.terms for s in range(max(first, 0), stop)
                ]
                yield bnc.Cut(((j, s, s + 1) for j, s in starts if point.x[j, s] > 0), 1)

    whole, stripped = (bnc.check_cuts(each, on=SMALL) for each in ("rhs1", Stripped()))
    assert whole.maximal > whole.not_maximal
    assert stripped.valid and stripped.not_maximal > stripped.maximal


def test_the_search_finds_what_no_good_schedule_shows():
    class NotAllLate:
        name = "not-all-late"

        def separate(self, point):
            end = point.x.shape[1]
            starts = {2: end - 6, 7: end - 16, 11: end - 26}
            yield bnc.Cut([(j, s, s + 1) for j, s in starts.items()], 2)

    problem = bnc.read(SMALL)
    _, _, starts, left_side = bnc.check_cuts(NotAllLate(), on=problem).counterexample
    assert left_side == 3
    bnc.check(problem, zip(problem.names, starts, starts + problem.p, strict=True))


def test_a_pool_is_not_called_a_proof():
    shown = run("check-cuts", "precedence", "--seed", 3, "--jobs", 18, "--instances", 1).stdout
    assert "pool of" in shown and "no proof" in shown and "cuts are valid" not in shown


def test_a_large_lp_is_cut_down_and_says_so():
    new_run = partial(Run, bnc.read(SMALL), tuning=Tuning(Sizes(most_columns=400)))
    report = bnc.CutReport(name="rhs1")
    lps = root_lps.RootLps(Rhs1(), new_run, Judge(new_run(), report), report)
    lps.with_random_costs(np.random.default_rng(0))
    assert report.checked and "The full LP is too large" in report.caveats.pop()


def test_a_class_that_is_wrong_only_with_deadlines_is_caught():
    class OneEarly:
        name = "one-early"

        def separate(self, point):
            for j, deadline in enumerate(point.problem.deadline or ()):
                if deadline is not None:
                    yield bnc.Cut([(j, deadline - point.p[j], deadline)], 0)

    assert not bnc.check_cuts(OneEarly(), instances=8).valid


@pytest.mark.parametrize("objective", SUMS)
def test_the_instances_have_the_size_and_objective_and_a_schedule(objective):
    for seed in range(16):
        problem = instance(seed, 4, objective)
        assert (len(problem), problem.objective) == (4, objective)
        assert optimum_by_time(problem) is not None


def test_a_class_is_tried_even_if_the_lp_solution_is_a_schedule():
    problem = bnc.Problem([2, 3, 4, 2, 5, 3, 4], w=[7, 1, 5, 2, 9, 4, 4])
    report = bnc.check_cuts("rhs1", on=problem)
    assert report.checked and report.trials["alone"].gap_closed is None


def test_a_check_without_a_cut_says_that_it_shows_nothing():
    done = run("check-cuts", "rhs1", "--on", "-", input="p\n3\n")
    assert done.exit_code == 0 and "was never called, so this says nothing" in done.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--on", SMALL, "--jobs", 5), "not for --on"),
        (("--instance", 5), "--instance says how to read a file"),
        (("--jobs", 1), "jobs must be a whole number from 2"),
        (("--on", SMALL, "--objective", "tardiness"), "needs due dates"),
        (("--on", ROOT / "tests/everyday/impossible_deadlines.csv"), "no feasible schedule"),
        (("--on", SMALL, "--memory-limit", 1e-5), "too large"),
        (("--time-limit", 0), "not solved within the --time-limit"),
    ],
)
def test_what_cannot_be_checked_is_refused(words, message):
    done = run("check-cuts", "rhs1", *words)
    assert done.exit_code == 2 and message in done.stderr
