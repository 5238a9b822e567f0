"""Dates go by the instant, and shifts by the clock, in every kind of time zone."""

import random
from datetime import UTC, date, datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo

import pandas as pd
import pytest
from dateutil import tz

import bnc
from bnc.checking.calendar import Calendar
from bnc.model.constraints.time_off import time_off
from bnc.model.dates import in_zone
from bnc.model.problem import as_given

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

MINUTE, HOUR, DAY = timedelta(minutes=1), timedelta(hours=1), timedelta(1)
BERLIN = "Europe/Berlin"
SPRING, AUTUMN = datetime(2027, 3, 28, 1, tzinfo=UTC), datetime(2027, 10, 31, 1, tzinfo=UTC)
# Santiago changes at midnight, and Lord Howe by half an hour.
CHANGES = [
    (BERLIN, SPRING),
    (BERLIN, AUTUMN),
    ("America/Santiago", datetime(2027, 4, 4, 3, tzinfo=UTC)),
    ("America/Santiago", datetime(2027, 9, 5, 4, tzinfo=UTC)),
    ("Australia/Lord_Howe", datetime(2027, 4, 3, 15, tzinfo=UTC)),
    ("Australia/Lord_Howe", datetime(2027, 10, 2, 15, 30, tzinfo=UTC)),
]


class OneOffset(tzinfo):
    """Like a zone of pytz: only a conversion from UTC gives a date another offset."""

    def __init__(self, name, offset=timedelta(minutes=53), label="LMT"):
        self.name, self.offset, self.label = name, offset, label

    def utcoffset(self, _):
        return self.offset

    def tzname(self, _):
        return self.label

    def dst(self, _):
        return None

    def fromutc(self, moment):
        local = moment.replace(tzinfo=UTC).astimezone(ZoneInfo(self.name))
        return local.replace(tzinfo=OneOffset(self.name, local.utcoffset(), local.tzname()), fold=0)


def of_pytz(name):
    return pytest.importorskip("pytz").timezone(name)


@pytest.fixture(params=[ZoneInfo, OneOffset, tz.gettz, of_pytz])
def zone_of(request):
    return request.param


def in_utc(schedule):
    return [(job, start.astimezone(UTC), end.astimezone(UTC)) for job, start, end in schedule]


@pytest.mark.parametrize(("name", "change"), CHANGES)
def test_a_time_on_the_clock_means_what_it_does_to_python(zone_of, name, change):
    middle = change.astimezone(ZoneInfo(name)).replace(tzinfo=None, fold=0)
    for reading in (middle + 15 * k * MINUTE for k in range(-200, 200)):
        expected = reading.replace(tzinfo=ZoneInfo(name))
        assert in_zone(reading, zone_of(name)).timestamp() == expected.timestamp()


@pytest.mark.parametrize(("name", "change"), CHANGES)
@pytest.mark.parametrize("hours", [(8, 16), (0, 6), (22, 30), (2.5, 24)])
def test_the_solver_and_the_check_keep_the_shifts_on_the_clock(zone_of, name, change, hours):
    start = (change - 3 * DAY).astimezone(zone_of(name))
    shifts = "-".join(f"{int(hour % 24):02}:{int(hour % 1 * 60):02}" for hour in hours)
    problem = bnc.Problem([1], [start], unit="minutes", shifts=shifts)
    off, calendar = time_off(problem, until := 7 * DAY // MINUTE), Calendar(problem, until)
    days = [datetime(*start.timetuple()[:3], tzinfo=ZoneInfo(name)) + k * DAY for k in range(-1, 9)]
    spans = [[(day + hour * HOUR).timestamp() for hour in hours] for day in days]
    for time in range(0, until, 30):
        is_on = any(first <= start.timestamp() + 60 * time < last for first, last in spans)
        assert (not off.is_off(time)) == (calendar.next_on(time) == time) == is_on


def test_the_calendar_reaches_the_end_of_a_week_that_lacks_an_hour():
    sunday = datetime(2027, 3, 21, 23, 30, tzinfo=ZoneInfo(BERLIN))
    problem = bnc.Problem([1], [sunday], unit="minutes", shifts="08:00-16:00")
    time = 7 * DAY // MINUTE - 10
    assert time_off(problem, time).is_off(time) and Calendar(problem, time).next_on(time) > time


@pytest.mark.parametrize("column", [list, pd.Series, pd.DatetimeIndex])
def test_a_plan_after_the_change_begins_with_the_shift(zone_of, column):
    if zone_of is OneOffset and column is not list:
        zone_of = ZoneInfo
    friday = datetime(2027, 3, 26, 7, tzinfo=UTC).astimezone(zone_of(BERLIN))
    shop = {"unit": "hours", "shifts": "mon-fri 08:00-16:00"}
    jobs = {"p": [8, 8], "r": column([friday] * 2)}
    for problem in (bnc.Problem(**jobs, **shop), bnc.read(jobs, **shop)):
        first, (job, start, end) = bnc.solve(problem, method="ratio").schedule
        assert start.isoformat() == "2027-03-29T08:00:00+02:00"
        with pytest.raises(bnc.ScheduleError):
            bnc.check(problem, [first, (job, start + HOUR, end + HOUR)])


@pytest.mark.parametrize(
    ("breaks", "hours"),
    [
        ([date(2027, 3, 28)], (24, 47)),
        ([("2027-03-29 08:00", "2027-03-29 09:00")], (55, 56)),
        ([{"start": "2027-03-28 01:00", "duration": "3 h"}], (25, 28)),
        ([{"start": "2027-03-28", "duration": "2 days"}], (24, 71)),
        ([{"first day": "2027-03-27", "last day": "2027-03-28"}], (0, 47)),
        ([{"date": "2027-03-27", "from": "22:00", "to": "06:00"}], (22, 29)),
    ],
)
def test_breaks_without_a_zone_follow_the_clocks_of_the_jobs(zone_of, breaks, hours):
    saturday = datetime(2027, 3, 26, 23, tzinfo=UTC).astimezone(zone_of(BERLIN))
    problem = bnc.read({"p": [1], "r": [saturday]}, unit="hours", breaks=breaks)
    assert as_given(problem, "breaks") == [hours]


def test_a_zone_of_pytz_that_was_not_localized_gets_a_note():
    with pytest.warns(bnc.InputWarning, match="localize"):
        bnc.Problem([1], [datetime(2027, 3, 1, tzinfo=OneOffset(BERLIN))], unit="hours")


def outcomes(zone, change, seed, folder):
    """All that can be asked of one problem, whose dates crowd around the change."""
    draw, jobs = random.Random(seed), range(5)

    def at(least, most):
        return (change + 5 * draw.randint(least // 5, most // 5) * MINUTE).astimezone(zone)

    columns = {
        "p": [5 * draw.randint(1, 6) for _ in jobs],
        "r": [at(-40, 40) for _ in jobs],
        "due": [at(-30, 90) for _ in jobs],
        "deadline": [at(45, 55), *[None] * 4],
    }
    columns["r"][0], columns["p"][0] = at(-30, -5), 5
    shop = {"unit": "minutes", "objective": "tardiness", "breaks": [(at(-10, -5), at(0, 10))]}
    problem = bnc.Problem(**columns, **shop, names=list("abcde"))
    horizon, now = at(240, 300), at(-5, 20)
    sources = [columns] + [pd.DataFrame(columns)] * (not isinstance(zone, OneOffset))
    for same in (bnc.read(source, **shop) for source in sources):
        assert same.units.start.timestamp() == problem.units.start.timestamp()
        assert all(as_given(same, name) == as_given(problem, name) for name in (*columns, "breaks"))
    result = bnc.solve(problem, horizon=horizon, threads=1)
    yield result.status, result.objective, in_utc(result.schedule), bnc.Report(result).summary
    yield bnc.check(problem, result.schedule, horizon=horizon)
    if not isinstance(zone, OneOffset):
        ends = [slot.end.timestamp() for slot in result.schedule]
        assert [end.timestamp() for end in result.to_frame()["end"]] == ends
    for name in ("plan.csv", "plan.xlsx"):
        bnc.Report(result).save(folder / name)
        yield in_utc(bnc.read_schedule(folder / name))
    longer = problem.replace(p=[5, *(length + 5 for length in columns["p"][1:])])
    new = bnc.solve(longer, replan=result.schedule, now=now, threads=1)
    yield new.status, new.objective, in_utc(new.schedule)
    yield new.changes and {job: old.timestamp() for job, old in new.changes.moved.items()}


@pytest.mark.parametrize("change", [SPRING, AUTUMN])
@pytest.mark.parametrize("seed", range(4))
def test_a_zone_gives_the_same_results_as_utc(zone_of, change, seed, tmp_path):
    zoned, plain = (list(outcomes(zone, change, seed, tmp_path)) for zone in (zone_of(BERLIN), UTC))
    assert zoned == plain
