from datetime import time, timedelta
from fractions import Fraction

import pytest
from tables import read_table, workbook

import bnc

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

HALF = Fraction(91, 2)


def shown_as(number_format, heading, *values):
    def set_format(sheet):
        for cell in sheet["A"][1:]:
            cell.number_format = number_format

    return workbook([[heading], *([value] for value in values)], set_format)


@pytest.mark.parametrize(
    ("heading", "cells", "minutes", "said"),
    [
        ("Duration (min)", "45:30 143:00", [HALF, 143], "45:30 as minutes and seconds"),
        ("durationSeconds", "45:30 60", [HALF, 1], "45:30 as minutes and seconds"),
        ("Duration (min)", "45:30 1:02:30 7", [HALF, 62.5, 7], "minutes and seconds"),
        ("Duration (min)", "12:00 45:30:00", [12, HALF], "45:30:00 as minutes and seconds"),
        ("Duration (min)", "1:30:00 0:45:00", [90, 45], "01:30:00 as hours"),
        ("Duration (min)", "0:45:30", [HALF], ""),
        ("Duration (mm:ss)", "45:30 1:00:00 2", [HALF, 60, 2], "as hours"),
        ("Duration [mins:secs]", "45:30", [HALF], ""),
        ("Duration (minutes and seconds)", "45:30", [HALF], ""),
        ("duration_min_sec", "45:30", [HALF], ""),
        ("Duration (mm.ss)", "45.50", [HALF], "decimals as parts of a minute"),
        ("Duration MM:SS", "45:30", [HALF], ""),
        ("Duration (hh:mm:ss)", "1:30", [90], ""),
        ("Duration (h:mm)", "1:30", [90], ""),
        ("Duration", "1:30", [90], "01:30 as hours and minutes"),
        ("Duration", "45:30.0", [HALF], ""),
    ],
)
def test_the_heading_says_what_the_parts_are(tmp_path, heading, cells, minutes, said):
    lines = (f"{cell},1" for cell in cells.split())
    reading = read_table(tmp_path, "\n".join([f"{heading},w", *lines]), unit="minutes")
    assert reading.values("p") == minutes
    assert said in reading.notes and bool(said) == bool(reading.notes)


@pytest.mark.parametrize("heading", ["Duration (min)", "Duration (mm:ss)"])
@pytest.mark.parametrize(
    ("number_format", "value", "minutes"),
    [
        ("mm:ss", time(0, 45, 30), HALF),
        ("[mm]:ss", timedelta(minutes=143), 143),
        ("[h]:mm:ss", timedelta(minutes=45), 45),
        ("[h]:mm:ss", timedelta(hours=45.5), HALF),
        ("[h]:mm", timedelta(hours=45.5), HALF),
        ("h:mm", time(12, 30), 12.5),
    ],
)
def test_a_worksheets_cell_counts_as_it_is_shown(tmp_path, heading, number_format, value, minutes):
    problem = read_table(tmp_path, shown_as(number_format, heading, value)).problem
    result = bnc.solve(problem, method="ratio")
    assert result.objective == minutes
    for report in tmp_path / "plan.csv", tmp_path / "plan.xlsx":
        bnc.Report(result).save(report)
        assert bnc.check(bnc.read(report), bnc.read_schedule(report)) == minutes


def test_days_of_work_without_a_unit_are_mentioned(tmp_path):
    assert "45:30 as hours and minutes" in read_table(tmp_path, "p\n1:30\n45:30\n").notes
    assert not read_table(tmp_path, "p\n1:30\n").notes


def test_a_total_may_have_hours_too(tmp_path):
    text = "Job,Duration (min)\na,45:30\nb,31:00\nTotal,1:16:30\n"
    assert read_table(tmp_path, text).values("p") == [HALF, 31]


@pytest.mark.parametrize(
    ("corner", "minutes", "said"),
    [("(min)", 5.5, "minutes and seconds"), ("mm:ss", 5.5, ""), ("", 330, "hours and minutes")],
)
def test_set_ups(tmp_path, corner, minutes, said):
    (matrix := tmp_path / "setups.csv").write_text(f"{corner},a,b\na,0,5:30\nb,5:30,0\n")
    reading = read_table(tmp_path, "job,p (min)\na,1\nb,1\n", setups=matrix)
    assert reading.values("setups")[0][1] == minutes and said in reading.notes


def test_breaks(tmp_path):
    (breaks := tmp_path / "breaks.csv").write_text("start,Duration (min)\n2027-03-01 09:00,45:30\n")
    reading = read_table(tmp_path, "p (min),r\n1,2027-03-01 08:00\n", breaks=breaks)
    assert list(map(list, reading.values("breaks"))) == [[60, 60 + HALF]]
