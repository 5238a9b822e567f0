import pickle
from datetime import date, datetime, timedelta
from fractions import Fraction

import pytest
from machine_samples import machine_arguments

import bnc
from bnc.engine.run import Run
from bnc.model.machines import machine_kinds
from bnc.model.parts import independent_parts, part_of
from bnc.model.problem import arguments_of, on_each_machine

SHOP = bnc.Problem(
    [{"A": 2, "B": 4}, 3, 1],
    names=["a", "b", "c"],
    family=["x", "y", "y"],
    setups={"x": {"y": 1}},
    breaks=[(20, 21)],
    machines=["A", {"name": "B", "breaks": [(4, 6)], "setups": {"x": {"y": 2}}}],
    eligible=[None, None, ["B"]],
)


def faults(*rows):
    try:
        bnc.check(SHOP, rows)
    except bnc.ScheduleError as error:
        return list(error.violations)
    return []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"machines": 0}, "must be 1 to 200"),
        ({"machines": 10**12}, "must be 1 to 200"),
        ({"machines": "AB"}, "their number or a list"),
        ({"machines": True}, "their number or a list"),
        ({"machines": ["A", "A"]}, "two machines are named 'A'"),
        ({"machines": [{"breaks": []}]}, r"machines\[0\] has no name"),
        ({"machines": [{"name": "A", "speed": 2}]}, "machine 'A' has 'speed'"),
        ({"machines": ["A", {"name": "B", "breaks": [(3, 1)]}]}, r"machine 'B': breaks\[0\] ends"),
        ({"machines": 2, "eligible": [["3"]]}, "job '1' names the machine '3', but .* '1', '2'"),
        ({"eligible": [["A"]]}, "no machines are listed"),
        ({"p": [{"A": 1}]}, "no machines are listed"),
        ({"machines": 2, "eligible": [[]]}, "job '1' can run nowhere: its list"),
        ({"machines": 2, "p": [{"1": None}]}, "job '1' can run nowhere: it has no time on any"),
        ({"machines": 2, "p": [{1: 2}], "eligible": [2]}, "it has no time on '2'"),
        ({"machines": 2, "p": [{1: -2}]}, r"machine '1': p\[0\] is -2"),
        ({"machines": 2, "p": [[1, 2, 3]]}, "a list of 3 times"),
    ],
)
def test_bad_machines_are_refused_with_the_place(arguments, message):
    with pytest.raises(bnc.InputError, match=message):
        bnc.Problem(**{"p": [1]} | arguments)


def test_one_machine_is_no_different_from_none():
    one = bnc.Problem([{"A": 2}], machines=[{"name": "A", "breaks": [(0, 1)]}], eligible=["A"])
    assert arguments_of(one) == arguments_of(bnc.Problem([2], breaks=[(0, 1)]))
    assert bnc.solve(one).schedule == (bnc.Slot("1", 1, 3),)


def test_a_machines_breaks_add_to_the_shops_and_its_set_ups_replace_them():
    a, b = on_each_machine(SHOP)
    assert (a.breaks, b.breaks) == (((20, 21),), ((4, 6), (20, 21)))
    assert (a.setups[0][1], b.setups[0][1]) == (1, 2)
    assert (a.p.tolist(), b.p.tolist(), SHOP.p.tolist()) == ([2, 3, 0], [4, 3, 1], [2, 3, 1])


def test_the_steps_hold_the_numbers_of_every_machine():
    machines = ["A", {"name": "B", "breaks": [(0, 0.2)]}]
    problem = bnc.Problem([{"A": 1, "B": 0.25}], machines=machines)
    assert problem.units.time == Fraction(1, 20)
    assert bnc.solve(problem).schedule == (bnc.Slot("1", 0.2, 0.45, "B"),)


def test_a_day_ends_at_midnight_if_any_machine_has_shifts():
    machines = ["A", {"name": "B", "shifts": "mon-fri 08:00-16:00"}]
    given = {"unit": "hours", "start": datetime(2027, 3, 1), "due": [date(2027, 3, 1)]}
    assert bnc.Problem([timedelta(hours=1)], machines=machines, **given).due == (24,)


def test_a_job_that_may_not_pause_needs_only_one_machine_with_a_shift_that_holds_it():
    short = {"name": "A", "shifts": "mon-fri 08:00-12:00"}
    given = {"unit": "hours", "start": datetime(2027, 3, 1), "pausable": [False]}
    assert bnc.solve(bnc.Problem([6], machines=[short, "B"], **given)).schedule[0].machine == "B"
    with pytest.raises(bnc.InputError, match="the longest shift has 4"):
        bnc.Problem([6], machines=[short, "B"], eligible=["A"], **given)


@pytest.mark.parametrize("seed", range(30))
def test_a_problem_can_be_stated_again(seed):
    problem = bnc.Problem(**machine_arguments(seed))
    for again in (problem.replace(), pickle.loads(pickle.dumps(problem))):
        pairs = zip(on_each_machine(problem), on_each_machine(again), strict=True)
        assert all(arguments_of(a) == arguments_of(b) for a, b in pairs)


def test_machines_that_nothing_tells_apart_are_one_kind():
    problem = bnc.Problem([{"A": 1, "B": 2, "C": 1}, 0], machines=list("ABCD"))
    assert [kind.machines for kind in machine_kinds(problem)] == [(0, 2), (1,), (4,)]


def test_a_slot_has_its_machine_beside_its_three_values():
    slot = bnc.Slot("a", 0, 2, machine="B")
    assert tuple(slot) == slot == ("a", 0, 2) and slot != bnc.Slot("a", 0, 2, "A")
    assert pickle.loads(pickle.dumps(slot)).machine == slot._replace(end=3).machine == "B"
    assert repr(bnc.Slot("a", 0, 2)) == "Slot(job='a', start=0, end=2)"


def test_the_check_judges_each_job_by_its_own_machine():
    a, b, c = ("a", 0, 2, "A"), ("b", 3, 6, "A"), ("c", 0, 1)
    assert faults(a, b, c) == []
    assert faults(("a", 0, 4, "B"), b, ("c", 7, 8)) == [
        "on machine 'B', job 'c' needs a set-up of 2 after 'a', but has only 1 for it"
    ]
    assert faults(a, ("b", 3, 6, "B"), c) == [
        "on machine 'B', job 'b' runs from 3 to 6, which holds 1 of work, but takes 3",
        "on machine 'B', job 'b' ends at 6, when the machine is off",
    ]
    assert faults(a, b, ("c", 9, 10, "A")) == ["job 'c' cannot run on machine 'A'"]
    assert faults(a, b[:3], c) == ["job 'b' has no machine"]
    assert faults(a, (*b[:3], "Z"), c) == [
        "job 'b' is on machine 'Z', but the machines are 'A', 'B'"
    ]


@pytest.mark.parametrize("objective", ["tardiness", "earliness-tardiness"])
def test_a_part_needs_no_due_date_of_its_own(objective):
    fields = {"due": [1, None], "skip_cost": [4, 4], "eligible": ["A", "B"]}
    problem = bnc.Problem([1, 2], machines=["A", "B"], objective=f"2*{objective}", **fields)
    assert Run(part_of(problem, independent_parts(problem)[1])).problem.names == ("2",)


@pytest.mark.parametrize("machines", [None, 2])
@pytest.mark.parametrize("shifts", ["mon-fri 08:00-12:00", "2027-03-01 08:00-12:00"])
def test_an_optional_job_that_fits_no_shift_is_left_out(shifts, machines):
    given = {"unit": "hours", "start": datetime(2027, 3, 1), "pausable": [False] * 3}
    given |= {"shifts": shifts, "machines": machines, "after": [[], [], ["1"]]}
    problem = bnc.Problem([6, 2, 1], skip_cost=[500, None, 300], **given)
    result = bnc.solve(problem)
    assert (result.status, result.objective, result.skipped) == ("optimal", 810, ("1", "3"))
    assert bnc.Report(result).summary["objective"] == bnc.check(problem, result.schedule) == 810
    assert bnc.solve(problem, replan=result, now=datetime(2027, 3, 1, 7)).objective == 810
    with pytest.raises(bnc.InputError, match="the longest shift has 4"):
        problem.replace(skip_cost=[500, None, None])
