"""A constraint class changes the optimum, and nothing that it cuts is ever reported."""

import json
from collections import Counter
from datetime import datetime

import pytest
from commands import run
from rules import Apart, WeightInShift, optimum_under, random_rules
from samples import INSTANCES, KINDS, ROOT, general_problem
from tunings import solve

import bnc
from bnc.algorithms.branch_and_cut.branching import Branching
from bnc.algorithms.lagrangian.ssdp.tuning import HandOverTuning
from bnc.lab.generators import paper

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

APART = f"{ROOT / 'tests' / 'support' / 'rules.py'}:Apart"
PAIR = bnc.Problem([2, 2], w=[3, 1])
OPTIONS = [
    {},
    {"heuristics": "none"},
    {"reduce": False},
    {"method": "branch-and-cut", "cuts": "none", "branching": "variable"},
    {"branching": "gub", "heuristics": "none"},
]


def starts_of(problem, schedule):
    starts = {slot.job: slot.start for slot in schedule}
    return [starts[name] for name in problem.names]


@pytest.mark.parametrize("kind", KINDS)
def test_random_rules_against_brute_force(kind):
    outcomes = Counter()
    for seed in range(30):
        # So that the networks are built and kept in the tree, however small the problem.
        tuning = HandOverTuning(lp_columns=(0, 3000)[seed % 2])
        problem = general_problem(seed, kind, 4)
        horizon = int(problem.p.sum()) + 7
        rules, seen = random_rules(f"{kind} {seed}", 4, horizon), []
        best = optimum_under(rules, problem, horizon)
        options = {"constraints": rules, "horizon": horizon}
        result = solve(problem, tuning, on_progress=seen.append, **options, **OPTIONS[seed % 5])
        status = "infeasible" if best is None else "optimal"
        assert (result.status, result.objective, result.bound) == (status, best, best), seed
        for schedule in filter(None, (report.schedule for report in (*seen, result))):
            assert all(rule.holds(starts_of(problem, schedule), problem) for rule in rules)
        if best is not None:
            assert bnc.check(problem, result.schedule, **options) == best
        outcomes[best != optimum_under([], problem, horizon)] += 1
    assert outcomes[True] >= 5


def test_times_keep_their_common_divisor():
    result = bnc.solve(
        bnc.Problem([10, 10], w=[3, 1]), constraints=[Apart(distance=13)], horizon=40
    )
    assert [slot.start for slot in result.schedule] == [0, 13]


def test_deadlines_on_all_jobs_stand_in_for_the_horizon():
    assert bnc.solve(PAIR.replace(deadline=[9, 9]), constraints=[Apart()]).objective == 14
    with pytest.raises(bnc.InputError, match="--horizon"):
        bnc.solve(PAIR.replace(deadline=[9, None]), constraints=[Apart()])


def test_a_horizon_alone_is_a_deadline_for_every_job():
    problem = bnc.Problem([4, 1], r=[0, 1], w=[1, 9])
    assert [bnc.solve(problem, horizon=end).objective for end in (6, 5.5, 4)] == [24, 49, None]
    with pytest.raises(bnc.ScheduleError, match="'1' ends at 6, after the horizon of 5"):
        bnc.check(problem, bnc.solve(problem).schedule, horizon=5)


@pytest.mark.parametrize("horizon", [-1, "soon", True, float("nan"), datetime(2030, 1, 1)])
def test_a_horizon_that_is_no_time(horizon):
    with pytest.raises(bnc.InputError, match="the horizon is"):
        bnc.solve(PAIR, horizon=horizon)


def test_a_heuristic_alone_is_repaired_by_delaying_jobs():
    problem = paper(25)
    rule = Apart([j for j in range(25) if problem.w[j] >= 7], 15)
    result = bnc.solve(problem, method="ratio", constraints=[rule], horizon=400)
    assert result.status == "feasible"
    assert rule.holds(starts_of(problem, result.schedule), problem)
    assert not rule.holds(starts_of(problem, bnc.solve(problem, method="ratio").schedule), problem)


def test_a_given_schedule_must_satisfy_the_rules():
    packed = bnc.solve(PAIR).schedule
    complaint = "breaks the constraint 'apart', by starting jobs '1' at 0, '2' at 2"
    with pytest.raises(bnc.ScheduleError, match=complaint):
        bnc.check(PAIR, packed, constraints=[Apart()])
    for role in ("initial", "debug_solution"):
        with pytest.raises(bnc.InputError, match=complaint):
            bnc.solve(PAIR, constraints=[Apart()], horizon=20, **{role: packed})


def test_a_branching_rule_that_drops_schedules_is_refused():
    with pytest.raises(bnc.InputError, match="'positional' does not support side-constraints"):
        bnc.solve(PAIR, constraints=[Apart()], horizon=20, branching="positional")


def test_the_command_line(tmp_path):
    (jobs := tmp_path / "jobs.csv").write_text("p,w\n2,3\n2,1\n")
    plan, rule = tmp_path / "plan.csv", ("--constraints", APART)
    solved = run("solve", jobs, *rule, "--horizon", 20, "--json", "--output", plan)
    assert json.loads(solved.stdout)["objective"] == 14
    assert run("check", jobs, plan, *rule).exit_code == 0
    run("solve", jobs, "--output", plan)
    assert run("check", jobs, plan, *rule).exit_code == 1
    impossible = run("solve", jobs, *rule, "--horizon", 7)
    assert impossible.exit_code == 3
    assert "no schedule that ends by 7 satisfies the constraint 'apart'" in impossible.output
    assert run("solve", jobs, *rule).exit_code == 2


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("raise KeyError('oven')", "oven"),
        ("yield 'no'", "must yield bnc.Cut"),
        ("yield bnc.Cut([(99, 0, 1)], 0)", "99"),
        ("yield bnc.Cut([(0, 0, 1)], 5)", "does not violate"),
    ],
)
def test_a_faulty_class_is_named(tmp_path, body, message):
    source = f"import bnc\nclass Rule:\n name = 'mine'\n def separate(self, point):\n  {body}\n"
    (rule := tmp_path / "rule.py").write_text(source)
    jobs = INSTANCES / "small" / "n20_p5_1.csv"
    result = run("solve", jobs, "--constraints", f"{rule}:Rule", "--horizon", 200)
    assert result.exit_code == 2
    assert "'mine'" in result.stderr
    assert message in result.stderr


def test_a_node_branches_on_a_term_of_a_binding_constraint(monkeypatch):
    splits, split = [], Branching._split_term
    monkeypatch.setattr(
        Branching, "_split_term", lambda *given: splits.append(split(*given)) or splits[-1]
    )
    for seed in range(2):
        options = {"constraints": [WeightInShift(12, 14)], "horizon": 100, "cuts": "none"}
        problem = paper(9, 5, seed=seed)
        by_rule = bnc.solve(problem, branching="gub", **options)
        assert bnc.solve(problem, **options).bound == by_rule.objective
    assert any(splits)
