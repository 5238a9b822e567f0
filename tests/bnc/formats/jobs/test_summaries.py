import pytest
from tables import read_table, refusal

HEADER, JOBS = "Job,Duration,Due\n", "A,3,5\nB,4,6\nC,2,9\n"


@pytest.mark.parametrize("label", ["TOTAL", "Sum", "Total hours", "Insgesamt", ""])
def test_a_total_is_dropped_with_a_note(tmp_path, label):
    reading = read_table(tmp_path, f"{HEADER}{JOBS}{label},9,\n")
    assert reading.values("p") == [3, 4, 2] and "line 5" in reading.notes


def test_subtotals(tmp_path):
    text = f"{HEADER}{JOBS}Line 1 total,9,\nD,5,1\nE,1,1\nLine 2 total,6,\nGrand total,15,\n"
    assert read_table(tmp_path, text).problem.names == tuple("ABCDE")


def test_a_job_may_be_called_total(tmp_path):
    reading = read_table(tmp_path, f"{HEADER}{JOBS}Total overhaul,7,20\n")
    assert reading.values("p") == [3, 4, 2, 7] and "as a job" in reading.notes


@pytest.mark.parametrize(
    "text",
    [
        "Task,Duration,Outline Level\nAll,5,1\nA,3,2\nB,4,2\n",
        "Task,Duration,WBS\nAll,5,1\nA,3,1.1\nB,4,1.2\n",
        "Task,Duration,Parent\nAll,7,\nA,3,All\nB,4,All\n",
        "Task,Duration,Summary\nAll,5,Yes\nA,3,No\nB,4,No\n",
        "Task,Duration\nAll,7\n   A,3\n   B,4\n",
    ],
)
def test_the_parent_in_an_outline_is_no_job(tmp_path, text):
    reading = read_table(tmp_path, text)
    assert reading.problem.names == ("A", "B") and "ignoring 'All' at line 2" in reading.notes


def test_a_link_to_a_summary_holds_for_all_its_parts(tmp_path):
    text = "ID,Duration,Outline Level,Predecessors\n1,1,1,\n2,7,1,1\n3,3,2,\n4,4,2,\n5,2,1,2\n"
    after = read_table(tmp_path, text).problem.after
    assert list(map(list, after)) == [[], ["1"], ["1"], ["3", "4"]]


@pytest.mark.parametrize(
    ("text", "suspect"),
    [
        (f"{HEADER}Kitchen,9,20\n{JOBS}", "'Kitchen' at line 2"),
        (f"job,p,due\n{JOBS}Line 1,9,\nD,1,1\nE,1,2\n", "'Line 1' at line 5"),
        (f"{HEADER}{JOBS}\nHourly rate,45,\n", "'Hourly rate' at line 6"),
        (
            "Task,Duration,Start,Finish\nHouse,5,2027-03-01,2027-03-05\n"
            "Dig,3,2027-03-01,2027-03-03\nPour,4,2027-03-02,2027-03-05\n",
            "'House' at line 2",
        ),
    ],
)
def test_an_unmarked_row_that_may_be_no_job_stays_with_a_note(tmp_path, text, suspect):
    reading = read_table(tmp_path, text)
    assert f"taking {suspect}" in reading.notes
    assert suspect.split("'")[1] in reading.problem.names


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADER}{JOBS}\nD,1,7\n",
        f"{HEADER}{JOBS}D,8,\n",
        "Job,Duration\nA,3\n\nB,4\n\nC,2\n",
        "Task,Duration,Start,Finish\n" + "".join(f"{x},1,2027-03-01,2027-03-01\n" for x in "ABC"),
    ],
)
def test_an_ordinary_row_is_not_suspected(tmp_path, text):
    assert "as a job" not in read_table(tmp_path, text).notes


def test_a_total_that_counts_the_subtotals_again(tmp_path):
    text = f"{HEADER}{JOBS}Subtotal,9,\nD,5,1\nE,1,1\nSubtotal,6,\nTotal,30,\n"
    assert read_table(tmp_path, text).problem.names == tuple("ABCDE")


def test_a_bad_cell_above_a_subtotal_is_one_fault(tmp_path):
    text = f"{HEADER}A,x,5\nB,4,6\nSubtotal,7,\nD,5,1\nE,1,1\nSubtotal,6,\n"
    assert "'x' must be a number" in refusal(tmp_path, text)
