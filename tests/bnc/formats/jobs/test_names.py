import pytest
from tables import read_table, refusal

import bnc

LINES = "SO-1,L1,5\nSO-1,L2,3\nSO-2,L1,4\n"
NAMES = ("SO-1 L1", "SO-1 L2", "SO-2 L1")


@pytest.mark.parametrize(
    "header",
    ["order_id,task_id", "Order,Line", "Job,Operation no", "Work order,Pos.", "project,task"],
)
def test_two_columns_that_repeat_are_one_name(tmp_path, header):
    reading = read_table(tmp_path, f"{header},p\n{LINES}")
    assert reading.problem.names == NAMES and "as in 'SO-1 L1'" in reading.notes
    assert "ignoring" not in reading.notes


def test_three_columns(tmp_path):
    text = "Order,Line,Op,p\nA,1,1,1\nA,1,2,1\nA,2,1,1\nB,1,1,1\n"
    assert read_table(tmp_path, text).problem.names == ("A 1 1", "A 1 2", "A 2 1", "B 1 1")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (f"Order,Colour,p\n{LINES}", {}),
        ("Order,Line,p\nA,1,5\nA,1,3\n", {}),
        (f"Order,Line,p\n{LINES}", {"column": {"job": "Order"}}),
    ],
)
def test_other_repeats_are_refused(tmp_path, text, options):
    assert "already used" in refusal(tmp_path, text, **options)


def test_the_names_keep_their_form_when_rows_have_left(tmp_path):
    plan = [(name, k, k + 1) for k, name in enumerate(NAMES)]
    text = "Order,Line,p,after\nSO-1,L2,3,L1\nSO-2,L1,4,\n"
    assert read_table(tmp_path, text, replan=plan).problem.names == NAMES[1:]


@pytest.mark.parametrize(
    ("cell", "after"), [("1;2", ["2 1", "2 2"]), ("1 2;2 1", ["1 2", "2 1"]), ("1", ["2 1"])]
)
def test_predecessors_within_an_order(tmp_path, cell, after):
    text = f"Order,Line,p,after\n1,1,1,\n1,2,1,\n2,1,1,\n2,2,1,\n2,3,1,{cell}\n"
    assert list(read_table(tmp_path, text).problem.after[4]) == after


@pytest.mark.filterwarnings("ignore::bnc.InputWarning")
@pytest.mark.parametrize("header", ["Order,Line", "Job,Line"])
def test_a_report_has_the_name_and_its_parts(tmp_path, header):
    result = bnc.solve(read_table(tmp_path, f"{header},p\n{LINES}").problem, method="ratio")
    bnc.Report(result).save(report := tmp_path / "plan.csv")
    assert "SO-1 L2,0,3,SO-1,L2,3" in report.read_text()
    assert bnc.check(bnc.read(report), bnc.read_schedule(report)) == result.objective
