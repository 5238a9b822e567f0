"""Shifts, breaks, set-ups, pins, side constraints and threads."""

import json
from datetime import datetime
from pathlib import Path

import pytest
from commands import run
from samples import INSTANCES

import bnc

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

STORED = Path(__file__).parent / "stored" / "format-2"
THREE = bnc.Problem(p=[3, 5, 2], r=[0, 1, 4], w=[1, 4, 2], due=[5, 6, 9])
MATRIX = [[0, 1, 4], [3, 0, 2], [2, 5, 0]]
FRIDAY = datetime(2027, 3, 5, 8)


class NotBefore:
    """The first job waits."""

    name = "not-before"

    def __init__(self, step=9):
        self.step = step

    def separate(self, point):
        if point.x[0, : self.step].sum() > 0.001:
            yield bnc.Cut([(0, self.step, point.x.shape[1])], rhs=1, sense=">=")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "three.csv").write_text("p,r,w,due\n3,0,1,5\n5,1,4,6\n2,4,2,9\n")
    (tmp_path / "rule.py").write_text(
        "import bnc\n"
        "class NotBefore:\n"
        "    name = 'not-before'\n"
        "    def __init__(self, step): self.step = step\n"
        "    def separate(self, point):\n"
        "        if point.x[0, : self.step].sum() > 0.001:\n"
        "            yield bnc.Cut([(0, 0, self.step)], rhs=0)\n"
    )
    return tmp_path


def record(*words, exit_code=0):
    done = run(*words, "--json")
    assert done.exit_code == exit_code, done.output
    return json.loads(done.stdout)


@pytest.mark.parametrize(
    ("changes", "value"),
    [
        ({"objective": "makespan"}, 10),
        ({"objective": "max-lateness"}, 2),
        ({"breaks": [(4, 6)]}, 65),
        ({"breaks": [(4, 6)], "pausable": [True, False, True]}, 71),
        ({"setup": [1, 0, 2]}, 58),
        ({"setups": MATRIX}, 59),
        ({"setups": MATRIX, "initial_setups": [0, 3, 0]}, 65),
        ({"setups": MATRIX, "objective": "makespan"}, 13),
        ({"family": ["a", "a", "b"], "setups": {"a": {"b": 2}, "b": {"a": 1}}}, 58),
        ({"fixed_start": [2, None, None]}, 67),
    ],
)
@pytest.mark.parametrize("method", ["auto", "branch-and-cut"])
def test_each_rule_of_a_shop(changes, value, method):
    result = bnc.solve(problem := THREE.replace(**changes), method=method)
    assert (result.status, result.objective, result.bound) == ("optimal", value, value)
    assert bnc.check(problem, result.schedule) == value


def test_a_problem_shows_its_shop_in_steps():
    problem = bnc.Problem(
        [7.5, 2],
        [FRIDAY, FRIDAY],
        unit="hours",
        shifts="mon-fri 08:00-16:00",
        breaks=[(datetime(2027, 3, 5, 12), datetime(2027, 3, 5, 13))],
        pausable=[True, False],
        family=["white", "black"],
        setups={"white": {"black": 0.5}, "black": {"white": 2}},
        initial_setups={"black": 1},
        setup=[0, 0.5],
        fixed_start=[FRIDAY, None],
    )
    assert (problem.shifts, problem.breaks) == (("mon-fri 08:00-16:00",), ((8, 10),))
    assert (problem.pausable, problem.family) == ((True, False), ("white", "black"))
    assert (problem.setups, problem.initial_setups) == (((0, 1), (4, 0)), (0, 2))
    assert (problem.setup, problem.fixed_start) == ((0, 1), (0, None))
    assert bnc.solve(problem).schedule == (
        ("1", FRIDAY, datetime(2027, 3, 8, 8, 30)),
        ("2", datetime(2027, 3, 8, 9, 30), datetime(2027, 3, 8, 11, 30)),
    )


def test_reading_a_shop_from_python_and_from_the_command_line(folder):
    openpyxl = pytest.importorskip("openpyxl")
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Friday")
    for row in [("job", "Kiln time", "Glaze", "r", "due"), ("vase", 9, "red", 46451, 46451)]:
        sheet.append(row)
    book.save("kiln.xlsx")
    (folder / "off.csv").write_text("date\n2027-03-08\n")
    (folder / "glazes.csv").write_text("from,to,time\nstart,red,1\n")
    problem = bnc.read(
        "kiln.xlsx",
        objective="tardiness",
        unit="hours",
        column={"p": "Kiln time", "family": "Glaze"},
        sheet="Friday",
        dates="serial",
        day_end="12:00",
        shifts=["mon-fri 08:00-16:00"],
        breaks="off.csv",
        setups="glazes.csv",
    )
    assert bnc.solve(problem).schedule == (
        ("vase", datetime(2027, 3, 5, 9), datetime(2027, 3, 9, 10)),
    )
    words = (
        *("kiln.xlsx", "--objective", "tardiness", "--unit", "hours", "--sheet", "Friday"),
        *("--column", "p=Kiln time", "--column", "family=Glaze", "--dates", "serial"),
        *("--day-end", "12:00", "--shifts", "mon-fri 08:00-16:00"),
        *("--breaks", "off.csv", "--setups", "glazes.csv"),
    )
    solved = record("solve", *words, "--threads", 2, "--output", "plan.csv")
    assert solved["objective"] == record("check", *words, "plan.csv")["objective"] == 94
    slot = {"due": "2027-03-05T12:00:00", "lateness": 94, "setup": 1, "pause": 88}
    assert solved["schedule"][0].items() >= slot.items()
    assert record("bound", *words)["lp"] == pytest.approx(94)


def test_pins_that_clash_are_named(folder):
    (folder / "pins.csv").write_text("job,p,fixed_start\nA,3,2\nB,1,4\nC,1,\n")
    refusal = record("solve", "pins.csv", exit_code=3)
    assert (refusal["status"], sorted(refusal["conflict"])) == ("infeasible", ["A", "B"])
    assert refusal["note"] == "job 'B' is fixed at 4, but 'A' is fixed from 2 to 5"


def test_side_constraints_and_the_horizon():
    result = bnc.solve(THREE, constraints=[NotBefore()], horizon=20)
    assert (result.status, result.objective) == ("optimal", 52)
    assert bnc.check(THREE, result.schedule, constraints=[NotBefore()], horizon=20) == 52
    assert bnc.Report(THREE, result.schedule, constraints=[NotBefore()], horizon=20).summary
    with pytest.raises(bnc.ScheduleError) as refusal:
        bnc.check(THREE, result.schedule, constraints=[NotBefore(10)])
    assert len(refusal.value.violations) == 1 and "not-before" in refusal.value.violations[0]
    assert bnc.solve(THREE, horizon=10).objective == 55
    impossible = bnc.solve(THREE, constraints=[NotBefore()], horizon=11)
    assert impossible.status == "infeasible" and "not-before" in impossible.note


def test_side_constraints_on_the_command_line(folder):
    rule = "--constraints", "rule.py:NotBefore(step=9)", "--horizon"
    assert record("solve", "three.csv", *rule, 20, "--output", "plan.csv")["objective"] == 52
    assert record("check", "three.csv", "plan.csv", *rule, 20)["feasible"] is True
    assert len(record("check", "three.csv", "plan.csv", *rule, 11, exit_code=1)["violations"]) == 1
    assert record("solve", "three.csv", *rule, 11, exit_code=3)["status"] == "infeasible"
    assert run("solve", "three.csv", *rule[:2]).exit_code == 2


def test_a_plugin_sees_a_shop_once_it_declares_its_features():
    points, shop = [], THREE.replace(setups=MATRIX, breaks=[(4, 6)], objective="makespan")

    class Silent:
        name, when = "in-order", "start"

        def propose(self, point):
            points.append(point)
            yield [0, 1, 2]

    class Declaring(Silent):
        supported_features = (
            *("release-dates", "deadlines", "precedence", "zero-lengths", "zero-length-precedence"),
            *("nonlinear-costs", "falling-costs", "arbitrary-costs", "breaks", "setups"),
            *("min-max", "fixed-starts", "side-constraints"),
        )

    with pytest.raises(bnc.InputError, match="'in-order' does not support"):
        bnc.solve(shop, method=Silent())
    assert bnc.solve(shop, method=Declaring()).objective == 15
    setups, clock, units = points[0].setups, points[0].wall_clock, points[0].units
    assert (setups.time(0, 2), setups.time(-1, 2), units.time, units.weight) == (4, 0, 1, 1)
    assert (clock.start_at(4), clock.end_at(4), clock.worked(7)) == (6, 4, 5)


@pytest.mark.parametrize("threads", [None, 1, 2])
def test_any_number_of_threads_proves_the_same(threads):
    result = bnc.solve(bnc.read(INSTANCES / "release" / "n50_R0.6.csv"), threads=threads)
    assert (result.status, result.objective) == ("optimal", 266165)


def test_generate_draws_the_shops_that_it_drew(folder):
    for name, words in {
        "families.json": "--jobs 6 --objective tardiness --slack 0.4 --setups family --families 2 "
        "--max-setup 4 --shift-length 12 --break-length 5 --unpausable 0.5 --seed 1",
        "matrix.json": "--distribution cicirello --jobs 5 --tightness 0.9 --due-range 0.25 "
        "--severity 0.5 --seed 2",
        "own-setups.csv": "--jobs 5 --objective earliness-tardiness --setups job --max-setup 3 "
        "--seed 1",
    }.items():
        assert run("generate", *words.split(), "--output", name).exit_code == 0
        assert (folder / name).read_text() == (STORED / name).read_text()
