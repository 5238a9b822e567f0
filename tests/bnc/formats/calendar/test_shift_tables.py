import json
from datetime import datetime, time

import pytest
from tables import read_table, refusal, workbook

from bnc.model.problem import on_machine
from bnc.model.problem.weekly_hours import dated_minutes, stated_minutes

JOBS = "job,Hours,Release\na,1,2027-04-09 08:00\n"
SATURDAY, WEEK = "2027-04-10 06:00-12:00", "mon-fri 08:00-16:00"


def minutes(*texts):
    return sorted(stated_minutes(texts)), sorted(dated_minutes(texts))


def saved(folder, data):
    (folder / "hours").write_bytes(data.encode() if isinstance(data, str) else data)
    return folder / "hours"


@pytest.mark.parametrize(
    ("data", "shifts"),
    [
        ("date,start,end\n2027-04-10,06:00,12:00", SATURDAY),
        (
            "Plan\n\nTag;Datum;Von;Bis\nSamstag;10.04.2027;6:00;12:00\nSonntag;11.04.2027;;",
            SATURDAY,
        ),
        ("start,end\n2027-04-10 22:00,2027-04-11 06:00", "2027-04-10 22:00-06:00"),
        ("day,from,to\nmon-fri,8am,4pm\n10 Apr 2027,06:00,12:00", f"{WEEK}; {SATURDAY}"),
        ("Shift,Date,Start,End\nEarly,2027-04-10,06:00,12:00", SATURDAY),
        ("days,first day,last day,hours\nsat,2027-04-05,2027-04-16,06:00-12:00", SATURDAY),
        ("Mon-Fri,Sat,2027-04-10\n08:00-16:00,off,06:00-12:00", f"{WEEK}; {SATURDAY}"),
        ("Shift,Start,End,Mon,Tue,Wed\nDay,08:00,16:00,x,,x", "mon,wed 08:00-16:00"),
        ("day,start,end,working\nmon,08:00,16:00,yes\nsat,08:00,16:00,no", "mon 08:00-16:00"),
        ("day,start,end,lunch\nmon,08:00,16:00,12:00-13:00", "mon 08:00-12:00,13:00-16:00"),
        (
            "date,start,end,break start,break end\n2027-04-10,22:00,06:00,02:00,02:30",
            "2027-04-10 22:00-02:00; 2027-04-11 02:30-06:00",
        ),
        (
            workbook([["Date", "Start", "End"], [datetime(2027, 4, 10), time(6), time(12)]]),
            SATURDAY,
        ),
        (
            "day,start,end,Break start,Break (min)\nmon,08:00,16:00,12:00,30\ntue,08:00,12:00,,0",
            "mon 08:00-12:00,12:30-16:00; tue 08:00-12:00",
        ),
        (
            "Tag;Von;Bis;Pause 1;Mittagspause\nMo;08:00;16:00;9:00 bis 9:15;12:00–12:30",
            "mon 08:00-09:00,09:15-12:00,12:30-16:00",
        ),
        (
            workbook([["Day", "Hours", "Lunch at", "Lunch"], ["mon", "8-16", time(12), time(1)]]),
            "mon 08:00-12:00,13:00-16:00",
        ),
        ("Day,Start 1,End 1,Start 2,End 2\nmon,08:00,12:00,13:00,17:00", "mon 8-12,13-17"),
        ("Day,Hours,Overtime\nmon,06:00-14:00,15:00-16:00\ntue,6-14,", "mon 6-14,15-16; tue 6-14"),
        (
            "Start date,Start time,End date,End time\n2027-04-10,22:00,2027-04-11,06:00\n"
            "2027-04-12,06:00,2027-04-13,12:00",
            "2027-04-10 22:00-06:00; 2027-04-12 to 2027-04-13 06:00-12:00",
        ),
        (
            "day,hours,break start,break (min)\nmon,22:00-06:00,00:00,30",
            "mon 22-24; tue 00:30-06:00",
        ),
    ],
    ids=range(19),
)
def test_a_table_is_read_as_people_save_it(tmp_path, data, shifts):
    problem = read_table(tmp_path, JOBS, shifts=saved(tmp_path, data)).problem
    assert minutes(*problem.shifts) == minutes(shifts)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,start,end\n04/10/2027,06:00,12:00", "--date-order"),
        ("start,end\n2027-04-10 06:00,2027-04-12 06:00", "within 24 hours"),
        ("day,start,end\nmon,08:00,16:00\nsat,00:00,00:00", "line 3"),
        ("day,start,end,lunch\nmon,08:00,16:00,17:00-18:00", "must lie within"),
        ("day,start,end,Break (min)\nmon,08:00,16:00,30", "does not say from when to when"),
        ("day,start,end,break start,break\nmon,08:00,16:00,12:00,1", "like 30 min"),
        ("day,start,end,Cleaning\nmon,08:00,16:00,15:00-16:00", "work or time off"),
        ("Shift,day,start,end\nDay,mon,08:00,16:00\nLunch,mon,12:00,13:00", "line 3"),
        ("day,start,end,Closed\nmon,08:00,16:00,no\nsat,08:00,16:00,yes", "line 3"),
        ("days,hours,valid from\nmon-fri,08:00-16:00,2027-04-05", "no last"),
        ("Week,day,hours\nodd,mon,06:00-14:00\neven,mon,14:00-22:00", "several weeks"),
    ],
)
def test_a_row_in_doubt_is_refused(tmp_path, text, message):
    assert message in refusal(tmp_path, JOBS, shifts=saved(tmp_path, text))


def test_dated_hours_add_to_those_that_a_machine_has(tmp_path):
    sunday = "2027-04-11 06:00-12:00"
    table = saved(tmp_path, "machine,day,hours\nA,mon,08:00-16:00\nB,2027-04-11,06:00-12:00")
    problem = read_table(tmp_path, JOBS, machines="A,B,C", shifts=[table, WEEK, SATURDAY]).problem
    assert [minutes(*on_machine(problem, k).shifts) for k in range(3)] == [
        minutes("mon 08:00-16:00", SATURDAY),
        minutes(WEEK, SATURDAY, sunday),
        minutes(WEEK, SATURDAY),
    ]
    text = json.dumps({"jobs": [{"hours": 1, "r": "2027-04-09 08:00"}], "shifts": WEEK})
    assert read_table(tmp_path, text, shifts=SATURDAY).problem.shifts == (WEEK, SATURDAY)


def test_dated_hours_alone_are_noted(tmp_path):
    assert "or after 2027-04-10 12:00" in read_table(tmp_path, JOBS, shifts=SATURDAY).notes


def test_hours_without_days_are_noted(tmp_path):
    table = saved(tmp_path, "Shift,Start,End\nEarly,06:00,14:00")
    assert "for all seven" in read_table(tmp_path, JOBS, shifts=table).notes


@pytest.mark.parametrize(
    "column",
    [
        "Unpaid (min),30",
        "Unpaid,30",
        "Xyz,0:30",
        "Xyz,45 min",
        "Net hours,7.5",
        "Hours,7",
        "Paid,7:30",
        "Unpaid,0.5",
    ],
)
def test_a_length_that_may_hide_a_break_is_refused(tmp_path, column):
    heading, cell = column.split(",")
    table = saved(tmp_path, f"day,start,end,{heading}\nmon,08:00,16:00,{cell}")
    assert f"{heading!r} has {cell}, so work may stop" in refusal(tmp_path, JOBS, shifts=table)


def test_lengths_that_the_known_breaks_explain_are_ignored(tmp_path):
    header = "day,start,end,lunch,Unpaid (min),Net hours,Gross hours,Min crew"
    table = saved(tmp_path, f"{header}\nmon,22:00,06:00,02:00-02:40,40,7.33,8,45")
    found = read_table(tmp_path, JOBS, shifts=table).problem.shifts
    assert minutes(*found) == minutes("mon 22:00-02:00", "tue 02:40-06:00")


@pytest.mark.parametrize("day", ["10.04.2027", "10.4.27", "10/04/2027", "10 Apr 2027"])
def test_an_option_takes_the_dates_that_a_table_takes(tmp_path, day):
    options = {"shifts": [WEEK, f"{day} 06.00-12.00"], "date_order": "day-first"}
    assert minutes(*read_table(tmp_path, JOBS, **options).problem.shifts) == minutes(WEEK, SATURDAY)


def test_a_date_of_an_option_that_is_ambiguous_is_refused(tmp_path):
    assert "give --date-order" in refusal(tmp_path, JOBS, shifts="10/04/2027 06:00-12:00")


def test_overtime_beside_each_machines_own_week_is_no_slip(tmp_path):
    (table := tmp_path / "week.csv").write_text("machine,days,hours\nA/B,mon-fri,08:00-16:00")
    assert (
        "all dated"
        not in read_table(tmp_path, JOBS, shifts=[table, SATURDAY], machines="A,B").notes
    )
