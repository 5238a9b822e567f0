"""Small tables written to files and read back, with the notes that they cause."""

import io
import re
import warnings
import zipfile
from typing import NamedTuple

import openpyxl
import pytest

import bnc
from bnc.model.problem import as_given


class Reading(NamedTuple):
    problem: bnc.Problem
    notes: str

    def values(self, field):
        return as_given(self.problem, field)


def read_table(folder, data, **options):
    (folder / "jobs").write_bytes(data.encode() if isinstance(data, str) else data)
    with warnings.catch_warnings(record=True, action="always") as caught:
        problem = bnc.read(folder / "jobs", **options)
    notes = (str(each.message) for each in caught if each.category is bnc.InputWarning)
    return Reading(problem, "\n".join(notes).replace(f"{folder / 'jobs'}: ", ""))


def refusal(folder, data, **options):
    """The message, which must be a single one."""
    with pytest.raises(bnc.InputError) as caught:
        read_table(folder, data, **options)
    assert "\n" not in str(caught.value)
    return str(caught.value).replace(str(folder), "")


def workbook(rows, change=lambda sheet: None, saved=None):
    """`saved` is the value that every formula holds."""
    book, plain, data = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(plain)
    value = b"<v/>" if saved is None else b"<v>%d</v>" % saved
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(data, "w") as target:
        for name in source.namelist():
            target.writestr(name, re.sub(rb"<v ?/>|<v></v>", value, source.read(name)))
    return data.getvalue()
