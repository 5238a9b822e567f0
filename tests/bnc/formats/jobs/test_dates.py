import json
from datetime import datetime, time

import pytest
from commands import run
from tables import read_table, refusal, workbook

import bnc

DATED = "Job,Duration (h),Release,Due\nA,3,2027-03-01,2027-03-02\nB,4,2027-03-01,2027-03-02 00:00\n"
SERIAL = "Job,Duration (h),Release,Due\nA,3,46447,46448\nB,4,46447.5,46449.25\n"


def test_a_due_date_without_a_time_is_midnight_with_a_note(tmp_path):
    reading = read_table(tmp_path, DATED)
    assert reading.values("due") == [24, 24]
    assert "line 2" in reading.notes and "--day-end" in reading.notes


@pytest.mark.parametrize(("day_end", "due"), [("17:00", 41), (time(17), 41), ("24:00", 48)])
def test_the_end_of_the_day_moves_only_due_dates_without_a_time(tmp_path, day_end, due):
    reading = read_table(tmp_path, DATED, day_end=day_end)
    assert (reading.values("r"), reading.values("due"), reading.notes) == ([0, 0], [due, 24], "")


@pytest.mark.parametrize("day_end", ["24:01", "5pm", 17])
def test_a_bad_end_of_the_day(tmp_path, day_end):
    assert "from 00:00 to 24:00" in refusal(tmp_path, DATED, day_end=day_end)


def test_serial_dates_are_numbers_until_the_option_is_given(tmp_path):
    plain = read_table(tmp_path, SERIAL)
    assert plain.values("r")[0] == 46447 and "--dates serial" in plain.notes
    dated = read_table(tmp_path, SERIAL, dates="serial", day_end="17:00")
    assert (dated.values("r"), dated.values("due")) == ([0, 12], [41, 54])


def test_a_small_number_is_no_serial_date(tmp_path):
    assert "line 2, column 2" in refusal(tmp_path, "p,due\n3,1\n4,2\n", dates="serial")


def test_no_job_begins_before_a_numeric_start(tmp_path):
    reading = read_table(tmp_path, "p,r,due\n3,0,125\n4,130,140\n", start=120)
    assert (reading.values("r"), reading.values("due")) == ([120, 130], [125, 140])


def test_dates_need_a_date_as_their_start(tmp_path):
    assert "--start must be one too" in refusal(tmp_path, DATED, start=120)


def test_due_dates_far_from_zero_suggest_a_start(tmp_path):
    assert "--start" in read_table(tmp_path, "Duration,Due\n3,125\n4,140\n").notes


@pytest.mark.parametrize("cell", ["-1", "-1.0", "-999"])
def test_a_stand_in_for_no_due_date_is_kept_with_a_note(tmp_path, cell):
    reading = read_table(tmp_path, f"p,due\n3,5\n4,{cell}\n")
    assert reading.values("due")[1] == float(cell)
    assert "line 3" in reading.notes and "leave the cell empty" in reading.notes


@pytest.mark.parametrize("field", ["r", "deadline"])
def test_a_habit_of_writing_minus_one_is_one_fault(tmp_path, field):
    assert "leave the cell empty" in refusal(tmp_path, f"p,{field}\n3,5\n4,-1\n2,-1\n")


def from_1904(rows):
    return workbook(rows, lambda sheet: setattr(sheet.parent, "epoch", datetime(1904, 1, 1)))


def test_serial_dates_count_as_their_workbook_does(tmp_path):
    noon = datetime(2027, 3, 1, 12)
    jobs = from_1904([["Job", "Duration (h)", "Release", "Due"], ["A", 2, noon, 44986.5]])
    reading = read_table(tmp_path, jobs, dates="serial", start="44985.25", objective="tardiness")
    assert reading.problem.units.start == datetime(2027, 3, 1, 6)
    assert (reading.values("r"), reading.values("due")) == ([6], [30])
    frame = bnc.solve(reading.problem, method="ratio").to_frame()
    assert list(frame["Due"]) == [datetime(2027, 3, 2, 12)]


@pytest.mark.parametrize(("make", "day"), [(from_1904, 44985), (workbook, 46447)])
def test_each_workbook_has_its_own_system_of_dates(tmp_path, make, day):
    (breaks := tmp_path / "breaks.xlsx").write_bytes(make([["start", "end"], [day + 0.5, day + 1]]))
    for jobs in (SERIAL, from_1904([["Duration (h)", "Release"], [3, 44985]])):
        reading = read_table(tmp_path, jobs, dates="serial", breaks=breaks)
        assert reading.values("breaks") == [(12, 24)]


def test_the_last_serial_date_depends_on_the_system(tmp_path):
    jobs = from_1904([["Duration (h)", "Release"], [3, 2_958_000]])
    assert "is no serial date" in refusal(tmp_path, jobs, dates="serial")


@pytest.mark.parametrize(("make", "day"), [(from_1904, 44985), (workbook, 46447)])
def test_now_counts_as_the_jobs_do_and_an_old_plan_as_its_own_workbook(tmp_path, make, day):
    jobs, plan = tmp_path / "jobs.xlsx", tmp_path / "plan.xlsx"
    jobs.write_bytes(from_1904([["Job", "Duration (h)", "Release"], ["A", 6, 44985]]))
    plan.write_bytes(make([["job", "start", "end"], ["A", day + 0.25, day + 0.5]]))
    done = run("solve", jobs, "--dates", "serial", "--replan", plan, "--now", 44985.375, "--json")
    record = json.loads(done.stdout)
    assert record["changes"]["now"] == "2027-03-01T09:00:00"
    assert record["schedule"][0]["start"] == "2027-03-01T06:00:00"
