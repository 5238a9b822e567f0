import csv
import io
import random

import pytest
from tables import read_table, refusal

import bnc

PIECES = [*'",;|\t\n  #x1', '""', '" ', "\n\n", "\n#", "\n---\n", "job", "p,w"]


def written(rows, separator, **options):
    csv.writer(text := io.StringIO(), delimiter=separator, **options).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize("separator", ",;\t| ")
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_whatever_the_csv_module_writes_comes_back(tmp_path, separator, quoting):
    draw = random.Random(1)

    def awkward(start):
        text = start + "".join(draw.choices(PIECES, k=draw.randint(1, 5))) + draw.choice('z"')
        # Between spaces a tab parts cells too, but the module does not quote it.
        return text.replace("\t", " ") if separator == " " else text

    for _ in range(25):
        names = [awkward(f"n{k}") for k in range(3)]
        header = ["Job\nname", awkward("Remark "), "Processing\ntime", "Due\r\n\r\ndate"]
        rows = [[name, awkward("r"), k + 1, 9] for k, name in enumerate(names)]
        reading = read_table(tmp_path, written([header, *rows], separator, quoting=quoting))
        assert list(reading.problem.names) == names
        assert (reading.values("p"), reading.values("due")) == ([1, 2, 3], [9] * 3)


@pytest.mark.parametrize("separator", ",;\t| ")
def test_side_files_may_have_line_breaks_too(tmp_path, separator):
    a, b = 'a\n5"; x', "b\n;\n;\nc"
    files = {
        "setups": [["From\nto", a, b], [a, 0, 4], [b, 5, 0]],
        "breaks": [["Start\ntime", "End\ntime"], [1, 2]],
        "plan": [["Job\nname", "Start\ntime", "End\ntime"], [a, 0, 1], [b, 6, 7]],
    }
    for name, rows in files.items():
        (tmp_path / name).write_bytes(written(rows, separator).encode())
    jobs = [{"job": a, "p": 1}, {"job": b, "p": 1}]
    problem = bnc.read(jobs, setups=tmp_path / "setups", breaks=tmp_path / "breaks")
    assert bnc.check(problem, bnc.read_schedule(tmp_path / "plan")) == 8


def test_a_fault_under_a_tall_header_has_its_line(tmp_path):
    assert "line 5, column 2" in refusal(tmp_path, 'Week 9\njob,"Run\ntime"\na,1\nb,x\n')


@pytest.mark.parametrize("gap", [" , ", ",\t", "\t;\t", "|\t"])
def test_blanks_around_cells_are_padding(tmp_path, gap):
    text = "\n".join(map(gap.join, [["job", "p"], ['"a"" , b"', "1"], ["c", '"2" ']]))
    reading = read_table(tmp_path, text)
    assert (reading.problem.names, reading.values("p")) == (('a" , b', "c"), [1, 2])


def test_ditto_marks_join_no_lines(tmp_path):
    assert len(read_table(tmp_path, 'job p note\na 1 x\nb 2 "\nc 3 "\n').problem) == 3


@pytest.mark.parametrize(
    "table",
    [
        "|Job|\tDuration|\n|---|---|\n|a|\t12|\n|b|\t25|\n",
        "Job | Duration\n:-: | -:\na | 12\nb | 25\n",
        "| **Job** | **Duration** |\n|-|-|\n| `a` | **12** |\n| b | 25 |\n| **Total** | **37** |\n",
        "# Week\nJob duration and weight\n\n|Job|Duration|\n|--|--|\n|a|12|\n|b|25|\n\nAsk Jo, 4\n",
        "|Job|p|\n|-|-|\n|a|12|\n\n|Job|p|\n|-|-|\n|b|25|\n\n|Lathe|Speed|\n|-|-|\n|m|3|\n",
        "+---+---+\n| Job | p |\n+===+===+\n| a | 12 |\n+---+---+\n| b | 25 |\n",
    ],
)
def test_markdown(tmp_path, table):
    reading = read_table(tmp_path, table)
    assert (reading.problem.names, reading.values("p")) == (("a", "b"), [12, 25])


def test_markdown_has_its_own_escapes(tmp_path):
    table = '|Job|Run<br>time|\n|---|---|\n|a\\|b\\_c|1|\n|"Big" one|2|\n'
    assert read_table(tmp_path, table).problem.names == ("a|b_c", '"Big" one')


def test_a_matrix_in_markdown(tmp_path):
    (matrix := tmp_path / "m.md").write_text("||\ta|\tb|\n|-|-|-|\n|**a**|\t0|\t4|\n|b|\t5|\t0|\n")
    setups = read_table(tmp_path, "job,p\na,1\nb,1\n", setups=matrix).values("setups")
    assert list(map(list, setups)) == [[0, 4], [5, 0]]
