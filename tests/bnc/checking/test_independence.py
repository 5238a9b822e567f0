"""A fault in the solver's arithmetic does not reach the check, which therefore catches it."""

from datetime import datetime

import pytest

import bnc
from bnc.engine.translation import exact_timing
from bnc.model.constraints import setups, time_off
from bnc.model.objective import NAMED_OBJECTIVES, Objective
from bnc.model.problem.shifts import off_shift
from bnc.model.terms import TERMS


def test_shifts_that_the_solver_ends_too_late(monkeypatch):
    problem = bnc.Problem([5], [datetime(2027, 3, 1, 8)], unit="hours", shifts="mon 08:00-12:00")

    def an_hour_late(*arguments):
        return [(start + 1, end) for start, end in off_shift(*arguments)]

    monkeypatch.setattr(time_off, "off_shift", an_hour_late)
    with pytest.raises(bnc.ScheduleError, match="holds 4 of work, but takes 5"):
        bnc.solve(problem, method="ratio")


def test_a_break_that_the_solver_overlooks(monkeypatch):
    problem = bnc.Problem([2.5], breaks=[(1, 2)], pausable=[False], resolution=1)
    monkeypatch.setattr(exact_timing, "next_fit", lambda stops, start, length: start)
    with pytest.raises(bnc.ScheduleError, match="may not pause, but runs from 0 to 3"):
        bnc.solve(problem, method="ratio")


def test_setups_that_the_solver_looks_up_in_the_wrong_row(monkeypatch):
    problem = bnc.Problem([1, 1], w=[2, 1], family=["a", "b"], setups={"a": {"b": 3}, "b": {}})
    monkeypatch.setattr(setups, "setup_rows", lambda problem: [1, 0])
    with pytest.raises(bnc.ScheduleError, match="needs a set-up of 3 after '1', but has only 0"):
        bnc.solve(problem, method="ratio")


def test_a_new_term_is_refused_until_the_check_has_its_formula(monkeypatch):
    term = TERMS["completion"]._replace(name="cooling")
    monkeypatch.setitem(TERMS, "cooling", term)
    monkeypatch.setitem(NAMED_OBJECTIVES, "cooling", Objective({term: 1}))
    problem = bnc.Problem([1], objective="cooling")
    with pytest.raises(bnc.InputError, match="the check does not support cooling"):
        bnc.check(problem, [("1", 0, 1)])
    with pytest.raises(bnc.InputError, match="the check does not support cooling"):
        bnc.solve(problem, method="ratio")
