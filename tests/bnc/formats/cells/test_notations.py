import io
import random
import subprocess
import sys
import warnings
import zipfile
from datetime import datetime, time, timedelta
from fractions import Fraction

import numpy as np
import openpyxl
import pandas as pd
import pytest
from samples import ROOT

import bnc
from bnc.model.problem import as_given

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

MEANT = ("a b", "ä"), [Fraction(3, 2), 1200], [0, 2]
HEADER = "job,p,r\n"
MARCH = datetime(2027, 3, 2, 14, 30)


def read(tmp_path, data, **options):
    (tmp_path / "jobs").write_bytes(data.encode() if isinstance(data, str) else data)
    return bnc.read(tmp_path / "jobs", **options)


def workbook(*rows):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["About this file"])
    sheet = book.create_sheet("jobs")
    for row in rows:
        sheet.append(row)
    book.save(data)
    return data.getvalue()


def content(problem):
    return problem.names, as_given(problem, "p"), as_given(problem, "r")


@pytest.mark.parametrize(
    "data",
    [
        *(
            (HEADER + "a b,1.5,0\nä,1200,2").encode(name)
            for name in ("cp1252", "utf-16-be", "utf-32")
        ),
        "Duration of jobs, week 12\r\rTask;Duration (h);Release [min]\ra b;1,5;\rä;1.200;120\r",
        'sep=,\nname,processing time,releaseDate\n"a b" ,1.5,0\n# a note, "open\nä,"1,200",2\n',
        '# job p r\n"a b" 1.5 0\nä 1200 2\n',
        "job   processing time   release date\na b   1.5   0\nä     1\u00a0200   2\n",
        "| job | p | r |\n|---|---|---|\n| a b | 1:30 | 0 |\n| ä | 1200:00 | 2 |\n",
        "job\tduration_hours\tr\tnotes\na b\t90 min\t0\nä\t50 days\t2\tx\nTotal\t1201.5\t\n",
        ",job,p,r\n0,a b,1.5,0\n,job,p,r\n1,ä,1.2e3,2\n",
        '[{"taskId": "a b", "Duration": "1.5"}, {"taskId": "ä", "Duration": 1200, "r": 2}]',
        '{"job": "a b", "p": 1.5}\n{"job": "ä", "p": 1200, "r": 2}\n',
        '{"job": ["a b", "ä"], "p": [1.5, 1200], "r": [null, 2]}',
        workbook(
            ["Week 12"], [], ["Job", "Duration", "r"], ["a b", time(1, 30)], [], ["ä", 1200, 2.0]
        ),
    ],
    ids=lambda data: repr(data[:30]) if isinstance(data, str) else None,
)
def test_one_table_in_many_forms(tmp_path, data):
    assert content(read(tmp_path, data)) == MEANT


def test_objects_from_python():
    columns = {"Task": ["a b", "ä"], "Duration": [1.5, 1200], "release": [np.nan, 2]}
    frame = pd.DataFrame(columns)
    rows = frame.to_dict("records"), frame.itertuples(index=False), frame.to_records(index=False)
    for source in (columns, frame, *rows):
        assert content(bnc.read(source)) == MEANT
    assert content(bnc.Problem(frame.Duration, np.array([0, 2.0]), names=frame.Task)) == MEANT


def test_dates_from_python():
    frame = pd.DataFrame({"p": pd.to_timedelta(["90min", "1h"]), "r": [MARCH, MARCH]})
    frame["due"] = [pd.NaT, MARCH + timedelta(minutes=40)]
    twin = bnc.Problem(frame.p.to_numpy(), frame.r.to_numpy(), due=frame.due, unit="hours")
    for problem in (bnc.read(frame), twin):
        result = bnc.solve(problem, objective="tardiness")
        assert (result.objective, result.schedule[0]) == (
            1 / 3,
            ("2", MARCH, MARCH + timedelta(hours=1)),
        )


@pytest.mark.parametrize(
    "text",
    [
        *("2027-03-02T14:30:00", "2027/3/2 14:30", "02.03.2027 14:30", "2 March 2027 2:30 PM"),
        *(
            "Mar 2, 2027 14:30",
            "02-Mar-27 14:30",
            "Tue, 2 Mar 2027 14:30:00",
            "2027-03-02 02:30 pm",
        ),
        *("02/03/2027 14:30\n1;13/03/2027", "3/2/27 14:30\n1;3/13/27"),
    ],
)
def test_dates(tmp_path, text):
    assert read(tmp_path, f"p (h);r\n1;{text}\n").units.start == MARCH


def test_time_zones_and_the_start(tmp_path):
    text = "p,r\n1,2027-03-28T01:00+01:00\n1,2027-03-28T03:00+02:00\n"
    assert as_given(read(tmp_path, text, unit="minutes"), "r") == [0, 60]
    assert as_given(read(tmp_path, text, unit="hours", start="2027-03-28 00:30Z"), "r") == [0, 0.5]


@pytest.mark.parametrize(
    ("text", "message", "option"),
    [
        (
            "p (h),r\n1,01/02/2027",
            "line 2, column 2 .* day or the month",
            {"date_order": "day-first"},
        ),
        ('p,r\n"1,234",1', "line 2, column 1 .* --decimal", {"decimal": "."}),
        ("p,r\n1,2027-01-02", "--unit", {"unit": "days"}),
        ("p;r\n1.234;1", "line 2, column 1 .* --decimal", {"decimal": ","}),
        ("p\n1\n5 min", "--unit", {"unit": "hours"}),
        ("p (h),due\n1,2027-01-02", "--start", {"start": "2027-01-01"}),
        ("p,w\n0.1234567890123457,9999\n7,1", "--resolution", {"resolution": 0.1}),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(tmp_path, text, message, option):
    with pytest.raises(bnc.InputError, match=message):
        read(tmp_path, text)
    assert bnc.solve(read(tmp_path, text, **option)).schedule


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("p,priority\n1,2", "ignoring 'priority'.* name it weight"),
        (b"job,p\nGeh\xe4use,1", "Windows-1252"),
        ("job,p\na,1\n#2,3", "line 3: taken as a comment"),
        ("p,due (days)\n1,2", "'p' in days too"),
        ("p,w\n1,", "'w' is empty"),
        ("p\n0.333333333333333", "as 1/3"),
    ],
)
def test_no_guess_is_silent(tmp_path, data, message):
    with pytest.warns(bnc.InputWarning, match=message):
        assert read(tmp_path, data).w.tolist() == [1]


def test_several_faults_at_once(tmp_path):
    with pytest.raises(bnc.InputError) as caught:
        read(tmp_path, "job,p,r\na,-1,0\na,2,NaN\nb,3\n" + "c,x,0\n" * 9)
    lines = str(caught.value).splitlines()
    places = ["line 2, column 2", "line 3, column 1", "line 3, column 3", "line 4, column 3"]
    assert all(place in line for place, line in zip(places, lines, strict=False))
    assert lines[10:] == ["and 11 more"]


def test_a_formula_without_its_value_is_not_an_empty_cell(tmp_path):
    with pytest.raises(bnc.InputError, match=r"row 2, column 2 .* formula"):
        read(tmp_path, workbook(["p", "r"], [1, "=1+1"]))


def test_only_our_own_error_escapes(tmp_path):
    samples = [path.read_bytes()[:400] for path in sorted((ROOT / "tests" / "everyday").iterdir())]
    samples += [b'[{"p": 1, "after": [2], "start_costs": [1]}]', workbook(["p", "r"], [1, MARCH])]
    pieces = [
        *(bytes([code]) for code in b'\0\n\r\t\xff ,;|#"-+.:/e019[]{}()'),
        b" min",
        b"\xc2\xb2",
    ]
    draw, refused = random.Random(0), 0
    for _ in range(1500):
        data = bytearray(draw.choice(samples))
        for _ in range(draw.randint(1, 4)):
            at = draw.randrange(len(data))
            data[at : at + draw.randint(0, 2)] = draw.choice(pieces)
        try:
            with warnings.catch_warnings(action="ignore"):
                read(tmp_path, bytes(data), unit=draw.choice([None, "hours"]))
        except bnc.InputError:
            refused += 1
    assert 250 < refused < 1450


def zip_bomb():
    data = io.BytesIO()
    with (
        zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a", "w") as member,
    ):
        for _ in range(520):
            member.write(bytes(2**20))
    return data.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="caps the address space")
@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"p\n" + b"1\n" * 3_000_000, "2,000,000 rows"),
        (lambda: b"p" + b",x" * 5000 + b"\n1\n", "1,000 columns"),
        (lambda: b"p\n" + b" " * 2**27, "128 MB"),
        (lambda: b'{"jobs": ' + b"[" * 10**6, "nested"),
        (lambda: b'[{"p": 1e999999999}]', "too large"),
        (lambda: b'[{"p": ' + b"9" * 10**6 + b"}]", "digits"),
        (zip_bomb, "unpacks"),
    ],
)
def test_limits_hold_under_a_memory_cap(tmp_path, make, message):
    (tmp_path / "jobs").write_bytes(make())
    command = 'ulimit -v 1200000; exec "$0" -m bnc solve "$1"'
    done = subprocess.run(
        ["sh", "-c", command, sys.executable, tmp_path / "jobs"], capture_output=True, text=True
    )
    assert (done.returncode, done.stderr.count("\n")) == (2, 1) and message in done.stderr
