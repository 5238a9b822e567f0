from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

import bnc
from bnc.checking.calendar import Calendar

BERLIN = ZoneInfo("Europe/Berlin")
HOURS = range(3 * 168)


@pytest.mark.parametrize(
    "start",
    [
        datetime(2027, 3, 7, 23),
        datetime(2027, 3, 24, 9, tzinfo=BERLIN),
        datetime(2027, 10, 25, tzinfo=BERLIN),
    ],
)
def test_it_agrees_with_a_look_at_the_clock_in_each_hour(start):
    shifts, breaks = ["mon-fri 08:00-12:00", "wed 10:00-14:00", "sun 22:00-06:00"], [(20, 40)]
    problem = bnc.Problem([1], [start], unit="hours", shifts=shifts, breaks=breaks)

    def is_on(time):
        day, hour = (date := problem.units.shown_time(time)).weekday(), date.hour
        by_day = (day < 5 and 8 <= hour < 12) or (day == 2 and 10 <= hour < 14)
        by_night = (date + timedelta(hours=2)).weekday() == 0 and not 6 <= hour < 22
        return (by_day or by_night) and not 20 <= time < 40

    calendar, on = Calendar(problem, until=len(HOURS)), list(filter(is_on, HOURS))
    for time in range(on[0] + 1, on[-1]):
        assert calendar.work(0, time) == sum(each < time for each in on)
        assert calendar.next_on(time) == min(each for each in on if each >= time)
        assert calendar.last_on(time) == max(each + 1 for each in on if each < time)
