from datetime import date, datetime, time

import pytest
from tables import read_table, refusal, workbook

import bnc
from bnc.model.problem import as_given

FROM_MONDAY = {"start": "2027-06-14 00:00", "unit": "hours"}


@pytest.mark.parametrize(
    ("header", "field", "options"),
    [
        ("Due Date,Due Time", "due", {}),
        ("DUEDATE,DUETIME", "due", {}),
        ("Due day,Due hour", "due", {}),
        ("Due,Time", "due", {}),
        ("Release date,Release time (hh:mm)", "r", {}),
        ("Deadline,Deadline time", "deadline", {}),
        ("fixed_start_date,fixed_start_time", "fixed_start", {}),
        ("Delivery date,Time of delivery", "due", {"column": {"due": "Delivery date"}}),
        ("Termin,Uhrzeit", "due", {"column": {"due": 2}}),
    ],
)
def test_a_day_and_its_time(tmp_path, header, field, options):
    text = f"Duration,{header}\n1,2027-06-14,14:30\n1,15.06.2027,2:00 PM\n"
    reading = read_table(tmp_path, text, **FROM_MONDAY, **options)
    assert reading.values(field) == [14.5, 38]
    assert "ignoring" not in reading.notes and "00:00" not in reading.notes


def test_only_a_day_without_a_time_ends_with_the_day(tmp_path):
    rows = [f"1,{cell},2027-06-14" for cell in ("00:00", "24:00", "12 am", "", "-")]
    text = "\n".join(["p,Due time,Due date", *rows, "1,,"])
    reading = read_table(tmp_path, text, **FROM_MONDAY, day_end="17:00")
    assert reading.values("due") == [0, 24, 0, 17, 17, None]


def test_in_a_workbook_and_in_records(tmp_path):
    header = ["p", "Ready date", "Ready time", "Due date", "Due time"]
    row = [1, date(2027, 6, 14), time(8), datetime(2027, 6, 15), time(9, 30)]
    reading = read_table(tmp_path, workbook([header, row]), **FROM_MONDAY)
    assert (reading.values("r"), reading.values("due")) == ([8], [33.5])
    assert as_given(bnc.read([dict(zip(header, row, strict=True))], **FROM_MONDAY), "due") == [33.5]


def test_serial_days(tmp_path):
    text = "p,Due date,Due time\n1,46552,14:00\n"
    assert "--dates serial" in refusal(tmp_path, text, **FROM_MONDAY)
    assert read_table(tmp_path, text, **FROM_MONDAY, dates="serial").values("due") == [14]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2027-06-14,noon", "'noon' in 'Due time' is no time of day"),
        ("2027-06-14,25:00", "no time of day"),
        (",14:00", "line 3, column 2"),
        ("2027-06-14 09:00,14:00", "a second 'due'"),
    ],
)
def test_faults(tmp_path, row, cause):
    text = f"p,Due date,Due time\n1,2027-06-14,14:00\n1,{row}\n"
    assert cause in refusal(tmp_path, text, **FROM_MONDAY)


def test_times_in_another_form_are_refused_with_ours(tmp_path):
    assert "like 14:30" in refusal(tmp_path, "p,Due date,Due time\n1,2027-06-14,1400\n")


def test_days_under_a_bare_heading_are_offered(tmp_path):
    text = "p,Date,Due time\n1,2027-06-15,14:00\n"
    assert "give --column due=Date" in read_table(tmp_path, text, **FROM_MONDAY).notes
    assert read_table(tmp_path, text, **FROM_MONDAY, column={"due": "Date"}).values("due") == [38]


def test_the_only_duration_is_no_time_of_day(tmp_path):
    reading = read_table(tmp_path, "Due,Time\n2027-06-15,1:30\n", **FROM_MONDAY)
    assert (reading.values("p"), reading.values("due")) == ([1.5], [24])
