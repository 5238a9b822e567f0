import json
import warnings
from fractions import Fraction

import pandas as pd
import pytest
from tables import read_table, refusal, workbook

import bnc
from bnc.model.constraints.setups import successions
from bnc.model.problem import as_given
from bnc.model.solution import Solution

JOBS = "job,family,Duration (min)\nvase,white,4\nbowl,red,5\nmug,black,6\njug,red,1\n"
MATRIX = "from \\ to,white,red,black\nwhite,0,30,20\nred,15,0,25\nblack,45,60,0\n"
ROWS = [line.split(",") for line in MATRIX.splitlines()]
PAIRS = [(row[0], b, x) for row in ROWS[1:] for b, x in zip(ROWS[0][1:], row[1:], strict=True)]
LISTED = "".join(f"{a},{b},{x}\n" for a, b, x in PAIRS if a != b)


def side(folder, data):
    (folder / "setups").write_bytes(data.encode() if isinstance(data, str) else data)
    return folder / "setups"


def along(problem):
    """The set-up of each job if they run as listed."""
    solution = Solution.of_spans([(k, k) for k in range(len(problem))])
    return [setup for _, _, setup in successions(problem, solution)]


def reading(folder, matrix, jobs=JOBS, **options):
    return read_table(folder, jobs, setups=side(folder, matrix), **options)


@pytest.mark.parametrize(
    "matrix",
    [
        MATRIX,
        MATRIX.replace(",", ";").replace("30", "30,0"),
        MATRIX.replace(",", "\t").encode("utf-16"),
        MATRIX.replace(",", "   "),
        MATRIX.replace("from \\ to", ""),
        MATRIX.replace("from \\ to,", ""),
        MATRIX.replace("from \\ to,", "").replace(",", " "),
        MATRIX.replace(",0", ","),
        MATRIX.replace(",0", ",-").replace("60,-", "60"),
        MATRIX.replace(",0", ",x"),
        MATRIX.upper(),
        MATRIX.replace("black\n", "black,Remarks\n").replace("25", "25,rinse twice"),
        MATRIX + "Total,60,90,45\n",
        "Week 12, line 2\n\n# by colour\n" + MATRIX + "\nAsk the foreman\n",
        "".join(f"| {' | '.join(row)} |\n" for row in ROWS),
        ",,To,,\n,,white,red,black\nFrom,white,0,30,20\n,red,15,0,25\n,black,45,60,0\n",
        ",to white,to red,to black\nfrom black,45,60,0\nfrom red,15,0,25\nfrom white,0,30,20\n",
        "to \\ from,white,red,black\nwhite,0,15,45\nred,30,0,60\nblack,20,25,0\n",
        "white,red,black\n0,30,20\n15,0,25\n45,60,0\n",
        MATRIX.replace("30", "0:30").replace("60", "1 h"),
        "(h),white,red,black\nwhite,0,0.5,1\nred,1,0,25 min\nblack,1,1,0\n",
        "to（h）,white,red,black\nwhite,0,0.5,1\nred,1,0,25 min\nblack,1,1,0\n",
        "Changeovers in hours\n,white,red,black\nwhite,0,0.5,1\nred,1,0,0:25\nblack,1,1,0\n",
        "from,to,time\n" + LISTED,
        "From colour;To colour;Minutes\n" + LISTED.replace(",", ";"),
        "de,a,tiempo\n" + LISTED,
        LISTED,
        "0,30,1,1\n1,0,25,1\n1,1,0,60\n1,1,1,0\n",
        json.dumps([{"from": a, "to": b, "time": x} for a, b, x in PAIRS]),
        '{"setups": {"white": {"red": 30}, "red": {"black": "0:25"}, "black": {"red": 60}}}',
        workbook([["Changeovers"], [], *ROWS]),
        workbook(
            [["Job", "Hours"], ["vase", 3]],
            lambda sheet: list(map(sheet.parent.create_sheet("Colours").append, ROWS)),
        ),
    ],
    ids=lambda matrix: None if isinstance(matrix, str) else "bytes",
)
def test_a_matrix_as_people_save_it(tmp_path, matrix):
    assert along(reading(tmp_path, matrix).problem) == [0, 30, 25, 60]


@pytest.mark.parametrize(
    "matrix",
    [
        MATRIX + "start,7,8,9\n",
        MATRIX.replace("\nwhite", "\n(Initial set-up),7,8,9\nwhite"),
        ",white,red,black,initial\nwhite,0,30,20,7\nred,15,0,25,8\nblack,45,60,0,9\n",
        ",idle,white,red,black\nidle,0,7,8,9\nwhite,1,0,30,20\nred,1,15,0,25\nblack,1,45,60,0\n",
        "from,to,time\nstart,white,7\n" + LISTED,
    ],
)
def test_the_first_job(tmp_path, matrix):
    assert along(reading(tmp_path, matrix).problem) == [7, 30, 25, 60]


def test_a_family_named_start_is_a_family(tmp_path):
    matrix, jobs = (text.replace("white", "start") for text in (MATRIX, JOBS))
    assert along(reading(tmp_path, matrix, jobs).problem) == [0, 30, 25, 60]


def test_the_diagonal_holds_within_a_family(tmp_path):
    jobs = JOBS + "cup,red,1\n"
    assert along(reading(tmp_path, MATRIX.replace("15,0", "15,3"), jobs).problem)[-1] == 3


def test_numbered_families_and_jobs(tmp_path):
    matrix = ",1,2,3\n1,0,2,3\n2,1,0,3\n3,2,1,0\n"
    assert along(reading(tmp_path, matrix, "p\n4\n4\n4\n").problem) == [0, 2, 3]
    by_family = reading(tmp_path, matrix, "p,family\n4,2\n4,1\n4,2\n4,2\n")
    assert along(by_family.problem) == [0, 1, 2, 0] and "by 'family'" in by_family.notes
    lacking = refusal(tmp_path, "p,priority\n4,2\n4,1\n4,2\n4,2\n", setups=side(tmp_path, matrix))
    assert "lack job '4'" in lacking


@pytest.mark.parametrize(
    ("matrix", "jobs", "words"),
    [
        (MATRIX, JOBS, "set-up times in minutes; else"),
        (MATRIX, JOBS.replace("family", "Colour"), "taking 'Colour' as the family"),
        ("(min)" + MATRIX[9:], JOBS.replace(" (min)", ""), "jobs' times in minutes too"),
        (MATRIX.replace("20", ""), JOBS, "line 2, column 4: taking 0"),
        ("from,to,time\n" + LISTED.partition("\n")[2], JOBS, "from 'white' to 'red'"),
        (MATRIX.replace("from \\ to", "to/from"), JOBS, "from row to column"),
        ('{"white": {"red": 3}}', JOBS, "lack the family 'black', which gets 0"),
    ],
)
def test_a_guess_gets_a_note(tmp_path, matrix, jobs, words):
    assert words in reading(tmp_path, matrix, jobs).notes


def test_a_clear_matrix_gets_no_note(tmp_path):
    assert reading(tmp_path, "minutes" + MATRIX[9:]).notes == ""


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        (MATRIX.rpartition("black,")[0], "line 1, column 4: the matrix is not square"),
        (MATRIX + "blue,1,2,3\n", "line 5, column 1: the matrix is not square"),
        (MATRIX.replace("15,0,25", "15,0"), "line 3, column 4: the matrix is not square"),
        (MATRIX.replace("25", "2,5"), "line 3, column 5: the matrix is not square"),
        (MATRIX.replace("25", "-25"), "line 3, column 4: the set-up time from 'red' to 'black'"),
        (MATRIX.replace("25", "n/a"), "no time"),
        (MATRIX.replace("25", "2027-03-01"), "must be a number or a duration"),
        (MATRIX.replace("black", "blue"), "line 4, column 2 (family): the set-ups in"),
        (MATRIX + "red,1,2,3\n", "a second row for 'red'"),
        (",white,red,black\nwhite,0,1,2\nred,,0,3\nblack,,,0\n", "one way only"),
        ("Times in hours\n(min)" + MATRIX[9:], "hours and minutes"),
        ("from,to,time\n" + LISTED + "red,white,1\n", "another time at line 4"),
        ("from,to,time\n" + LISTED + "*,white,1\n", "list each pair"),
        ("from,to,time\n" + LISTED + ",white,1\n", "'from' is empty"),
        ("[{}]", "no set-up times"),
        ("0,1\n1,0\n", "expected a square matrix"),
        ("[[0, 1, 1, 1], [1, 0], [], []]", "column 16: this has 2 entries"),
        ('{"white": {"red": 1, "black": true}}', "column 31: the set-up time"),
        (workbook([*ROWS[:3], ["black", "=1+1", 1, 0]]), "recalculate"),
    ],
    ids=lambda each: None if isinstance(each, str) else "bytes",
)
def test_a_bad_matrix(tmp_path, matrix, words):
    assert words in refusal(tmp_path, JOBS, setups=side(tmp_path, matrix))


def test_jobs_that_the_matrix_cannot_place(tmp_path):
    matrix = side(tmp_path, MATRIX)
    assert "fill in its family" in refusal(tmp_path, JOBS + "cup,,1\n", setups=matrix)
    assert "--column family=HEADING" in refusal(tmp_path, "job,p\nvase,1\n", setups=matrix)
    assert "both fit" in refusal(tmp_path, "p,In,Out\n1,red,white\n", setups=matrix)
    timed = side(tmp_path, MATRIX.replace("30", "0:30"))
    assert "--unit" in refusal(tmp_path, JOBS.replace(" (min)", ""), setups=timed)


@pytest.mark.parametrize("index", [0, None])
def test_a_data_frame(tmp_path, index):
    frame = pd.read_csv(side(tmp_path, MATRIX.replace(",0", ",")), index_col=index)
    assert along(read_table(tmp_path, JOBS, setups=frame).problem) == [0, 30, 25, 60]


@pytest.mark.parametrize(
    "setups", [[[0, 2], [3, 0]], {"A": {"B": 2}}, [{"from": "A", "to": "B", "time": 2}]]
)
@pytest.mark.parametrize("initial", [[1, 9], {"A": 1}])
@pytest.mark.parametrize(
    "jobs", [{"jobs": {"A": {"p": 1}, "B": {"p": 1}}}, {"p": {"A": 1, "B": 1}}]
)
def test_beside_the_jobs(tmp_path, setups, initial, jobs):
    found = read_table(tmp_path, json.dumps(jobs | {"setups": setups, "initialSetups": initial}))
    assert along(found.problem) == [1, 2] and "ignoring" not in found.notes


@pytest.mark.parametrize(
    ("heading", "cells", "times"),
    [
        ("setup", "1,,-", [1, 0, 0]),
        ("Set-up (min)", "30,15,0", [Fraction(1, 2), Fraction(1, 4), 0]),
        ("Est. changeover time", "0:30,15 min,none", [Fraction(1, 2), Fraction(1, 4), 0]),
        ("Setup", "Y,N,Y", None),
        ("Setup (Y/N)", "1,0,1", None),
        ("Setup", "jig A,jig B,7", None),
        ("Setup", "$20,$25,$20", None),
        ("Setup (EUR)", "20,25,20", None),
        ("Setup", "2027-03-01,2027-03-02,", None),
    ],
)
def test_a_column_of_setups_is_used_or_ignored_aloud(tmp_path, heading, cells, times):
    rows = "".join(f"2,{cell}\n" for cell in cells.split(","))
    found = read_table(tmp_path, f"Duration (h),{heading}\n{rows}")
    assert found.values("setup") == times
    assert f"{'taking' if times else 'ignoring'} {heading!r}" in found.notes


def test_files_with_such_columns_still_open(tmp_path):
    assert read_table(tmp_path, "Total time,Setup\n5,1\n").problem.setup is None
    assert "ignoring 'Changeover'" in read_table(tmp_path, "p,Setup,Changeover\n5,1,2\n").notes
    assert "no effect" in read_table(tmp_path, "p,family,pausable,setup\n5,a,perhaps\n4\n").notes
    totals = read_table(tmp_path, "job,family,p\nA,red,3\nB,red,4\n,Total,7\n")
    assert totals.problem.names == ("A", "B") and "'Total'" in totals.notes
    counts = read_table(tmp_path, '{"jobs": [{"p": 1}], "shifts": 2, "setups": "none"}')
    assert "ignoring 'shifts', 'setups'" in counts.notes
    with warnings.catch_warnings(action="ignore"):
        assert as_given(bnc.read({"p": [1, 2], "setups": [3, 4]}), "setup") == [3, 4]


@pytest.mark.parametrize(
    ("matrix", "remedy"),
    [
        (",0,1,2\n0,0,7,8\n1,0,0,1\n2,0,3,0\n", "label the row 'start'"),
        ("from,to,time\nJ0,1,7\n1,2,1\n2,1,3\n", "label the row 'start'"),
        ('{"start": {"1": 7}, "1": {"2": 1}}', 'give them as "initial_setups"'),
    ],
)
def test_a_spare_row_that_may_be_for_the_first_job_is_named(tmp_path, matrix, remedy):
    found = reading(tmp_path, matrix, "job,p\n1,4\n2,5\n")
    assert along(found.problem) == [0, 1]
    assert remedy in "".join(found.notes)


def test_a_job_named_0_is_no_spare_row(tmp_path):
    assert not reading(tmp_path, ",0,1\n0,0,7\n1,3,0\n", "job,p\n0,4\n1,5\n").notes


def test_a_list_says_when_it_takes_an_unknown_column_for_the_time(tmp_path):
    assert "taking 'cost' as" in "".join(reading(tmp_path, "from,to,cost\n" + LISTED).notes)
    assert not reading(tmp_path, "from,to,minutes\n" + LISTED).notes


@pytest.mark.parametrize(("between", "first"), [("A", "red"), ("red", "A")])
@pytest.mark.filterwarnings("ignore::bnc.InputWarning")
def test_json_cannot_list_some_by_job_and_some_by_family(tmp_path, between, first):
    jobs = [{"job": "A", "p": 1, "family": "red"}, {"job": "B", "p": 1, "family": "blue"}]
    setups = {between: {"B" if between == "A" else "blue": 2}}
    case = {"jobs": jobs, "setups": setups, "initial_setups": {first: 5}}
    (file := tmp_path / "jobs.json").write_text(json.dumps(case))
    with pytest.raises(bnc.InputError, match="partly by job and partly by family"):
        bnc.read(file)
