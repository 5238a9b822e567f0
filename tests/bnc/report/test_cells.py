"""How the page shows the user's cells, and the keys by which it sorts them."""

import re
from pathlib import Path

import openpyxl
import pytest
from pages import in_order_of

import bnc

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def last_column(file):
    """Each cell's key, and its text."""
    in_order_of(bnc.read(file)).save("plan.html")
    page = Path("plan.html").read_text(encoding="utf-8")
    return re.findall(r"<td[^>]*?(?:data-key=([^>]+))?>([^<]*)</td></tr>", page)


@pytest.mark.parametrize(
    ("separator", "ascending"),
    [
        (",", ["900", "1,200", "15,000", "n/a"]),
        (";", ["900", "1,200", "15,000"]),
        (",", ["900 €", "1.200 €"]),
        (",", ["-€20", "(€10.00)", "€9.50", "€12", "€1,100.00"]),
        (",", ["0", "9%", "12.25 %", "12.5%", "100%", "-"]),
        (",", ["9,5", "1.200", "1.200,50", "15.000"]),
        (";", ["1,200", "9,5 €", "1 100 €", "15.000", "k. A."]),
        (",", ["CHF 950.5", "CHF 1'200.00"]),
        (",", ["9.25 kg", "9.5 kg", "1,000 kg", "tbd"]),
        (",", ["45 min", "1:30", "2 h"]),
        (",", ["13/01/2027", "02/03/2027", "01/04/2027", "n/a"]),
        (",", ["01/13/2027", "02/03/2027", "03/02/2027"]),
        (";", ["02.03.27", "01.04.27", "01.01.28"]),
        (",", ["9 Mar 2027", "1 Apr 2027", "2027-04-01 08:00", "soon"]),
    ],
)
def test_a_column_sorts_by_what_its_cells_mean(separator, ascending):
    rows = [f'1{separator}"{cell}"' for cell in ascending]
    Path("jobs.csv").write_text("\n".join([f"p{separator}Own", *rows]), encoding="utf-8")
    keys = [float(key) for key, _ in last_column("jobs.csv") if key]
    assert keys == sorted(set(keys))
    assert len(keys) == sum(bool(re.search(r"\d", cell)) for cell in ascending)


@pytest.mark.parametrize("cells", [["PO-12", "PO-9"], ["Holm", "Bell", "3M"], ["1.2.3.4", "x"]])
def test_names_and_codes_sort_as_text(cells):
    assert last_column({"p": [1] * len(cells), "Own": cells}) == [("", cell) for cell in cells]


def test_other_columns_settle_a_notation():
    Path("jobs.csv").write_text("p\tPrice\tQty\n1\t€1.200,50\t15.000\n", encoding="utf-8")
    assert last_column("jobs.csv") == [("15000.0", "15.000")]


def test_a_workbook_keeps_its_number_formats():
    cells = [(0.125, "0.0%"), (9.5, "[$€-407]#,##0.00"), (1067, "00000"), (2.5, "General")]
    book = openpyxl.Workbook()
    book.active.append(["job", "p", "Own"])
    for name, p, (value, code) in zip(
        ["a", "b", "c", "d", "Total"], [1, 1, 1, 1, 4], [*cells, (0, "0.000")], strict=True
    ):
        book.active.append([name, p, value])
        book.active.cell(book.active.max_row, 3).number_format = code
    book.save("jobs.xlsx")
    assert [text for _, text in last_column("jobs.xlsx")] == ["12.5%", "€9.50", "01067", "2.5"]
    plan = [(name, k, k + 1) for k, name in enumerate("dcba")]
    bnc.Report(bnc.read("jobs.xlsx"), plan).save("plan.xlsx")
    column = openpyxl.load_workbook("plan.xlsx").active["F"][1:]
    assert [(cell.value, cell.number_format) for cell in column] == cells[::-1]
