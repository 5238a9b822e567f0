"""Python's filters of warnings are the whole process's, so notes must not be dropped by them."""

import threading
import warnings
from contextvars import copy_context

import pytest

import bnc
from bnc.report.plots import chart
from bnc.support.errors import warn, without_notes

NOTE = "another thread's note"


@pytest.fixture
def notes():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield lambda: [str(each.message) for each in caught]


@pytest.fixture
def note_from_another_thread(notes):
    # Free-threaded Python records only the warnings of this context.
    context = copy_context()

    def note(message=NOTE):
        other = threading.Thread(target=context.run, args=[warn, message])
        other.start()
        other.join()

    return note


def test_only_the_notes_with_a_pattern_are_dropped(notes):
    with without_notes("^one"), without_notes("two"):
        for message in ("one", "not one", "only two"):
            warn(message)
    warn("two")
    assert notes() == ["not one", "two"]


def test_while_a_problem_is_restated(notes, note_from_another_thread):
    def weights():
        note_from_another_thread("the set-ups name")
        yield 2

    bnc.Problem([1]).replace(w=weights())
    assert notes() == ["the set-ups name"]


def test_while_a_workbook_is_read(notes, note_from_another_thread, monkeypatch, tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    book, reader = openpyxl.Workbook(), openpyxl.reader.excel.ExcelReader
    book.active.append(["p"])
    book.active.append([3])
    book.save(tmp_path / "jobs.xlsx")

    begin = reader.__init__

    def begun(*arguments, **named):
        warnings.warn("the library's own", stacklevel=2)
        note_from_another_thread()
        begin(*arguments, **named)

    monkeypatch.setattr(reader, "__init__", begun)
    bnc.read(tmp_path / "jobs.xlsx")
    assert notes() == [NOTE]


def test_while_a_plot_is_drawn(notes, note_from_another_thread, tmp_path):
    pytest.importorskip("matplotlib")
    with chart(tmp_path / "plot.svg", "", (2, 2)):
        note_from_another_thread()
    assert notes() == [NOTE]
