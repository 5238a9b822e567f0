import os
from pathlib import Path

import pytest

import bnc


@pytest.fixture
def public():
    folder = Path(os.environ.get("BNC_PUBLIC_DATA", ""))
    if not (folder / "orlib-wt").is_dir():
        pytest.skip("BNC_PUBLIC_DATA does not name a folder with the OR-Library files")
    return folder


def test_weighted_tardiness_layout(tmp_path):
    (tmp_path / "wt.txt").write_text(" ".join(map(str, range(750))))
    problem = bnc.read(tmp_path / "wt.txt", format="orlib-wt", instance=2)
    assert (problem.p.tolist(), problem.w.tolist(), problem.due) == ([6, 7], [8, 9], (10, 11))
    assert problem.objective == "tardiness"


def test_common_due_date_layout(tmp_path):
    (tmp_path / "sch.txt").write_text("2\n1\n9 9 9\n2\n40 1 2\n60 3 4\n")
    problem = bnc.read(tmp_path / "sch.txt", format="orlib-sch", instance=2, due_fraction=0.29)
    assert (problem.earliness_weight.tolist(), problem.w.tolist()) == ([1, 3], [2, 4])
    assert (problem.due, problem.objective) == ((29, 29), "earliness-tardiness")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("1 2 3", {"format": "orlib-wt", "instance": 1}, "125 instances"),
        ("1\n2 x", {"format": "orlib-wt", "instance": 1}, "line 2, column 3"),
        ("1 " * 375, {"format": "orlib-wt", "instance": 126}, "from 1 to 125"),
        ("1", {"format": "orlib-wt"}, "--instance"),
        ("1", {"format": "orlib-sch", "instance": 1}, "--due-fraction"),
        ("1 2 5 1 1", {"format": "orlib-sch", "instance": 1, "due_fraction": 1}, "ends inside"),
    ],
)
def test_faults(tmp_path, text, options, message):
    (tmp_path / "file.txt").write_text(text)
    with pytest.raises(bnc.InputError, match=message):
        bnc.read(tmp_path / "file.txt", **options)


def test_published_tardiness_optima(public):
    optima = (public / "orlib-wt" / "wtopt40.txt").read_text().split()
    for number in range(1, 126, 6):
        result = bnc.solve(
            bnc.read(public / "orlib-wt/wt40.txt", format="orlib-wt", instance=number)
        )
        assert (result.status, result.objective) == ("optimal", int(optima[number - 1]))


def test_published_common_due_date_optima(public):
    lines = (public / "orlib-sch" / "bench.txt").read_text().splitlines()[1:11]
    for number, line in enumerate(lines, 1):
        for fraction, value in zip((0.2, 0.4, 0.6, 0.8), line.split(), strict=True):
            options = {"format": "orlib-sch", "instance": number, "due_fraction": fraction}
            result = bnc.solve(bnc.read(public / "orlib-sch" / "sch10.txt", **options))
            assert (result.status, result.objective) == ("optimal", int(value))
