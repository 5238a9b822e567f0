import io
import random
import re
import zipfile
from datetime import datetime, time
from xml.etree import ElementTree

import openpyxl
import pytest
from openpyxl.utils.escape import unescape
from tables import read_table, workbook

import bnc
from bnc.formats.excel.package import MAIN, with_shared_escapes
from bnc.formats.excel.writer import workbook_of

STRICT = {
    MAIN: "http://purl.oclc.org/ooxml/spreadsheetml/main",
    "schemas.openxmlformats.org/officeDocument/2006/rel": "purl.oclc.org/ooxml/officeDocument/rel",
    "<workbook ": '<workbook conformance="strict" ',
}
PIECES = ["_x1200_", "_x000D_", "_x000a", "_x005F_", "_x005f", "_", "\x01", "\r", "\n", "<&", "😀"]


def edited(data, replacements):
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(new := io.BytesIO(), "w") as zip:
        for name in old.namelist():
            xml = old.read(name).decode()
            for pattern, replacement in replacements.items():
                xml = re.sub(pattern, replacement, xml)
            zip.writestr(name, xml)
    return new.getvalue()


def test_strict_open_xml_with_its_dates(tmp_path):
    def prepare(sheet):
        sheet.parent.iso_dates = True
        sheet.row_dimensions[3].hidden = True

    rows = [
        ["Task", "Duration", "Ready"],
        ["a", time(1), datetime(2027, 3, 1, 8)],
        ["b", time(2), datetime(2027, 3, 1, 9)],
    ]
    as_excel_writes = {
        ">01:00:00": ">00:59:59.99999979045242400",
        ">02:00:00": ">P1DT1H59M59.999999S",
        "T09:00:00<": "T08:59:59.99999979045242400<",
    }
    reading = read_table(tmp_path, edited(workbook(rows, prepare), STRICT | as_excel_writes))
    assert (reading.values("p"), reading.values("r")) == ([1, 26], [0, 1])
    assert "hidden row 3" in reading.notes


@pytest.mark.parametrize("store", [bytes, with_shared_escapes])
def test_escapes_in_headings_cells_and_titles(tmp_path, store):
    names = {
        "a_x005F_x000D_": "a_x000D_",
        "b_x000D_": "b",
        "_xD83D__xDE00_": "😀",
        "Sheet_x1200_A": "Sheet_x1200_A",
    }
    rows = [["job", "Processing_x000D_\ntime"], *([name, "2_x000d_"] for name in names)]
    data = store(workbook(rows, lambda sheet: setattr(sheet, "title", "My_x0020_jobs")))
    assert read_table(tmp_path, data, sheet="My jobs").problem.names == tuple(names.values())


@pytest.mark.filterwarnings("ignore::bnc.InputWarning")
@pytest.mark.parametrize("file", ["plan.csv", "plan.xlsx"])
def test_awkward_text_comes_back_from_a_report(tmp_path, file):
    draw = random.Random(1)
    names = [f"n{''.join(draw.choices(PIECES, k=4))}{k}" for k in range(200)]
    problem = bnc.Problem(p=[1] * len(names), names=names)
    bnc.Report(problem, [(name, k, k + 1) for k, name in enumerate(names)]).save(tmp_path / file)
    assert [slot.job for slot in bnc.read_schedule(tmp_path / file)] == names
    assert list(bnc.read(tmp_path / file).names) == names


@pytest.mark.parametrize("read_only", [False, True])
def test_other_readers_get_the_text_that_was_written(read_only):
    texts = ("Sheet_x1200_A", "plain", "<é_x000D__x0041_>")
    data = io.BytesIO(workbook_of([texts]))
    assert list(openpyxl.load_workbook(data, read_only=read_only).active.values) == [texts]
    strings = ElementTree.fromstring(zipfile.ZipFile(data).read("xl/sharedStrings.xml"))
    assert tuple(map(unescape, strings.itertext())) == texts[::2]
