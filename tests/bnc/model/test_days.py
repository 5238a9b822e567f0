"""A day without a time, as `Problem` and `read` take it."""

import pickle
from datetime import date, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

import bnc
from bnc.model.problem import as_given

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

MONDAY, MORNING, SHIFTS = date(2027, 3, 1), datetime(2027, 3, 1, 8), "mon-fri 08:00-16:00"
TUESDAY = date(2027, 3, 2)
DAYS = [
    [TUESDAY, None],
    np.array([TUESDAY, "NaT"], "datetime64[D]"),
    [np.datetime64(TUESDAY), None],
    pd.Series([TUESDAY, None]),
    pd.Series(pd.to_datetime([TUESDAY, None])),
    pd.to_datetime([TUESDAY, None]),
]


def stated(shifts=None, **columns):
    return bnc.Problem([2, 2], [MORNING] * 2, unit="hours", shifts=shifts, **columns)


def read(shifts=None, **columns):
    return bnc.read({"p": [2, 2], "r": [MORNING] * 2, **columns}, unit="hours", shifts=shifts)


@pytest.mark.parametrize("make", [stated, read])
@pytest.mark.parametrize("field", ["due", "deadline"])
@pytest.mark.parametrize("days", DAYS)
def test_a_limit_is_the_end_of_its_day_whenever_there_are_shifts(make, field, days):
    plain, shop = make(**{field: days}), make(SHIFTS, **{field: days})
    for problem in (plain, shop.replace(shifts=None), plain.replace(w=[2, 1])):
        assert as_given(problem, field) == [16, None]
    for problem in (
        shop,
        shop.replace(w=[2, 1]).replace(shifts="06:00-14:00"),
        pickle.loads(pickle.dumps(plain)).replace(w=[2, 1]).replace(shifts=SHIFTS),
        make(SHIFTS).replace(**{field: days}),
    ):
        assert as_given(problem, field) == [40, None]


def test_a_job_may_end_on_the_day_that_it_is_due():
    problem = stated(SHIFTS, due=[MONDAY] * 2, deadline=iter([MONDAY] * 2), objective="tardiness")
    assert bnc.solve(problem, method="ratio").objective == 0


@pytest.mark.parametrize(
    "midnight",
    [datetime(2027, 3, 2), np.datetime64("2027-03-02T00:00"), pd.Timestamp("2027-03-02")],
)
def test_a_stated_midnight_and_other_days_stay(midnight):
    problem = stated(SHIFTS, due=[midnight, TUESDAY], fixed_start=[TUESDAY, None])
    assert (problem.due, problem.fixed_start) == ((16, 40), (16, None))


def test_a_column_of_pandas_holds_days_only_if_all_are_midnights():
    with pytest.warns(bnc.InputWarning, match="midnights in due as days"):
        stated(SHIFTS, due=pd.to_datetime([TUESDAY] * 2))
    assert stated(SHIFTS, due=pd.to_datetime([TUESDAY, MORNING])).due == (16, 0)


def test_a_chosen_end_of_the_day_outlasts_a_change_of_shifts():
    jobs = {"p": [2], "r": [MORNING], "due": [MONDAY]}
    assert bnc.read(jobs, unit="hours", day_end="17:00").replace(shifts=SHIFTS).due == (9,)


def test_a_day_is_in_the_zone_of_the_other_dates():
    sunday, noon = date(2027, 3, 28), datetime(2027, 3, 28, 12, tzinfo=ZoneInfo("Europe/Berlin"))
    problem = bnc.Problem([1, 1], [noon, sunday], due=[sunday] * 2, unit="hours", shifts=SHIFTS)
    assert (list(problem.r), problem.due) == ([11, 0], (23, 23))


@pytest.mark.parametrize("make", [stated, read])
def test_the_last_day_of_the_calendar_does_not_make_the_steps_finer(make):
    assert make(SHIFTS, due=[date.max, MONDAY]).units.time == 1
