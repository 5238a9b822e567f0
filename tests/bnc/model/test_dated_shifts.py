import random
from datetime import UTC, datetime, timedelta
from itertools import permutations, product
from zoneinfo import ZoneInfo

import pytest

import bnc

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

FRIDAY = datetime(2027, 3, 26)
HOURS_TRIED = 24 * 7 * 6


def drawn_calendar(draw, start):
    """Shifts as text, and whether each hour from the start is in one."""
    texts, readings = [], set()
    if draw.random() < 0.6:
        texts.append("mon-fri 08:00-12:00")
        days = (FRIDAY + timedelta(k) for k in range(50))
        readings |= {x + timedelta(hours=h) for x in days if x.weekday() < 5 for h in range(8, 12)}
    for _ in range(draw.randint(1, 3)):
        first = FRIDAY + timedelta(draw.randint(-1, 4), hours=draw.choice([6, 10, 12, 22]))
        hours = [first + timedelta(hours=h) for h in range(draw.randint(5, 9))]
        texts.append(f"{first:%Y-%m-%d %H:%M}-{hours[-1]:%H:%M}")
        readings.update(hours[:-1])
    zero = start.astimezone(UTC) if start.tzinfo else start
    moments = (zero + timedelta(hours=h) for h in range(HOURS_TRIED))
    clock = (x.astimezone(start.tzinfo).replace(tzinfo=None) if x.tzinfo else x for x in moments)
    return texts, [reading in readings for reading in clock]


def end_of(is_on, start, p, may_pause):
    worked = 0
    for hour in range(start, HOURS_TRIED):
        worked = worked + 1 if is_on[hour] else worked * may_pause
        if worked == p:
            return hour + 1
    return HOURS_TRIED


def ends_of(order, places, calendars, shop):
    """Each job as early as it can go, or None if one cannot run so."""
    free, last, ends = [0] * len(calendars), {}, {}
    for j, k in zip(order, places, strict=True):
        is_on, p, pin = calendars[k][1], shop["p"][j], shop["fixed_start"][j]
        setup = shop["setups"][last[k]][j] if k in last else shop["initial_setups"][j]
        ready = max(shop["r"][j], end_of(is_on, free[k], setup, True) if setup else free[k])
        end = end_of(is_on, ready if pin is None else pin, p, shop["pausable"][j])
        if end == HOURS_TRIED:
            return None
        if pin is not None and (pin < ready or not is_on[pin]):
            return None
        if pin is not None and not shop["pausable"][j] and end > pin + p:
            return None
        free[k], last[k], ends[j] = end, j, end
    return ends


def dated_case(seed, n=3):
    """The arguments, and the least weighted sum of ends, or None."""
    draw = random.Random(seed)
    start = FRIDAY.replace(tzinfo=draw.choice([None, ZoneInfo("Europe/Berlin")]))
    calendars = [drawn_calendar(draw, start) for _ in range(draw.choice([1, 1, 2]))]
    calendars += calendars[: draw.choice([0, 0, 1])]
    off, longest = draw.randrange(100), draw.choice([0, 3])
    for _, is_on in calendars:
        is_on[off : off + 3] = [False] * 3
    pins = [hour for hour in range(30, 130) if calendars[0][1][hour]] or [None]
    shop = {
        "p": [draw.randint(1, 6) for _ in range(n)],
        "r": draw.choices([0, 0, 30], k=n),
        "w": [draw.randint(1, 4) for _ in range(n)],
        "pausable": [draw.random() < 0.7 for _ in range(n)],
        "fixed_start": [draw.choice(pins) if draw.random() < 0.15 else None for _ in range(n)],
        "setups": [[draw.randint(0, longest) * (i != j) for j in range(n)] for i in range(n)],
        "initial_setups": [draw.randint(0, longest) for _ in range(n)],
    }
    plans = product(permutations(range(n)), product(range(len(calendars)), repeat=n))
    timed = filter(None, (ends_of(*plan, calendars, shop) for plan in plans))
    best = min((sum(shop["w"][j] * end for j, end in x.items()) for x in timed), default=None)
    machines = [{"name": f"M{k}", "shifts": texts} for k, (texts, _) in enumerate(calendars)]
    shop |= {"machines": machines, "breaks": [(off, off + 3)], "start": start, "unit": "hours"}
    return shop, best


@pytest.mark.parametrize("seed", range(20))
def test_against_brute_force(seed):
    arguments, best = dated_case(seed)
    try:
        problem = bnc.Problem(**arguments)
    except bnc.InputError as error:
        assert best is None
        assert "may not pause" in str(error)
        return
    result = bnc.solve(problem, threads=1)
    assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best)
    if best is not None:
        assert bnc.Report(result).summary["objective"] == best


def test_the_check_allows_no_work_after_the_last_date():
    problem = bnc.Problem([2], shifts="2027-03-27 06:00-12:00", start=FRIDAY, unit="hours")
    six = FRIDAY + timedelta(hours=30)
    assert bnc.check(problem, [("1", six, six + timedelta(hours=2))]) == 32
    for days in (1, 7, 5000):
        with pytest.raises(bnc.ScheduleError):
            bnc.check(problem, [("1", six + timedelta(days), six + timedelta(days, hours=2))])


def test_a_replan_uses_the_overtime():
    shop = {"start": FRIDAY, "unit": "hours", "objective": "makespan"}
    problem = bnc.Problem([4, 4, 3], shifts="mon-fri 08:00-16:00", **shop)
    old = bnc.solve(problem, threads=1)
    more = problem.replace(shifts=[*problem.shifts, "2027-03-27 06:30-12:00"])
    assert bnc.solve(more, replan=old, now=FRIDAY + timedelta(hours=9), threads=1).objective == 33.5


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("2027-02-30 06:00-12:00", "there is no date 2027-02-30"),
        ("sun 2027-03-27 06:00-12:00", "that date is a Saturday"),
        ("2027-03-28 to 2027-03-27 06:00-12:00", "no range of days"),
        ("2027-03-27", "does not end with hours"),
    ],
)
def test_a_bad_date_is_refused(text, reason):
    with pytest.raises(bnc.InputError, match=reason):
        bnc.Problem([1], shifts=text, start=FRIDAY, unit="hours")
