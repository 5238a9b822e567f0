"""Python's filters of warnings are the whole process's, so notes must not be dropped by them."""

import threading
import warnings
from contextvars import Context

import pytest

import bnc
from bnc.engine import scaling
from bnc.report.plots import chart
from bnc.support.errors import warn, without_notes

NOTE = "another thread's note"


@pytest.fixture
def notes():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield lambda: [str(each.message) for each in caught]


def note_from_another_thread():
    other = threading.Thread(target=Context().run, args=[warn, NOTE])
    other.start()
    other.join()


def test_only_the_notes_with_a_pattern_are_dropped(notes):
    with without_notes("^one"), without_notes("two"):
        for message in ("one", "not one", "only two"):
            warn(message)
    warn("two")
    assert notes() == ["not one", "two"]


def test_while_a_solve_restates_its_problem(notes, monkeypatch):
    def restated(**arguments):
        note_from_another_thread()
        return bnc.Problem(**arguments)

    monkeypatch.setattr(scaling, "Problem", restated)
    bnc.solve(bnc.Problem([20, 10], [0, 10]))
    assert set(notes()) == {NOTE}


def test_while_a_workbook_is_read(notes, monkeypatch, tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    book, load = openpyxl.Workbook(), openpyxl.load_workbook
    book.active.append(["p"])
    book.active.append([3])
    book.save(tmp_path / "jobs.xlsx")

    def loaded(*arguments, **named):
        warnings.warn("the library's own", stacklevel=2)
        note_from_another_thread()
        return load(*arguments, **named)

    monkeypatch.setattr(openpyxl, "load_workbook", loaded)
    bnc.read(tmp_path / "jobs.xlsx")
    assert notes() == [NOTE]


def test_while_a_plot_is_drawn(notes, tmp_path):
    pytest.importorskip("matplotlib")
    with chart(tmp_path / "plot.svg", "", (2, 2)):
        note_from_another_thread()
    assert notes() == [NOTE]
