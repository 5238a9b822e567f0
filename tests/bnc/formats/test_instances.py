import random
import warnings
from datetime import datetime, timedelta, timezone
from itertools import permutations
from zoneinfo import ZoneInfo

import pytest
from oracles import optimum_by_time
from samples import general_problem, shop_problem

import bnc
from bnc.formats.jobs.writer import as_csv, as_json
from bnc.model.constraints.setups import successions
from bnc.model.solution import Solution

PLAIN = "job,p,r,w\nä,3,0,1\n007,5,1,4\n"


def read(tmp_path, data, name="jobs.csv"):
    (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return bnc.read(tmp_path / name)


def fields(problem):
    return problem.names, problem.p.tolist(), problem.r.tolist(), problem.w.tolist()


@pytest.mark.parametrize(
    "data",
    [
        PLAIN,
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace(",", ";"),
        PLAIN.replace(",", "\t"),
        '\nW, R, P, Job\n,,3.0,ä\n\n4, 1, 5, "007"\n,,,\n',
        '{"jobs": [{"job": "ä", "p": 3}, {"job": "007", "p": 5, "r": 1, "w": 4.0}]}',
    ],
)
def test_the_same_jobs_written_in_other_ways(tmp_path, data):
    assert fields(read(tmp_path, data)) == (("ä", "007"), [3, 5], [0, 1], [1, 4])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "line 1, column 1: the file is empty"),
        ("p\n", "line 1, column 1: there are no jobs"),
        ("job,r\na,1\n", "line 1, column 1: 'p' .* is missing"),
        ("p,r\n1,2\n\n3,x\n", r"line 4, column 2 \(r\): .* must be a number"),
        ("p,r\n1,nan\n", r"line 2, column 2 \(r\): .* must be a number"),
        ("p\n-2\n", r"line 2, column 1 \(p\): .* zero or more"),
        ("p\n1e999999\n", "line 2, column 1 .* too large"),
        ("p,duration\n1,2\n", "'duration' means the same as 'p'"),
        ("p,r\n,2\n", "line 2, column 1 .* is missing"),
        ("p,r\n1,2,3\n", "line 2, column 3: this line has 3 values"),
        ("p,r\n1\n", "line 2, column 2 .*: this line has 1 values"),
        ("p,P\n1,2\n", "line 1, column 2: a second 'p'"),
        ("job,p\na,1\na,2\n", "line 3, column 1 .* already used at line 2"),
        (b"\xef\xbb\xbfjob,p\nGeh\xe4use,1\n", "line 2, column 4: not utf-8"),
        ('{"jobs": [\n{"p": 1},]}', "line 2, column 10: not valid JSON|line 2, column 9: not val"),
        ('{"jobs": [{"p": 1},\n {"r": 2, "p": true}]}', r"line 2, column 16 \(p\)"),
        ('{"jobs": [{"p": 1},\n {"r": 2}]}', r"line 2, column 2 \(p\): .* missing"),
        ('{"jobs": [7]}', "line 1, column 11: each entry"),
        ('{"things": []}', 'expected {"jobs"'),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, data, message):
    with pytest.raises(bnc.InputError, match=message):
        read(tmp_path, data)


def test_an_ignored_column_is_mentioned(tmp_path):
    with pytest.warns(bnc.InputWarning, match="ignoring 'colour'"):
        read(tmp_path, "p,colour\n1,red\n")


@pytest.mark.parametrize("text", [PLAIN, '{"jobs": [{"job": "a", "p": 3}, {"p": 5, "x": [1]}]}'])
def test_damaged_files_raise_only_our_own_error(tmp_path, text):
    draw, refused = random.Random(0), 0
    for _ in range(400):
        data = bytearray(text.encode())
        for _ in range(draw.randint(1, 3)):
            data[draw.randrange(len(data))] = draw.choice(b'\0\n\xff ,;"-.e19[]{}:')
        try:
            with warnings.catch_warnings(action="ignore"):
                read(tmp_path, bytes(data))
        except bnc.InputError:
            refused += 1
    assert 100 < refused < 400


def test_dates_and_predecessors(tmp_path):
    text = "job,p,w,d,deadline,after\nfirst coat,1,3,-2,,\nb,1,4,,9,first coat\n"
    problem = read(tmp_path, text + "c,1,,5,,b; first coat\nd,1,1,5,,b c\n")
    assert (problem.due, problem.deadline) == ((-2, None, 5, 5), (None, 9, None, None))
    assert problem.after == ((), ("first coat",), ("b", "first coat"), ("b", "c"))
    assert problem.earliness_weight.tolist() == [3, 4, 1, 1]


def test_json_keeps_every_field(tmp_path):
    for kind in ("earliness-tardiness", "costs"):
        for seed in range(10):
            text = as_json(general_problem(seed, kind))
            again = read(tmp_path, text)
            assert optimum_by_time(again.replace(objective=kind)) == optimum_by_time(
                general_problem(seed, kind)
            )


@pytest.mark.filterwarnings("error::bnc.InputWarning", "ignore:.*the set-ups (name|lack)")
def test_json_keeps_breaks_and_setups(tmp_path):
    start = datetime(2027, 3, 1, 6, tzinfo=timezone(timedelta(hours=1)))
    for seed in range(30):
        problem = shop_problem(seed, "flow", breaks=0.9, setups=0.9)
        problem = problem.replace(breaks=[(-3, -1), *(problem.breaks or ())])
        if seed % 2:
            problem = problem.replace(start=start, unit="hours", shifts="mon-sat 07:20-19:00")
        (tmp_path / "jobs.json").write_text(as_json(problem))
        again = bnc.read(tmp_path / "jobs.json")
        assert (again.shifts, again.breaks) == (problem.shifts, problem.breaks)
        assert again.units.start == problem.units.start
        assert again.pausable == problem.pausable or not problem.breaks
        for order in permutations(range(5), 2):
            solution = Solution.of_spans(
                [(order.index(j),) * 2 if j in order else None for j in range(5)]
            )
            assert list(successions(again, solution)) == list(successions(problem, solution))


def test_a_file_of_a_later_format_is_refused(tmp_path):
    (tmp_path / "jobs.json").write_text('{"jobs": [{"p": 1}], "bnc_format": 4}')
    with pytest.raises(bnc.InputError, match="format 4; upgrade"):
        bnc.read(tmp_path / "jobs.json")
    (tmp_path / "jobs.json").write_text('{"jobs": [{"p": 1}], "bnc_format": 2, "unit": {}}')
    with pytest.raises(bnc.InputError, match="column 47: the unit must be"):
        bnc.read(tmp_path / "jobs.json")


def test_what_a_file_cannot_hold_is_refused():
    with pytest.raises(bnc.InputError, match="only JSON"):
        as_csv(bnc.Problem([1], breaks=[(1, 2)]))
    start = datetime(2027, 3, 1, tzinfo=ZoneInfo("Europe/Berlin"))
    with pytest.raises(bnc.InputError, match="summer time"):
        as_json(bnc.Problem([1], start=start, unit="hours", shifts="daily 8-16"))
