import json
from fractions import Fraction

import pytest
from commands import run
from goal_oracle import goal_values
from goal_samples import goal_arguments
from tables import read_table, refusal

import bnc
from bnc.formats.jobs.writer import as_csv, as_json, beyond_csv
from bnc.model.problem import arguments_of, as_given

JOBS = {"jobs": [{"p": 2, "due": 1, "skip_cost": 5}, {"p": 1, "due": 1, "setup": 1}]}


def orders(heading, *cells):
    return f"job;p;{heading}\n" + "".join(f"{k};2;{cell}\n" for k, cell in enumerate(cells, 1))


def test_a_job_without_a_skip_cost_must_run(tmp_path):
    problem, notes = read_table(
        tmp_path, orders("Skip cost (€)", "1.200,50 €", "", "-", "EUR 3", 0)
    )
    assert as_given(problem, "skip_cost") == [Fraction("1200.5"), None, None, 3, 0] and not notes


@pytest.mark.parametrize(
    "heading", ["Rejection penalty", "Cost of declining", "cost_if_skipped", "Skip cost (€/day)"]
)
def test_another_heading_makes_jobs_optional_with_a_note(tmp_path, heading):
    problem, notes = read_table(tmp_path, orders(heading, 4, ""))
    assert problem.skip_cost == (4, None)
    assert "may be left out" in notes and notes.endswith("--column skip_cost=")


@pytest.mark.parametrize("heading", ["Revenue", "Margin", "Reject cost", "Outsourcing cost"])
def test_money_alone_makes_no_job_optional(tmp_path, heading):
    problem, notes = read_table(tmp_path, orders(heading, 4, 5))
    assert problem.skip_cost is None and "leaving a job out, and that is allowed, give" in notes
    chosen = read_table(tmp_path, orders(heading, 4, 5), column={"skip_cost": heading})
    assert chosen.values("skip_cost") == [4, 5]


def test_a_penalty_is_still_a_weight(tmp_path):
    problem, notes = read_table(tmp_path, orders("Penalty", 4, 5))
    assert problem.skip_cost is None and "as the weight" in notes


def test_a_zero_that_may_stand_for_an_empty_cell_gets_a_note(tmp_path):
    assert (
        "job '2' may be left out for nothing"
        in read_table(tmp_path, orders("skip_cost", 4, 0)).notes
    )


@pytest.mark.parametrize(
    ("jobs", "fault"),
    [
        (
            orders("skip_cost", 1, -2),
            "line 3, column 3 (skip_cost): the skip cost '-2' must be zero",
        ),
        (orders("skip_cost", 1, "never"), "must be a number; for none, leave the cell empty"),
        (orders("skip_cost;fixed_start", "1;", "2;5"), "line 3, column 3 (skip_cost): job '2' has"),
        (json.dumps(JOBS | {"then": ["flow", "slow"]}), "column 97: unknown objective 'slow'"),
        (json.dumps(JOBS | {"then": 3}), "expected an objective like"),
        (json.dumps(JOBS | {"setup_after_release": "no"}), "must be true or false"),
    ],
)
def test_bad_input_is_refused_in_its_place(tmp_path, jobs, fault):
    assert fault in refusal(tmp_path, jobs)


@pytest.mark.parametrize(
    ("words", "fault"),
    [
        (["--objective", "flow + setups"], "--objective: unknown term 'setups'"),
        (["--then", "0*flow"], "--then: the factor of flow"),
        (["--objective", "1e+3*flow + 0*flow"], "is '0', but"),
        (["--objective", "flow + setup-time/60"], "give each its own factor"),
        (["--objective", "flow, setup-time"], "for goals in order, give --then"),
        (["--objective", "makespan + flow"], "give the other goals with --then"),
    ],
)
def test_a_bad_objective_fails_once(words, fault):
    result = run("solve", "one.csv", "two.csv", *words)
    assert result.exit_code == 2 and result.stderr.count("Error") == 1 and fault in result.stderr


@pytest.mark.parametrize(
    ("options", "note"),
    [
        ({"objective": "flow + skip-cost"}, "skip-cost is always 0, since every job must run"),
        ({"then": "setup-cost"}, "give --setup-costs FILE"),
        ({"then": ["flow", "changeovers"]}, "give --setups FILE"),
        ({"setup_after_release": True}, "--setup-after-release has no effect"),
    ],
)
def test_an_option_without_its_data_gets_a_note(tmp_path, options, note):
    assert note in read_table(tmp_path, "p\n1\n", **options).notes


def test_the_options_overrule_the_goals_in_a_file(tmp_path):
    stated = {"objective": "tardiness", "then": ["flow"], "setup_after_release": True}
    given = {"objective": "flow", "then": (), "setup_after_release": False}
    problem, _ = read_table(tmp_path, text := json.dumps(JOBS | stated))
    assert arguments_of(problem).items() >= (stated | {"then": ("flow",)}).items()
    problem, notes = read_table(tmp_path, text, **given)
    assert arguments_of(problem).items() >= given.items() and 'in place of its "then"' in notes


def test_an_objective_in_an_earlier_file_is_still_left_out(tmp_path):
    problem, notes = read_table(tmp_path, json.dumps(JOBS | {"objective": "tardiness"}))
    assert problem.objective == "completion" and "give --objective" in notes


def test_a_written_problem_comes_back_with_the_same_optima(tmp_path):
    for seed in range(40):
        problem = bnc.Problem(**(given := goal_arguments(seed, 4, listed=0)))
        is_new = '"bnc_format": 3' in (text := as_json(problem))
        again, _ = read_table(tmp_path, text, objective=None if is_new else problem.objective)
        read = {key: x for key, x in arguments_of(again).items() if key in given}
        read["after"] = given.get("after")
        read["family"] = again.family or given["family"]
        assert goal_values(read | {"earliness_weight": given["earliness_weight"]}) == goal_values(
            given
        ), seed
        assert (again.objective, again.then) == (problem.objective, problem.then)


@pytest.mark.parametrize(
    "new",
    [
        {"objective": "2*flow"},
        {"objective": "changeovers"},
        {"then": "flow"},
        {"setup_after_release": True},
        {"initial_setup_costs": [1, 2]},
        {"initial_setups": ["x", 0]},
    ],
)
def test_only_format_3_holds_the_new(new):
    problem = bnc.Problem([1, 2], **new)
    assert json.loads(as_json(problem))["bnc_format"] == 3
    with pytest.raises(bnc.InputError, match="only JSON holds"):
        as_csv(problem)


def test_a_family_that_may_not_follow_itself_comes_back(tmp_path):
    problem = bnc.Problem([1, 2], family=["a", "a"], setups={"a": {"a": "x"}})
    assert read_table(tmp_path, as_json(problem)).problem._forbidden == problem._forbidden != ()


def test_skip_costs_fit_in_csv_and_earlier_formats_stay(tmp_path):
    problem = bnc.Problem([1, 2], skip_cost=[None, 0.5])
    assert beyond_csv(problem) is None and json.loads(as_json(problem))["bnc_format"] == 3
    assert read_table(tmp_path, as_csv(problem)).values("skip_cost") == [None, 0.5]
    assert json.loads(as_json(bnc.Problem([1], objective="flow"))).keys() == {"jobs"}
    assert json.loads(as_json(bnc.Problem([1], setup=[1])))["bnc_format"] == 2


def test_a_column_of_setup_costs_is_not_suggested_as_the_weight(tmp_path):
    notes = read_table(tmp_path, orders("Changeover cost", 4, 5)).notes
    assert "--setup-costs FILE" in notes and "weight" not in notes


def test_a_second_objective_overrules_with_a_note():
    words = ("--objective", "flow", "--objective", "makespan", "--json")
    done = run("solve", "-", *words, input="p\n1\n2\n")
    assert json.loads(done.stdout)["objective"] == 3 and "or give --then" in done.stderr


def test_a_schedule_cannot_both_run_a_job_and_leave_it_out(tmp_path):
    (tmp_path / "plan.csv").write_text("job,start,end\nA,0,1\nB,,\nA,,\n")
    with pytest.raises(bnc.InputError, match=r"line 4, column 1.*'A' is left out here"):
        bnc.read_schedule(tmp_path / "plan.csv")


def test_a_forbidden_change_stays_with_its_table(tmp_path):
    costs = {"setup_costs": {"a": {"a": "x", "b": "x"}}, "initial_setup_costs": {"b": "x"}}
    problem = bnc.Problem([1] * 3, family=["a", "a", "b"], setups={"b": {"a": "x"}}, **costs)
    problem = problem.replace(w=[2] * 3)
    again = read_table(tmp_path, as_json(problem)).problem
    assert arguments_of(again)["setup_costs"]["a"] == {"a": "x", "b": "x"}
    assert len(problem.replace(setups={"b": {"a": 1}})._forbidden) == 3
    assert len(problem.replace(**dict.fromkeys(costs))._forbidden) == 1
