"""Calendars and set-ups by machine, and instances and plans that are written and read back."""

import json
from datetime import date, datetime

import pytest
from commands import run
from machine_samples import machine_arguments
from tables import read_table, refusal

import bnc
from bnc.formats.jobs.writer import as_csv, as_json
from bnc.model.problem import arguments_of, on_each_machine
from bnc.report.records import write_record

JOBS = "job,p,family,Machine\na,3,x,A\nb,4,y,\nc,2,z,\n"
DATED = {"start": "2027-03-01", "unit": "hours"}
CALENDAR = "Machine,date,working\n" + "".join(
    f"{name},2027-03-0{day},{'no' if (name, day) in (('A', 2), ('B', 1)) else 'yes'}\n"
    for name in "AB"
    for day in (1, 2, 3)
)
PAIRS = "machine,from,to,time\n,x,y,1\n,y,z,3\n,z,y,3\nB,y,z,9\n"
MATRICES = "Line,from,x,y,z\nA,x,0,1,2\nA,y,3,0,4\nA,z,5,6,0\nB,y,,0,7\nB,z,,8,0\n"
SHIFTS = "Line,days,start,end\nA,mon-fri,08:00,16:00\nB,sat,6:00,12:00\nB,sun,,\n"


def beside(folder, option, text):
    (folder / "side.csv").write_text(text)
    return {option: folder / "side.csv"}


def on_each(folder, option, text, **options):
    reading = read_table(folder, JOBS, machines="A,B", **beside(folder, option, text), **options)
    return [arguments_of(each)[option] for each in on_each_machine(reading.problem)], reading.notes


def test_breaks_by_machine(tmp_path):
    text = 'Machine,start,end\nA,1,2\n,5,6\n"A,B",8,9\n'
    assert on_each(tmp_path, "breaks", text)[0] == [[(1, 2), (5, 6), (8, 9)], [(5, 6), (8, 9)]]
    alone = read_table(tmp_path, JOBS, **beside(tmp_path, "breaks", text))
    assert len(alone.problem.breaks) == 3 and "side.csv: ignoring 'Machine'" in alone.notes


def test_a_calendar_may_differ_by_machine(tmp_path):
    assert on_each(tmp_path, "breaks", CALENDAR, **DATED)[0] == [[(24, 48)], [(0, 24)]]


def test_pairs_of_a_machine_overrule_those_for_all(tmp_path):
    (a, b), _ = on_each(tmp_path, "setups", PAIRS)
    assert (a["y"]["z"], b["y"]["z"], b["z"]["y"]) == (3, 9, 3)


def test_a_matrix_needs_only_the_families_that_run_there(tmp_path):
    (a, b), notes = on_each(tmp_path, "setups", MATRICES.replace("from,x", "from,X"))
    assert (a["z"], b["z"], notes) == ({"x": 5, "y": 6, "z": 0}, {"x": 0, "y": 8, "z": 0}, "")
    notes = on_each(
        tmp_path, "setups", MATRICES.replace("A,", "C,").replace("B,", "A,").replace("C,", "B,")
    )[1]
    assert "taking 0 where there is no set-up time" in notes


def test_a_note_on_the_whole_table_comes_once(tmp_path):
    assert on_each(tmp_path, "setups", MATRICES, unit="hours")[1].count("in hours") == 1


def test_the_corner_of_one_matrix_is_no_column_of_machines(tmp_path):
    (a, b), _ = on_each(tmp_path, "setups", "Machine,x,y,z\nx,0,1,2\ny,3,0,4\nz,5,6,0\n")
    assert a == b and a["y"]["z"] == 4


def test_shifts_by_machine_give_a_due_day_its_end(tmp_path):
    assert on_each(tmp_path, "shifts", SHIFTS, **DATED)[0] == [
        ["mon-fri 08:00-16:00"],
        ["sat 6:00-12:00"],
    ]
    options = beside(tmp_path, "shifts", SHIFTS) | DATED
    reading = read_table(tmp_path, "p,due\n1,2027-03-01\n", machines="A,B", **options)
    assert reading.values("due") == [24]


@pytest.mark.parametrize(
    ("option", "text", "machines", "message"),
    [
        ("breaks", CALENDAR, None, "or give --machines"),
        ("setups", PAIRS, None, "or give --machines"),
        ("setups", MATRICES, None, "a second row"),
        ("shifts", SHIFTS, None, "give --machines A,B"),
        ("shifts", SHIFTS, "A,B,C", "no hours for machine 'C'"),
        ("shifts", SHIFTS + "C,mon,,\n", "A,B,C", "machine 'C' has no shift"),
        ("shifts", "days,start,end\n,8:00,9:00\n", None, "days of the week"),
        (
            "breaks",
            "Machine,start,end\nLine A,1,2\n",
            "A,B",
            "line 2, column 1 (Machine): the machine",
        ),
        ("breaks", "Machine,start,end\nLine 01,1,2\n", "A,L1", "'Line 01' is not listed"),
        ("breaks", "Machine,start,end\nLagre,1,2\n", "A,Large", "'Lagre' is not listed"),
        ("shifts", SHIFTS, "X,Y", "give --machines A,B"),
        ("setups", PAIRS, "A,B2", "line 5, column 1: the machine 'B' is not listed"),
    ],
)
def test_a_table_by_machine_is_never_merged(tmp_path, option, text, machines, message):
    options = beside(tmp_path, option, text) | DATED
    assert message in refusal(tmp_path, JOBS, machines=machines, **options)


@pytest.mark.parametrize(
    ("option", "kept", "other"),
    [
        ("breaks", "Line,start,end\n", "L2,2027-03-01 08:00,2027-03-01 09:00\n"),
        ("shifts", "Line,days,hours\nL1/L3,mon,08:00-12:00\n", "L2,tue,08:00-12:00\n"),
        ("setups", "machine,from,to,time\nL1,a,b,1\nL3,a,b,2\n", "L2,a,b,9\n"),
    ],
)
def test_a_machine_that_is_left_out_is_ignored(tmp_path, option, kept, other):
    def read(table, allowed):
        options = beside(tmp_path, option, table) | DATED
        return read_table(
            tmp_path, f"job,p,Machine\na,1,{allowed}\nb,2,\n", machines="L1,L3", **options
        )

    found = read(kept + other, "L1/L2")
    assert as_json(found.problem) == as_json(read(kept, "L1").problem)
    assert "'L2', which --machines leaves out" in found.notes


def test_json_holds_all_of_a_problem(tmp_path):
    for seed in range(25):
        problem = bnc.Problem(**machine_arguments(seed))
        text = as_json(problem)
        again = read_table(tmp_path, text).problem
        assert json.loads(text)["bnc_format"] == 3 and again.eligible == problem.eligible
        for old, new in zip(on_each_machine(problem), on_each_machine(again), strict=True):
            assert (old.p.tolist(), old.breaks) == (new.p.tolist(), new.breaks)
    with pytest.raises(bnc.InputError, match="only JSON holds several machines"):
        as_csv(problem)


def test_json_holds_what_only_one_machine_has(tmp_path):
    own = {"name": "B", "shifts": "mon 08:00-12:00", "setups": {"x": {"x": "x", "y": 2}}}
    problem = bnc.Problem(
        [1, 2, 3],
        due=[date(2027, 3, 1)] * 3,
        family=list("xxy"),
        pausable=[True, False, True],
        machines=["A", own],
        start=datetime(2027, 3, 1),
        unit="hours",
    )
    assert arguments_of(read_table(tmp_path, as_json(problem)).problem) == arguments_of(problem)


@pytest.mark.parametrize("name", ["plan.csv", "plan.json", "plan.xlsx"])
def test_a_saved_plan_keeps_its_machines(tmp_path, name):
    slots = [bnc.Slot("a", 0, 3, "=A"), bnc.Slot("b", 0, 4, "007")]
    record = {"schedule": [x._asdict() for x in slots], "skipped": ["c"]}
    write_record(tmp_path / name, record | {"summary": {"skip_costs": {"c": 5}}})
    assert bnc.read_schedule(tmp_path / name) == slots
    if name == "plan.csv":
        assert (tmp_path / name).read_text().endswith("b,0,4,007,\nc,,,,5\n")


@pytest.mark.parametrize(("heading", "cell", "machine"), [("Resource", 2, "2"), ("Line", 2, None)])
def test_a_plan_made_by_hand(tmp_path, heading, cell, machine):
    (tmp_path / "plan.csv").write_text(f"Job,{heading},Start,End\na,{cell},0,3\n")
    assert bnc.read_schedule(tmp_path / "plan.csv") == [bnc.Slot("a", 0, 3, machine)]


def test_a_report_binds_no_job_to_the_machine_of_its_plan(tmp_path):
    jobs, plan, report = (tmp_path / name for name in ("jobs.csv", "plan.csv", "report.csv"))
    jobs.write_text("job,p,Machine\na,3,A\nb,4,\n")
    plan.write_text("job,start,end,machine\na,0,3,A\nb,0,4,B\n")
    assert run("check", jobs, plan, "--machines", "A,B", "--report", report).exit_code == 0
    assert bnc.read_schedule(report) == bnc.read_schedule(plan)
    reading = read_table(tmp_path, report.read_text(), machines="A,B")
    assert reading.problem.eligible == (("A",), None)
    assert run("check", jobs, plan, "--machines", "B,A,A").exit_code == 2
