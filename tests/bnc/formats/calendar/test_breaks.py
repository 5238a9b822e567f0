import json
from datetime import date, datetime

import pandas as pd
import pytest
from tables import read_table, refusal, workbook

import bnc

JOBS = "job,Duration (h),release,due\nA,4,2027-03-01 00:00,2027-03-02\n"
PLAIN = "job,p\nA,4\n"
SHIFTS = "mon-fri 08:00-16:00"


def side(folder, data):
    (folder / "breaks").write_bytes(data.encode() if isinstance(data, str) else data)
    return folder / "breaks"


def reading(folder, breaks, jobs=JOBS, **options):
    return read_table(folder, jobs, breaks=side(folder, breaks), **options)


@pytest.mark.parametrize(
    "breaks",
    [
        "start,end\n2027-03-02 00:00,2027-03-04 00:00\n",
        "start,end\n2027-03-02 00:00,2027-03-03 12:00\n2027-03-03 08:00,2027-03-03 24:00\n",
        "start,end\n2027-03-02,2027-03-04\n",
        "start,end\n2027-03-02,2027-03-02\n2027-03-03,\n",
        "start,end\n2027-03-02,2027-03-02\n2027-03-02,2027-03-03\n",
        "First day,Last day\n2027-03-02,2027-03-03\n",
        "From,To (inclusive)\n2027-03-02,2027-03-03\n",
        "Closures 2027\n\nReason;Von;Bis\nInventur;02.03.2027 00:00;04.03.2027 00:00\n",
        "Holiday,Day,Date\nFair,Tuesday,2 March 2027\nFair,Wednesday,3 March 2027\n",
        "Closed on\n2027-03-02\n2027-03-03\n",
        "2027-03-02\n2027-03-03\n",
        "2027-03-02,Spring fair\n2027-03-03,Spring fair\n",
        "2027-03-02 00:00,2027-03-04 00:00\n",
        "Date,From,To\n2027-03-02,00:00,22:00\n2027-03-02,22:00,06:00\n2027-03-03,06:00,24:00\n",
        "Start Date,Start Time,End Date,End Time\n2027-03-02,0:00,2027-03-04,0:00\n",
        "Date,Duration (days)\n2027-03-02,2\n",
        "Date,Days\n2027-03-02,2\n",
        "start,duration\n2027-03-02 00:00,48 h\n",
        '[["2027-03-02 00:00", "2027-03-04 00:00"]]',
        '{"holidays": ["2027-03-02", {"start": "2027-03-03"}]}',
        "start,end\n24,72\n",
        "start (days),end (days)\n1,3\n",
        workbook([["Date"], [date(2027, 3, 2)], [date(2027, 3, 3)]]),
        workbook(
            [["Job", "Start", "Duration"], ["A", date(2027, 3, 9), "2 h"]],
            lambda sheet: list(
                map(sheet.parent.create_sheet("Holidays").append, [["2027-03-02"], ["2027-03-03"]])
            ),
        ),
    ],
    ids=lambda each: None if isinstance(each, str) else "bytes",
)
def test_two_days_off_as_people_write_them(tmp_path, breaks):
    assert reading(tmp_path, breaks).problem.breaks == ((24, 72),)


@pytest.mark.parametrize(
    "breaks",
    [
        [(datetime(2027, 3, 2), datetime(2027, 3, 4))],
        [date(2027, 3, 2), "2027-03-03"],
        [(24, 72)],
        pd.DataFrame({"Date": pd.to_datetime(["2027-03-02", "2027-03-03"])}),
    ],
)
def test_python_objects(tmp_path, breaks):
    assert read_table(tmp_path, JOBS, breaks=breaks).problem.breaks == ((24, 72),)


EVENTS = "Subject,Start Date,Start Time,End Date,End Time,All Day Event\nService,"


@pytest.mark.parametrize(
    ("export", "span"),
    [
        (EVENTS + "2027-03-02,11:00 AM,2027-03-02,1:00 PM,False", (35, 37)),
        (EVENTS + "2027-03-02,12:00:00 am,2027-03-02,12 p.m.,", (24, 36)),
        (EVENTS + "2027-03-02,10PM,,2AM,False", (46, 50)),
        (EVENTS + "2027-03-02,12:00 AM,2027-03-03,12:00 AM,True", (24, 48)),
        (EVENTS + "2027-03-02,12:00 AM,2027-03-02,12:00 AM,True", (24, 48)),
        (EVENTS + "2027-03-02,8:00 AM,2027-03-03,8:30 AM,TRUE", (24, 72)),
        (EVENTS + "2027-03-02,,2027-03-02,,True", (24, 48)),
        (EVENTS + "2027-03-02,9:00 AM,,,yes", (24, 48)),
        (
            "Betreff,Beginnt am,Beginnt um,Endet am,Endet um,Ganztägiges Ereignis,Erinnerung am\n"
            "Wartung,2.3.2027,11:00:00,2.3.2027,13:00:00,Falsch,1.3.2027",
            (35, 37),
        ),
        ("Date de début;Heure de début;Heure de fin\n2027-03-02;11h00;13h00", (35, 37)),
        ("Alkaa,Klo,Päättyy,Klo asti\n2027-03-02,11:00,2027-03-03,13:00", (35, 61)),
        ("Day,From,To\n2027-03-02,11 am,1 pm", (35, 37)),
        ("Date,Dalle,Alle\n2027-03-02,11:00,13:00", (35, 37)),
    ],
)
def test_the_export_of_a_calendar(tmp_path, export, span):
    assert reading(tmp_path, export).problem.breaks == (span,)


def test_too_many_breaks_are_refused_unread():
    with pytest.raises(bnc.InputError, match="the table is too large"):
        bnc.read({"p": [1]}, breaks=[None] * 2_000_001)


def test_the_option_adds_to_those_beside_the_jobs(tmp_path):
    jobs = json.dumps({"jobs": [{"p": 1}], "breaks": [[1, 2], {"start": 3, "end": 4}]})
    found = reading(tmp_path, "start,end\n5,6\n", jobs)
    assert (found.problem.breaks, found.notes) == (((1, 2), (3, 4), (5, 6)), "")


def test_a_sheet_by_its_name(tmp_path):
    rows = [["start", "end"], [5, 6]]
    book = workbook(rows, lambda sheet: sheet.parent.create_sheet("B").append([7, 8]))
    (tmp_path / "plan.xlsx").write_bytes(book)
    assert read_table(tmp_path, PLAIN, breaks=f"{tmp_path}/plan.xlsx:B").problem.breaks == ((7, 8),)


@pytest.mark.parametrize(
    ("breaks", "jobs", "span", "words"),
    [
        ("start,end\n2027-03-02,2027-03-03\n", JOBS, (24, 48), "2027-03-03 is not off"),
        ("date\n03/02/2027\n", JOBS.replace("2027-03-02", "3/20/2027"), (24, 48), "month-first"),
        ("date\n2027-03-02\n", "p (h),r\n4,2027-03-01T00:00+01:00\n", (24, 48), "in UTC+01:00"),
        ("start,end\n24,48\n", JOBS, (24, 48), "times from the start"),
        ("date\n2026-03-02\n", JOBS, None, "none meets a job"),
        ("start,end\n", JOBS, None, "no break"),
    ],
)
def test_a_doubt_gets_a_note(tmp_path, breaks, jobs, span, words):
    found = reading(tmp_path, breaks, jobs)
    assert found.problem.breaks == (span and (span,)) and words in found.notes


@pytest.mark.parametrize(
    ("breaks", "jobs", "words"),
    [
        ("start,end\n1,2\n9,7\n", PLAIN, "line 3, column 2 (end): the break ends at 7, before"),
        ("start,end\n2027-03-03,2027-03-02\n", JOBS, "before it starts"),
        ("start,last day\n2027-03-03,2027-03-02\n", JOBS, "before it starts"),
        ("start,end\n2027-03-02 12:00,\n", JOBS, "no end"),
        ("start,end\n12:00,13:00\n", "p (h),r\n4,2027-03-01\n", "--shifts"),
        ("start,end\n12:00,13:00\n", PLAIN, "--unit"),
        ("date\n2027-03-02\n", PLAIN, "--start"),
        ("date\n03/02/2027\n", JOBS, "--date-order"),
        ("start,end\n46448,46450\n", JOBS, "--dates serial"),
        ("start,duration\n2027-03-02,2\n", JOBS, "needs a unit"),
        ("start,end\n2027-03-02T00:00Z,2027-03-03T00:00Z\n", JOBS, "time zone"),
        ("date\n9999-12-31\n", JOBS, "year 9999"),
        ("reason\nfair\n", JOBS, "'start' (when a break begins) is missing"),
        ("[[1, 2], [3]]", PLAIN, "line 1, column 10: a break must be a pair"),
        ("7", PLAIN, "no end"),
    ],
)
def test_bad_breaks(tmp_path, breaks, jobs, words):
    assert words in refusal(tmp_path, jobs, breaks=side(tmp_path, breaks))


def test_with_shifts_a_day_ends_at_midnight(tmp_path):
    found = read_table(tmp_path, JOBS, shifts=SHIFTS)
    assert (found.values("due"), found.notes) == ([48], "")
    assert read_table(tmp_path, JOBS, shifts=SHIFTS, day_end="00:00").values("due") == [24]


@pytest.mark.parametrize(
    ("jobs", "words"),
    [
        (JOBS.replace("(h)", "(days)"), "24 hours of work"),
        (JOBS.replace("A,4", "A,2 days"), "24 hours of work"),
        ("p (h),r\n4,2027-03-01T00:00Z\n", "shifts in UTC"),
    ],
)
def test_what_shifts_could_be_taken_to_mean(tmp_path, jobs, words):
    assert words in read_table(tmp_path, jobs, shifts=SHIFTS).notes


def test_bad_shifts(tmp_path):
    assert "need jobs with dates" in refusal(tmp_path, PLAIN, shifts=SHIFTS)
    beside = json.dumps({"jobs": [{"p": 1}], "shifts": ["mon 8"]})
    assert "line 1, column 32: the shift 'mon 8' cannot be read" in refusal(tmp_path, beside)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Pausable", "yes,No,"),
        ("Can pause?", "TRUE,0,ja"),
        ("Interruptible", "x,,X"),
        ("pausable", "✓,x,✓"),
        ("Non-stop", ",x,"),
        ("Uninterruptible", "no,yes,"),
    ],
)
def test_only_the_second_job_may_not_pause(tmp_path, heading, cells):
    jobs = f"p,{heading}\n" + "".join(f"2,{cell}\n" for cell in cells.split(","))
    assert read_table(tmp_path, jobs, breaks=[(1, 2)]).problem.pausable == (True, False, True)


def test_an_unclear_answer(tmp_path):
    message = refusal(tmp_path, "p,pausable\n1,yes\n2,perhaps\n", breaks=[(1, 2)])
    assert "line 3, column 2" in message and "write yes or no" in message


def test_a_break_may_begin_before_time_0(tmp_path):
    assert reading(tmp_path, "start,end\n-9,-7\n-5,2\n", PLAIN).problem.breaks == ((0, 2),)


def test_some_hours_of_a_day_begin_at_midnight_with_a_note(tmp_path):
    assert "a start with" in str(reading(tmp_path, "date,hours\n2027-03-02,4\n").notes)
    for plain in ("2027-03-02,48", "2027-03-02 00:00,4"):
        assert "a start with" not in str(reading(tmp_path, f"date,hours\n{plain}\n").notes)


@pytest.mark.parametrize("text", ["5", "null", "true"])
def test_a_json_file_of_one_value_is_refused(tmp_path, text):
    (file := tmp_path / "breaks.json").write_text(text)
    with pytest.raises(bnc.InputError, match="line 1, column 1: expected breaks like"):
        bnc.read({"p": [1]}, breaks=file)
