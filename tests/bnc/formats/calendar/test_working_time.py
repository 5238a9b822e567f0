"""Tables of breaks that list working time too, or nothing else."""

import json
from datetime import date, datetime, time

import pandas as pd
import pytest
from tables import read_table, refusal, workbook

# Time 0 is Monday, 1 March.
JOBS = "job,Duration (h),release\nA,4,2027-03-01 00:00\n"
SHIFTS = "mon-fri 08:00-16:00"
TUESDAY = ((24, 48),)


def side(folder, data, name="table"):
    if not isinstance(data, str | bytes):
        return data
    (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return folder / name


def reading(folder, breaks, **options):
    return read_table(folder, JOBS, breaks=side(folder, breaks), **options)


def week(header, usual, tuesday=None):
    cells = dict.fromkeys(range(1, 6), usual) | ({} if tuesday is None else {2: tuesday})
    return f"{header}\n" + "".join(f"2027-03-0{day},{rest}\n" for day, rest in cells.items())


@pytest.mark.parametrize(
    "calendar",
    [
        week("date,is_working_day", 1, 0),
        week("Date,IsBusinessDay", "TRUE", "FALSE"),
        week("date,Workday (Y/N)", "Y", "N"),
        week("date,open", "x", ""),
        week("date,non-working", "no", "yes"),
        week("date,is_holiday", 0, 1),
        week("日付,稼働日", "１", "０"),
        week("date,Holiday", "no", "yes"),
        week("date,plant_closed", "", "✓"),
        week("date,day off", "false", "true"),
        week("Datum,Arbeitstag", "ja", "nein").replace(",", ";"),
        week("Datum,Feiertag", "nein", "ja"),
        week("Date,Jour ouvré", "oui", "non"),
        week("Fecha,Laborable", "sí", "no"),
        week("cal_date,is_weekday,is_holiday", "1,0", "1,1"),
        week("date,is_holiday,is_working", "1,1", "0,0"),
        week("date,is_weekend,holiday_name", "0,", "0,Spring fair"),
        week("date,holiday", "", "Spring fair"),
        week("date,holiday", "no", "Spring fair"),
        week("date,is_working_day,hours", "1,8", "0,0"),
        week("date,status", "on", "off"),
        week("date,day_type", "Working", "Holiday"),
        week("date,status", "open", "closed"),
        week("date,day_type", "Weekday", "Spring fair"),
        week("date,description", "Working day", "Spring fair"),
        week("date,working_hours", 8, 0),
        week("date,available_minutes", 480, 0),
        week("date,shifts", 2, 0),
        week("date,shift_hours,is_holiday", "8,0", "8,1"),
        week("date,is_holiday,overtime,night_shift", "0,0,0", "1,0,0"),
        week("date,working,capacity", "1,0.5", "0,0"),
        workbook([["Working?", "Day"], *([day != 2, date(2027, 3, day)] for day in range(1, 6))]),
        json.dumps({"days": [{"date": f"2027-03-0{k}", "working": k != 2} for k in range(1, 6)]}),
        pd.DataFrame({"date": pd.date_range("2027-03-01", periods=3), "closed": [0.0, 1.0, 0.0]}),
    ],
    ids=lambda each: each.partition("\n")[0][:40] if isinstance(each, str) else "other",
)
def test_a_calendar_gives_only_its_days_off(tmp_path, calendar):
    found = reading(tmp_path, calendar)
    assert found.problem.breaks == TUESDAY and "taking only the 1 of" in found.notes


@pytest.mark.parametrize("closed", [",,0", "00:00,00:00,0", "08:00,16:00,0"])
def test_a_calendar_with_hours_needs_the_shifts(tmp_path, closed):
    calendar = week("date,start,end,is_working_day", "08:00,16:00,1", closed)
    assert "--shifts" in refusal(tmp_path, JOBS, breaks=side(tmp_path, calendar))
    assert reading(tmp_path, calendar, shifts=SHIFTS).problem.breaks == TUESDAY


def test_a_record_of_states_without_gaps(tmp_path):
    record = "start,end,state\n0,24,running\n24,48,down\n48,99,running\n"
    assert reading(tmp_path, record).problem.breaks == TUESDAY


@pytest.mark.parametrize(
    "table",
    [
        week("date,line,shift_start,shift_end", "L2,08:00,16:00"),
        week("date,shift,start,end", "A,06:00,14:00", "B,14:00,22:00"),
        week("date,shift start,shift end,break_start,break_end", "06:00,14:00,10:00,10:30"),
        week("date,shift,start,end,break_minutes", "1,06:00,14:00,30"),
        week("date,start,end,break_start,break_end", "06:00,14:00,10:00,10:30"),
        week("date,shift,start,end,remark", "A,6,14,with lunch break"),
        week("date,open,close", "8:00 AM,4:00 PM"),
        week("date,start,end", "08:00,16:00"),
        week("date,start,end", "08:00,16:00", "closed,closed"),
        week("date,hours", "08:00-16:00"),
        week("date,hours", 8, 0).replace("05,8", "05,8\n2027-03-08,8"),
        week("date,shift", "Early", "Late shift"),
        week("date,name,from,to", "Early,06:00,14:00", "Night,22:00,06:00"),
        week("Datum,Schichtbeginn,Schichtende", "06:00,14:00"),
        "Datum;Schicht;Von;Bis\n02.03.2027;Früh;06:00;14:00\n",
        "Subject,Start Date,Start Time,End Time\nEarly shift,2027-03-02,6:00 AM,2:00 PM\n",
        "available_from,available_to\n2027-03-02 08:00,2027-03-02 16:00\n",
        "work_start,work_end\n8,16\n32,40\n",
        "shift,start,end\n1,8,16\n2,32,40\n",
        "weekday,start,end\n0,8,16\n1,8,16\n",
        "day,from,to\nMon-Fri,08:00,16:00\nSat,08:00,12:00\n",
        "shift,Mon,Tue,Wed,Thu,Fri\nearly,1,1,1,1,0\n",
        "name,start,end\nMorning,06:00,14:00\n",
        "Working days\n2027-03-01\n2027-03-03\n",
        "date,working\n2027-03-01,1\n2027-03-03,1\n",
        "Shift plan, March\nstart,end\n2027-03-02 08:00,2027-03-02 16:00\n",
        '{"shifts": [{"start": "2027-03-02 08:00", "end": "2027-03-02 16:00"}]}',
        workbook(
            [["date", "start", "end"], [date(2027, 3, 2), time(8), time(16)]],
            lambda sheet: setattr(sheet, "title", "Working hours"),
        ),
        pd.DataFrame({"ShiftStart": [datetime(2027, 3, 2, 8)], "ShiftEnd": [datetime(2027, 3, 3)]}),
    ],
    ids=lambda each: each.partition("\n")[0][:40] if isinstance(each, str) else "other",
)
def test_working_time_never_becomes_time_off(tmp_path, table):
    assert "--shifts" in refusal(tmp_path, JOBS, breaks=side(tmp_path, table))


def test_the_name_of_the_file_may_tell(tmp_path):
    table = "start,end\n2027-03-02 00:00,2027-03-03 00:00\n"
    assert "--shifts" in refusal(tmp_path, JOBS, breaks=side(tmp_path, table, "shifts.csv"))
    assert read_table(tmp_path, JOBS, breaks=side(tmp_path, table, "off_shift.csv")).problem.breaks


@pytest.mark.parametrize(
    "table",
    [
        "date,shift,start,end,reason\n2027-03-02,Night shift,00:00,24:00,Bearing\n",
        "date,shift,start,end,type\n2027-03-02,1,00:00,24:00,Maintenance\n",
        "date,shift,break start,break end\n2027-03-02,A,00:00,24:00\n",
        "Non-working days\n2027-03-02\n",
        "unavailable_from,unavailable_to\n2027-03-02 00:00,2027-03-03 00:00\n",
        "work_center,production line,start,end\n1,1,24,48\n",
        "name,status,start,end\nNew bearing,Open,24,48\n",
        "start,end,maintenance\n24,36,yes\n36,48,no\n",
        "start,end,department\n24,48,Production\n",
        "date,weekday,name,is_weekend,type\n2027-03-02,Tuesday,Fair,0,Regular\n",
        "date,downtime_hours\n2027-03-02,24\n",
        "date,name\n2027-03-02,May Day\n",
    ],
)
def test_time_off_that_only_mentions_work(tmp_path, table):
    assert reading(tmp_path, table).problem.breaks == TUESDAY


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (week("date,active", 1, 0), "line 1, column 2 (active): '1' could mean"),
        (week("date,type", "W", "H"), "(type): 'w' could mean a working day or a day off"),
        (week("date,working", "yes", "perhaps"), "line 3, column 2 (working): this does not say"),
        (week("date,line1 open,line2 open", "1,1", "1,0"), "disagree"),
        (week("date,machine,open", "A,1") + "2027-03-02,B,0\n", "keep the rows of one machine"),
    ],
)
def test_marks_that_leave_doubt(tmp_path, table, words):
    assert words in refusal(tmp_path, JOBS, breaks=side(tmp_path, table))


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (week("date,code", "W", "H"), "taking all its 5 rows as days off"),
        (week("date,start,end,name", "08:00,16:00,Overhaul"), "look like a shift"),
        ("start,end\n2027-03-02 08:00,2027-03-02 08:00\n", "has no length"),
        ('{"shifts": "mon 8-12", "holidays": ["2027-03-02"]}', "ignoring 'shifts'"),
    ],
)
def test_a_doubt_gets_a_note(tmp_path, table, words):
    assert words in reading(tmp_path, table).notes


def test_breaks_that_are_called_so_may_look_like_shifts(tmp_path):
    pairs = [(datetime(2027, 3, day, 8), datetime(2027, 3, day, 16)) for day in range(1, 6)]
    found = reading(tmp_path, pairs)
    assert (len(found.problem.breaks), found.notes) == (5, "")
