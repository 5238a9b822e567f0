"""Every kind of file becomes the same rows of cells."""

import pandas as pd
import pytest
from tables import workbook

from bnc.formats.cells.objects import cells_of_frame
from bnc.formats.cells.rows import by_column
from bnc.formats.cells.sources import Workbook
from bnc.formats.cells.text import Text
from bnc.formats.excel.worksheets import read_worksheet

COLUMNS = [["from", "a", "b"], ["to", "b", None]]


@pytest.mark.parametrize(
    "text",
    [
        "from,to\na,b\n\nb,\n",
        'from ; to\n"a" ; b\n# note\nb\n',
        "from  to\na     b\n----\nb\n",
    ],
)
def test_a_text_keeps_the_numbers_of_its_lines(text):
    found = Text("file", text).cells()
    assert by_column(found.rows, 2) == ([1, 2, 4], COLUMNS)
    assert str(found.error(2, 1, "empty")) == "file, line 4, column 2: empty"


def test_a_worksheet_keeps_the_numbers_of_its_rows():
    data = workbook([["from", " to "], ["a", "b"], [], ["b", " "]])
    found = read_worksheet(Workbook("file", data, None), lambda *_: (), "").cells
    assert by_column(found.rows, 2) == ([1, 2, 4], COLUMNS)
    assert found.place(2, 1) == "row 4, column 2"


def test_a_frame_has_its_header_for_a_first_row():
    frame = pd.DataFrame({"from": ["a", "b"], "to": ["b", None]})
    assert by_column(cells_of_frame("frame", frame).rows, 2)[1] == COLUMNS
