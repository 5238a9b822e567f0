import dataclasses
import json
import pickle

import pytest

import bnc
from bnc.model.result import Solved
from bnc.model.solution import Solution
from bnc.model.timeline import Timeline
from bnc.report.scorecard import Scorecard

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
        "terms": {"tardiness": {"value": 5, "unit": "weight·hours"}},
        "skip_costs": {},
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


def test_a_large_plan_is_not_compared():
    timeline, solved = Timeline(THREE, Solution.of_slots(THREE, PLAN)), Solved(THREE, None, False)
    assert Scorecard(timeline, solved, most_compared_jobs=2).as_dict()["file_order"] is None
    assert Scorecard(timeline, solved, most_compared_jobs=3).as_dict()["file_order"] is not None


def test_idle_time_counts_from_the_first_release():
    assert bnc.Report(bnc.Problem([1], [100]), [("1", 102, 103)]).summary["idle_time"] == 2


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
