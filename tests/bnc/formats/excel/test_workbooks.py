from datetime import date, datetime

import pytest
from openpyxl.styles import Font
from tables import read_table, refusal, workbook

HEADER = ["Task", "Duration", "Weight"]
ROWS = [HEADER, ["A", 3, 2], ["B", 4, None], ["C", 2, 7]]


def merging(*ranges):
    return lambda sheet: [sheet.merge_cells(cells) for cells in ranges]


def test_a_merged_cell_holds_for_each_of_its_rows(tmp_path):
    reading = read_table(tmp_path, workbook(ROWS, merging("C2:C3")))
    assert reading.values("w") == [2, 2, 7] and "merged" in reading.notes


def test_a_job_of_two_merged_rows_counts_once(tmp_path):
    rows = [HEADER, ["A", 3, 2], [], ["C", 2, 7]]
    assert read_table(tmp_path, workbook(rows, merging("A2:A3", "B2:B3"))).values("p") == [3, 2]


def test_a_header_of_two_rows(tmp_path):
    rows = [["Task", "Times"], [None, "Duration", "Due"], ["A", 3, 2], ["B", 4, 9]]
    reading = read_table(tmp_path, workbook(rows, merging("A1:A2", "B1:C1")))
    assert (reading.problem.names, reading.values("due")) == (("A", "B"), [2, 9])


@pytest.mark.parametrize("saved", [None, 0])
def test_formulas_that_were_never_computed_are_one_fault(tmp_path, saved):
    message = refusal(tmp_path, workbook([HEADER, ["A", 3, "=1+1"], ["B", 4, "=2"]], saved=saved))
    assert "row 2, column 3" in message and "formula" in message


def test_a_formula_is_read_by_its_saved_value(tmp_path):
    assert read_table(tmp_path, workbook([HEADER, ["A", 3, "=1+1"]], saved=2)).values("w") == [2]


@pytest.mark.parametrize("formula", ["=SUM(B2:B4)", "=SUBTOTAL(9,$B$2:$B$4)"])
@pytest.mark.parametrize("saved", [None, 9])
def test_a_row_that_sums_its_column_is_no_job(tmp_path, formula, saved):
    reading = read_table(tmp_path, workbook([*ROWS, ["Week 9", formula], ["D", 8]], saved=saved))
    assert reading.problem.names == tuple("ABCD") and "'Week 9' at row 5" in reading.notes


@pytest.mark.parametrize("formula", ["=AVERAGE(B2:B4)", "=SUM(E2:E4)", "=SUM(B2:B4)/3"])
def test_a_job_may_compute_its_time_from_other_cells(tmp_path, formula):
    assert read_table(tmp_path, workbook([*ROWS, ["D", formula]], saved=3)).values("p")[3] == 3


def test_hidden_rows_and_columns_are_read_with_a_note(tmp_path):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = sheet.column_dimensions["C"].hidden = True

    reading = read_table(tmp_path, workbook(ROWS, hide))
    assert reading.values("w") == [2, 1, 7]
    assert "hidden row 3" in reading.notes and "'Weight' is hidden" in reading.notes


def test_a_struck_out_row_is_read_with_a_note(tmp_path):
    def strike(sheet):
        sheet["A3"].font = Font(strike=True)

    reading = read_table(tmp_path, workbook(ROWS, strike))
    assert len(reading.problem) == 3 and "struck-out text in row 3 too" in reading.notes


def test_other_sheets_are_named_and_can_be_chosen(tmp_path):
    def add_old(sheet):
        old = sheet.parent.create_sheet("Old")
        old.sheet_state = "hidden"
        old.append(HEADER)
        old.append(["Z", 1, 1])

    data = workbook(ROWS, add_old)
    assert "not the hidden 'Old'; else give --sheet" in read_table(tmp_path, data).notes
    assert read_table(tmp_path, data, sheet="old").problem.names == ("Z",)
    assert "there are 'Sheet', the hidden 'Old'" in refusal(tmp_path, data, sheet="New")


@pytest.mark.parametrize("is_iso", [False, True])
def test_date_cells(tmp_path, is_iso):
    rows = [
        ["Task", "Duration (h)", "Ready", "Due"],
        ["A", 3, date(2027, 3, 1), date(2027, 3, 2)],
        ["B", 4, datetime(2027, 3, 1, 8), datetime(2027, 3, 3, 12)],
    ]
    data = workbook(rows, lambda sheet: setattr(sheet.parent, "iso_dates", is_iso))
    reading = read_table(tmp_path, data, day_end="24:00")
    assert (reading.values("r"), reading.values("due")) == ([0, 8], [48, 60])
