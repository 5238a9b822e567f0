"""What a problem with shifts, breaks and set-ups must be, and what its schedules must keep."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

import bnc
from bnc import Slot
from bnc.model.problem.shifts import weekly_minutes
from bnc.model.problem.weekly_hours import DAY, WEEK

MONDAY = datetime(2027, 3, 1)
SHIFTS = "mon-fri 08:00-12:00,13:00-17:00"


@pytest.mark.parametrize(
    "text",
    [
        "Mon–Fri 8-12, 13-17",
        "Monday to Friday: 8am-noon and 1 p.m. - 5 p.m.",
        "weekdays 0800-1200 1300-1700",
        "Mo.-Fr. 8.00-12.00 Uhr, 13.00 bis 17.00 Uhr",
        "mon/tues/wed 8h-12h,13h00-17h00; Do & Fr 13-17, 08-12",
        "mondays, tue-fri 8-11, 10-12pm, 13:00:00-17:00:00",
    ],
)
def test_shifts_as_people_write_them(text):
    hours = [(8 * 60, 12 * 60), (13 * 60, 17 * 60)]
    assert weekly_minutes([text]) == [
        (d * DAY + a, d * DAY + b) for d in range(5) for a, b in hours
    ]


def test_shifts_across_midnight():
    assert weekly_minutes(["sun 22-6"]) == [(0, 6 * 60), (WEEK - 2 * 60, WEEK)]
    assert weekly_minutes(["mon 09:00-05:00"]) == [(9 * 60, DAY + 5 * 60)]
    assert weekly_minutes(["24/7"]) == weekly_minutes(["06:00-06:00"]) == [(0, WEEK)]
    assert weekly_minutes(["10:00-10:00"]) == [(0, WEEK)]
    assert weekly_minutes(["mon 12:00-10:00"]) == [(12 * 60, DAY + 10 * 60)]
    assert weekly_minutes(["mon 10pm-6", "mon 12-10pm"]) == [(12 * 60, DAY + 6 * 60)]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("mon-fry 8-17", "no day"),
        ("mon-fri", "does not end with hours"),
        ("mon 8-25", "no range of times"),
        ("mon 8:75-17", "no range of times"),
        ("mon 8.5-17", "no range of times"),
        ("mon-fri 9-5", "day or night"),
        ("mon-fri 9am-5", "day or night"),
        ("mon-fri 1-5pm", "day or night"),
        ("mon-fri 3pm-11", "day or night"),
        ("mon-fri 4pm-12", "day or night"),
        ("mon-fri 12-8am", "day or night"),
        ("mon-fri 8:00-12:00,13:00-5:00", "day or night"),
        ("mon-fri 8:00-12:00,1:00-5:00", "day or night"),
    ],
)
def test_a_shift_that_cannot_be_read(text, reason):
    with pytest.raises(bnc.InputError, match=f"{reason}.*write it like"):
        weekly_minutes([text])


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"shifts": SHIFTS}, "need jobs with dates"),
        (
            {"shifts": SHIFTS, "start": MONDAY, "unit": "hours", "pausable": [True, False]},
            "job '2' may not pause and takes 5 hours, but the longest shift has 4",
        ),
        ({"breaks": [(1, 2), (4, 3)]}, r"breaks\[1\] ends at 3, before it starts at 4"),
        ({"breaks": [(1, 2, 3)]}, "two times"),
        ({"breaks": [(MONDAY, MONDAY)], "unit": "hours"}, "give --start"),
        ({"pausable": [True, "no"]}, r"pausable\[1\] is 'no'"),
        ({"family": ["a"]}, "family has 1 values"),
        ({"setup": [1, -1]}, r"setup\[1\] is -1"),
        ({"setups": [[0, 1], [1]]}, r"setups\[1\] has 1 entries"),
        ({"setups": {"1": {"2": -1}}}, r"setups\['1'\]\['2'\] is -1"),
        ({"setups": {"1": 3}}, "must map"),
        ({"setups": {"a": {"2": 1}}, "family": ["a", "b"]}, "both families and job '2'"),
        ({"setups": {str(k): {} for k in range(1, 4002)}}, "over 4,000"),
        ({"initial_setups": [1]}, "one for each of the 2 jobs"),
    ],
)
def test_bad_input(fields, message):
    with pytest.raises(bnc.InputError, match=message):
        bnc.Problem([1, 5], **fields)


def test_overlapping_breaks_merge():
    assert bnc.Problem([1], breaks=[(5, 7), (1, 3), (2, 5), (9, 9)]).breaks == ((1, 7),)


def test_a_likely_misspelling_is_named():
    with pytest.warns(bnc.InputWarning, match="name 'read', which no job has, and lack 'red'"):
        bnc.Problem([1, 1], family=["red", "blue"], setups={"blue": {"read": 1}})


def test_milestones_that_could_swap_inside_a_break_are_refused():
    fields = {"due": [5, 3], "after": [[], ["1"]], "objective": "earliness-tardiness"}
    with pytest.raises(bnc.InputError, match="give one of them a length"):
        bnc.solve(bnc.Problem([0, 0], breaks=[(2, 6)], **fields))


def at(day, hour):
    return MONDAY + timedelta(days=day, hours=hour)


DATED = bnc.Problem(
    p=[4.5, 2.25],
    r=[at(4, 8), at(4, 8)],
    names=["a", "b"],
    pausable=[True, False],
    setups={"a": {"b": timedelta(minutes=50)}},
    initial_setups={"a": 0.5},
    shifts=SHIFTS,
    breaks=[(at(7, 0), at(8, 0))],
    unit="hours",
    objective="makespan",
)


@pytest.mark.parametrize(
    ("a", "b", "fault"),
    [
        (((4, 8), (4, 13.5)), ((8, 8), (8, 10.25)), "set-up of 0.5 as the first job"),
        (((4, 8.5), (4, 13)), ((8, 8), (8, 10.25)), "holds 3.5 of work, but takes 4.5"),
        (((4, 12.5), (8, 8.5)), ((8, 13), (8, 15.25)), "'a' starts at .* the machine is off"),
        (((4, 11.5), (4, 18)), ((8, 9), (8, 11.25)), "'a' ends at .* the machine is off"),
        (((4, 8.5), (4, 14)), ((4, 15), (8, 8.25)), "'b' may not pause"),
        (((4, 8.5), (4, 14)), ((7, 8), (7, 10.25)), "holds 0 of work"),
        (((4, 11), (4, 16.5)), ((8, 8.25), (8, 10.5)), "after 'a', but has only 0.75"),
    ],
)
def test_the_check_finds_each_fault(a, b, fault):
    schedule = [Slot(name, at(*start), at(*end)) for name, (start, end) in (("a", a), ("b", b))]
    with pytest.raises(bnc.ScheduleError, match=fault):
        bnc.check(DATED, schedule)


def test_a_set_up_pauses_over_the_weekend_and_a_holiday():
    start = at(8, 8) + timedelta(minutes=20)
    schedule = [Slot("a", at(4, 11), at(4, 16.5)), Slot("b", start, start + timedelta(hours=2.25))]
    assert bnc.check(DATED, schedule) == pytest.approx(98 + 35 / 60)


def test_shifts_follow_the_wall_clock_into_summer_time():
    friday = datetime(2027, 3, 26, 16, tzinfo=ZoneInfo("Europe/Berlin"))
    problem = bnc.Problem([2], [friday], shifts=SHIFTS, unit="hours", objective="makespan")
    monday = friday.replace(day=29, hour=9)
    # The weekend was an hour shorter.
    assert bnc.check(problem, [Slot("1", friday, monday)]) == 64
    assert bnc.solve(problem).schedule[0].end == monday
    with pytest.raises(bnc.ScheduleError, match="holds 3 of work"):
        bnc.check(problem, [Slot("1", friday, monday.replace(hour=10))])


def test_a_resolution_gives_a_schedule_for_the_true_times():
    rough, best = bnc.solve(DATED.replace(resolution=1)), bnc.solve(DATED)
    assert (rough.status, best.status, best.objective) == ("feasible", "optimal", 7.75)
    assert rough.bound <= best.objective <= bnc.check(DATED, rough.schedule) == rough.objective
