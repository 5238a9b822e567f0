import pytest
from tables import read_table, refusal

PLAN = "ID,Name,Duration,Predecessors\n1,dig,3,\n2,pour,4,\n3,roof,2,"


@pytest.mark.parametrize("cell", ["1FS;2FS", '"1fs+0d,2"', "1 (FS); 2", "dig pour"])
def test_finish_to_start_links(tmp_path, cell):
    assert list(read_table(tmp_path, PLAN + cell).problem.after[2]) == ["1", "2"]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("1SS", "start to start"),
        ("1 FF", "finish to finish"),
        ("2;1SF", "start to finish"),
        ("1FS+2 days", "has a lag"),
        ("1FS-1d", "has a lag"),
        ("1+3", "has a lag"),
        ("7FS", "no job is named"),
    ],
)
def test_a_link_that_cannot_be_kept(tmp_path, cell, cause):
    message = refusal(tmp_path, PLAN + cell)
    assert "line 4, column 4" in message and cause in message


def test_a_name_that_looks_like_a_link_is_a_name(tmp_path):
    problem = read_table(tmp_path, "job,p,after\n4,1,\n4SS,1,\nc,1,4SS\n").problem
    assert list(problem.after[2]) == ["4SS"]
