import json
import math
import random
from datetime import datetime
from fractions import Fraction

import pytest
from commands import run
from oracles import shop_optimum
from samples import SHOP_KINDS, shop_problem

import bnc
from bnc.engine.infeasibility.clashes import clashes
from bnc.formats.jobs.writer import as_json
from bnc.lab.peers import run_peer

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")
FLOW = bnc.Problem(
    [3, 2, 2], r=[0, 1, 0], w=[1, 5, 1], objective="flow", fixed_start=[None, 4, None]
)


def pinned_problem(seed, kind):
    draw, problem = random.Random(seed), shop_problem(seed, kind, 4, breaks=0.4, setups=0.4)
    starts = [int(r) + draw.randint(0, 9) if draw.random() < 0.35 else None for r in problem.r]
    return problem.replace(fixed_start=starts)


def compare_with_brute_force(seed, kind):
    problem = pinned_problem(seed, kind)
    best, result = shop_optimum(problem), bnc.solve(problem)
    assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best)
    assert best is None or not clashes(problem)


@pytest.mark.parametrize("kind", SHOP_KINDS)
def test_pins_against_brute_force(kind):
    for seed in range(4):
        compare_with_brute_force(seed, kind)


def keeps_pins_at_a_resolution(seed):
    """Whether a schedule was found. The solver's own check raises if it breaks a rule."""
    draw = random.Random(seed)
    kind = draw.choice(["flow", "tardiness", "earliness-tardiness", "makespan"])
    problem = shop_problem(seed, kind, 5, breaks=0.4, setups=0.4).replace(deadline=None)
    starts = {slot.job: slot.start for slot in bnc.solve(problem, time_limit=0).schedule}
    pins = [starts[name] if draw.random() < 0.5 else None for name in problem.names]
    coarse = problem.replace(fixed_start=pins, resolution=draw.choice([2, 3, Fraction(3, 2)]))
    result = bnc.solve(coarse)
    assert result.status != "infeasible"
    return bool(result.schedule) and bnc.check(coarse, result.schedule) == result.objective


def test_pins_off_a_coarse_grid_keep_their_true_times():
    assert sum(map(keeps_pins_at_a_resolution, range(20))) >= 8
    problem = bnc.Problem([1.1, 0.4, 2], fixed_start=[2.3, 3.4, None], resolution=1)
    assert [slot.start for slot in bnc.solve(problem).schedule] == [0, 2.3, 3.4]


def test_flow_time_counts_from_the_true_release_everywhere(tmp_path):
    assert bnc.solve(FLOW).objective == 36
    assert bnc.solve(FLOW, method="branch-and-cut").objective == 36
    assert 25 < bnc.bound(FLOW, "preemptive") <= bnc.bound(FLOW, "lp") <= 36
    settings = {"options": {"peer": "scip"}, "memory_limit": 1, "time_limit": 60}
    assert run_peer(FLOW, settings)["objective"] == 36
    (jobs := tmp_path / "jobs.json").write_text(as_json(FLOW))
    model = tmp_path / "model.lp"
    assert run("solve", jobs, "--objective", "flow", "--write-model", model).exit_code == 0
    from pyscipopt import Model

    scip = Model()
    scip.hideOutput()
    scip.readProblem(str(model))
    scip.optimize()
    assert round(scip.getObjVal()) == 36


def test_a_heuristic_keeps_pins_and_claims_no_guarantee():
    result = bnc.solve(bnc.Problem([1, 1], fixed_start=[50, None]), method="alpha")
    assert (result.schedule[1].start, result.guarantee) == (50, None)


def test_the_check_knows_pins():
    with pytest.raises(bnc.ScheduleError, match="'2' starts at 5, but its start is fixed at 4"):
        bnc.check(FLOW, [("1", 0, 3), ("2", 5, 7), ("3", 3, 5)])


@pytest.mark.parametrize(
    ("fields", "conflict", "reason"),
    [
        ({"fixed_start": [2, 4]}, "AB", "'B' is fixed at 4, but 'A' is fixed from 2 to 5"),
        ({"r": [3, 0]}, "A", "'A' is fixed at 2, before its release at 3"),
        ({"deadline": [4, None]}, "A", "so it ends at 5, but must end by 4"),
        ({"breaks": [(2, 3)]}, "A", "when the machine is off"),
        ({"breaks": [(3, 4)], "pausable": [False, True]}, "A", "may not pause"),
        ({"after": [["B"], []]}, "BA", "comes after 'B', which cannot end before 3"),
        ({"setup": [3, 0]}, "A", "too little time for its set-up"),
        ({"fixed_start": [2, 6], "setup": [0, 2]}, "AB", "only 1 for its set-up of 2 after 'A'"),
    ],
)
def test_pins_that_clash_are_named(fields, conflict, reason):
    problem = bnc.Problem([3, 3], names=["A", "B"], **{"fixed_start": [2, None]} | fields)
    result = bnc.solve(problem)
    assert (result.status, result.conflict) == ("infeasible", tuple(conflict))
    assert reason in result.note
    if not (problem.setup or problem.breaks):
        assert bnc.bound(problem) == math.inf


def test_a_job_between_two_pins_can_shorten_their_setup():
    problem = bnc.Problem([1] * 3, setups={"1": {"2": 9}, "3": {}}, fixed_start=[0, 2, None])
    assert [slot.job for slot in bnc.solve(problem).schedule] == ["1", "3", "2"]


def test_a_pin_that_leaves_no_room_is_named():
    done = run("solve", "-", input="job,p,deadline,fixed_start\nA,3,,2\nB,3,6,\nC,1,,\n")
    assert done.exit_code == 3
    assert "jobs 'A', 'B' cannot all fit, with the fixed start of 'A'" in done.stderr


def test_a_pin_is_a_date_or_a_clock_time_as_the_file_has_them():
    text = "job,Duration (h),Release,Fixed start\nA,1,{0}08:00,\nB,2,{0}08:00,{0}08:30\n"
    for day, first in (("2027-03-01 ", datetime(2027, 3, 1, 8, 30).isoformat()), ("", 8.5)):
        done = run("solve", "-", "--json", input=text.format(day))
        assert json.loads(done.stdout)["schedule"][0] | {"end": 0} == {
            "job": "B",
            "start": first,
            "end": 0,
        }
