import dataclasses
import json
import pickle
import random
from datetime import datetime, timedelta

import pytest
from samples import SHOP_KINDS, shop_problem

import bnc
from bnc.model import scorecard
from bnc.model.schedule import violations
from bnc.model.sequencing import earliest_spans

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

THREE = bnc.Problem(
    [4, 2, 1],
    [0, 0, 9],
    [1, 3, 2],
    names=list("abc"),
    due=[6, 2, None],
    setup=[0, 1, 0],
    breaks=[(5, 6)],
    objective="tardiness",
    unit="hours",
)
PLAN = [("b", 1, 3), ("a", 3, 8), ("c", 9, 10)]


def test_the_figures_of_a_small_plan():
    assert bnc.Report(THREE, PLAN).summary == {
        "objective": 5,
        "objective_name": "weighted tardiness",
        "objective_unit": "weight·hours",
        "time_unit": "hours",
        "late_jobs": 2,
        "total_lateness": 3,
        "max_lateness": 2,
        "makespan": 10,
        "idle_time": 1,
        "setup_time": 1,
        "file_order": {"feasible": True, "objective": 18, "gain": 13, "late_jobs": 1},
        "due_date_order": {"feasible": True, "objective": 5, "gain": 0, "late_jobs": 2},
    }


@pytest.mark.parametrize(
    ("changes", "name", "unit"),
    [
        ({"w": None}, "total tardiness", "hours"),
        ({"objective": "flow", "unit": None}, "weighted flow time", "weight·time units"),
        ({"objective": "late-jobs"}, "weighted late jobs", "weight"),
        ({"objective": "makespan"}, "makespan", "hours"),
        ({"objective": lambda job, end: end, "rising_from": 0}, "total cost", None),
    ],
)
def test_the_objective_has_a_name_and_a_unit(changes, name, unit):
    summary = bnc.Report(THREE.replace(**changes), PLAN).summary
    assert (summary["objective_name"], summary["objective_unit"]) == (name, unit)


def test_nothing_is_gained_over_an_order_that_breaks_a_rule():
    summary = bnc.Report(THREE.replace(deadline=[None, 3, None]), PLAN).summary
    assert (summary["file_order"]["gain"], summary["due_date_order"]["gain"]) == (None, 0)
    late_start = bnc.Problem([2, 2], [2, 0])
    summary = bnc.Report(late_start, [("2", 0, 2), ("1", 2, 4)], horizon=4).summary
    assert summary["file_order"]["feasible"] is False


def test_a_large_plan_is_not_compared(monkeypatch):
    monkeypatch.setattr(scorecard, "MOST_COMPARED_JOBS", 2)
    assert bnc.Report(THREE, PLAN).summary["file_order"] is None


def test_idle_time_counts_from_the_first_release():
    assert bnc.Report(bnc.Problem([1], [100]), [("1", 102, 103)]).summary["idle_time"] == 2


@pytest.mark.parametrize("kind", [kind for kind in SHOP_KINDS if kind != "costs"])
def test_an_order_is_feasible_and_no_job_could_start_a_step_earlier(kind):
    for seed in range(6):
        problem, order = shop_problem(seed, kind).replace(after=None), list(range(5))
        if not callable(problem.objective):
            problem = problem.replace(deadline=None)
        random.Random(seed).shuffle(order)
        spans = earliest_spans(problem, order, problem.r.tolist())
        assert not [fault for fault in violations(problem, spans) if "deadline" not in fault]
        for j, (start, end) in enumerate(spans):
            moved = ([*spans[:j], (start - 1, last), *spans[j + 1 :]] for last in range(end + 1))
            assert all(any(violations(problem, other)) for other in moved)


def test_an_order_gives_way_to_precedence_and_fixed_starts():
    problem = bnc.Problem(
        [2, 2, 1, 1], fixed_start=[None, None, 4, None], setup=[0, 0, 1, 0], after=[[4], [], [], []]
    )
    assert earliest_spans(problem, range(4), [0] * 4) == [(5, 7), (0, 2), (4, 5), (2, 3)]


def test_an_order_keeps_to_shifts_for_months():
    monday = datetime(2027, 3, 1, 8)
    problem = bnc.Problem([1] * 9, [monday] * 9, unit="hours", shifts="mon 08:00-09:00")
    last = earliest_spans(problem, range(9), [0] * 9)[-1][0]
    assert problem.units.shown_time(last) == monday + timedelta(weeks=8)


def test_a_result_knows_the_problem_that_was_solved():
    result = bnc.solve(THREE, objective="makespan", horizon=20, method="ratio")
    assert bnc.Report(pickle.loads(pickle.dumps(result))).summary["objective_name"] == "makespan"
    assert "deadline" not in result.to_frame()
    assert json.loads(json.dumps(dataclasses.asdict(result)))["objective"] == result.objective


def test_a_result_of_a_lambda_can_still_be_pickled():
    result = bnc.solve(bnc.Problem([1], objective=lambda job, end: end, rising_from=0))
    assert pickle.loads(pickle.dumps(result)) == result
    assert list(result.to_frame()["end"]) == [1]


def test_there_is_no_report_without_a_schedule():
    with pytest.raises(bnc.InputError, match="status is infeasible"):
        bnc.solve(bnc.Problem([2], deadline=[1])).to_frame()
    with pytest.raises(bnc.InputError, match="a problem and a schedule"):
        bnc.Report(THREE)
