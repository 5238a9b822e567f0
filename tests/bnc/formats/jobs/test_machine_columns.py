"""Where jobs may run and their times by machine, in tables and in JSON."""

import json

import pytest
from tables import read_table, refusal, workbook

import bnc
from bnc.model.problem import arguments_of

AB = {"machines": "A,B"}


def lengths(reading):
    return arguments_of(reading.problem)["p"]


@pytest.mark.parametrize("heading", ["Machine", "machines", "Line", "Work centre", "Runs on"])
def test_a_column_names_machines_only_with_the_option(tmp_path, heading):
    text = f'job,p,{heading}\nx,3,A\ny,4,"b, A"\nz,1,\n'
    with_option, without = read_table(tmp_path, text, **AB), read_table(tmp_path, text)
    assert with_option.problem.eligible == (("A",), ("B", "A"), None) and not with_option.notes
    assert without.problem.machines is None and "give --machines A,b" in without.notes


@pytest.mark.parametrize("cell", ["Line 1;N/S", "line 1 or N/S", "Line 1 | N/S", '"Line 1,N/S"'])
def test_a_name_may_hold_a_separator(tmp_path, cell):
    reading = read_table(tmp_path, f"job,p,Machine\nx,3,{cell}\n", machines=["Line 1", "N/S", "C"])
    assert reading.problem.eligible == (("Line 1", "N/S"),)


def test_alternatives_add_to_the_first_machine(tmp_path):
    reading = read_table(tmp_path, "job,p,Machine,Alt machine\nx,3,A,B\ny,4,B,\n", **AB)
    assert reading.problem.eligible == (("A", "B"), ("B",))


def test_the_lines_of_an_order_are_no_machines(tmp_path):
    assert not read_table(tmp_path, "order,Line,p\nx,1,3\nx,2,4\n", machines=2).problem.eligible
    reading = read_table(tmp_path, "order,Line,p\nx,1,3\ny,2,4\n", machines=2)
    assert reading.problem.eligible == (("1",), ("2",)) and "as machines" in reading.notes


def test_any_column_can_be_chosen(tmp_path):
    text = "job,p,Tool\nx,3,B\n"
    assert "--column machines=Tool" in read_table(tmp_path, text, **AB).notes
    assert read_table(tmp_path, text, column=["machines=Tool"], **AB).problem.eligible == (("B",),)
    assert "give --machines" in refusal(tmp_path, text, column=["machines=Tool"])


@pytest.mark.parametrize("marks", [("x", ""), ("1", "0"), ("yes", "no")])
def test_marks_beside_the_durations_are_no_times(tmp_path, marks):
    reading = read_table(tmp_path, "job,p,A,B\nx,3,{0},{1}\ny,4,{0},{0}\n".format(*marks), **AB)
    assert (lengths(reading), reading.problem.eligible) == ([3, 4], (("A",), ("A", "B")))


@pytest.mark.parametrize(
    "form", ["{}", "Time {}", "p_{}", "{} (min)", "Hours on {}", "Machine {}", "Duration ({})"]
)
@pytest.mark.parametrize("names", ["AB", "12", "DH"])
def test_a_column_of_times_for_each_machine(tmp_path, form, names):
    a, b = names
    text = f"job,{form.format(a)},{form.format(b)}\nx,3,-\ny,4,5\nz,,2\n"
    reading = read_table(tmp_path, text, machines=list(names))
    assert lengths(reading) == [{a: 3}, {a: 4, b: 5}, {b: 2}] and reading.problem.due is None


def test_each_column_has_its_own_unit_and_a_total_is_no_job(tmp_path):
    rows = [["Plan"], ["Job", "A (min)", "B (h)"], ["x", 30, 1.5], ["y", 20], ["Total", 50, 1.5]]
    assert lengths(read_table(tmp_path, workbook(rows), **AB)) == [{"A": 30, "B": 90}, {"A": 20}]


def test_a_data_frame_has_gaps_as_nan():
    frame = pytest.importorskip("pandas").DataFrame({"A": [3, None], "B": [5, 2]})
    assert arguments_of(bnc.read(frame, **AB))["p"] == [{"A": 3, "B": 5}, {"B": 2}]


@pytest.mark.parametrize("headings", ["Week 1,Week 2", "s1,s2", "Cost 1,Cost 2"])
def test_other_numbered_columns_hold_no_times(tmp_path, headings):
    assert lengths(read_table(tmp_path, f"job,p,{headings}\nx,3,4,5\n", machines=2)) == [3]


def test_a_field_keeps_a_heading_that_a_machine_shares(tmp_path):
    reading = read_table(tmp_path, "job,p,D\nx,3,4\n", machines="C,D")
    assert (lengths(reading), reading.values("due")) == ([3], [4])
    reading = read_table(tmp_path, "job,C,D,d\nx,1,2,3\n", machines="C,D")
    assert (lengths(reading), reading.values("due")) == ([{"C": 1, "D": 2}], [3])


@pytest.mark.parametrize(
    ("text", "expected", "note"),
    [
        ("job,A,B\nx,3,0\n", [{"A": 3, "B": 0}], "taking 0 at line 2, column 3"),
        ("job,p,Time B\nx,3,1\ny,4,\n", [{"A": 3, "B": 1}, {"A": 4}], "'p' only on 'A'"),
        ("job,p,A,B\nx,3,7,\ny,4,,\n", [{"A": 7}, 4], "'p' only for jobs that have none"),
    ],
)
def test_doubtful_times_get_a_note(tmp_path, text, expected, note):
    reading = read_table(tmp_path, text, **AB)
    assert lengths(reading) == expected and note in reading.notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("job,p,Machine\nx,3,A\ny,4,C\n", "line 3, column 3 (Machine): job 'y' can run nowhere"),
        ("job,p,Machine\nx,3,M1\ny,4,M2\n", "give --machines M1,M2"),
        ("job,A,B\nx,3,4\ny,-,\n", "line 3, column 2 (A): job 'y' can run nowhere"),
        ("job,A,B,Machine\nx,3,,B\n", "it has no time on 'B'"),
        ("job,A\nx,3\n", "none for 'B'"),
        ("job,Time A,A time,Time B\nx,3,4,5\n", "both for machine 'A'"),
        ("job,A (pcs/h),B (pcs/h)\nx,3,4\n", "is missing"),
        ("job,Machine,p\nx,A,3\nx,B,4\n", "One job needs one row"),
        ("Machine,a,b\nA,1,2\nB,3,4\n", "is missing"),
    ],
)
def test_faults_have_a_place_and_a_remedy(tmp_path, text, message):
    assert message in refusal(tmp_path, text, **AB)


@pytest.mark.parametrize(
    ("machines", "message"),
    [("A,A", "two machines are named 'A'"), ("A,,B", "no name"), ("9" * 30, "1 to 200")],
)
def test_a_bad_list_is_refused_before_the_file_is_opened(machines, message):
    with pytest.raises(bnc.InputError, match=f"^--machines: .*{message}"):
        bnc.read("no such file", machines=machines)


def test_a_machine_in_json_may_be_named_like_a_field(tmp_path):
    jobs = [{"p": {"S": 3, "J": 2}}, {"p": 4, "machines": ["J"]}]
    reading = read_table(tmp_path, json.dumps({"jobs": jobs, "machines": ["S", "J"]}))
    assert lengths(reading) == [{"S": 3, "J": 2}, 4]
    assert reading.problem.eligible == (None, ("J",))


@pytest.mark.parametrize(
    ("job", "machines", "message"),
    [
        ({"p": {"A": 3, "Z": 2}}, ["A", "B"], "column 17 (p): the machine 'Z' is not listed"),
        ({"p": {"A": 3, "B": 2}}, None, "give --machines A,B"),
        ({"p": 3, "machines": []}, 2, "can run nowhere"),
        ({"p": [3, 2]}, 2, "must be a number"),
        ({"p": 3}, ["A", "A"], "column 40: two machines are named 'A'"),
        ({"p": 3}, 201, "1 to 200"),
    ],
)
def test_faults_in_json(tmp_path, job, machines, message):
    assert message in refusal(tmp_path, json.dumps({"jobs": [job], "machines": machines}))


def test_the_option_overrules_the_list_but_not_what_a_machine_has(tmp_path):
    listed = [{"id": "A", "speed": 2}, {"name": "B", "breaks": [[1, 3]]}]
    text = json.dumps({"jobs": [{"p": 3}], "machines": listed})
    reading = read_table(tmp_path, text, machines="B,C")
    assert arguments_of(reading.problem)["machines"] == [{"name": "B", "breaks": [(1, 3)]}, "C"]
    assert "'speed'" in reading.notes and "in place of" in reading.notes
