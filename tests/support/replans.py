"""Random days on which a plan meets changes, and the best new plan by brute force."""

import math
import random
from contextlib import suppress
from functools import cache
from itertools import accumulate

from oracles import _end, _setup, _shop_cost
from samples import shop_problem

import bnc
from bnc.engine.run import Run
from bnc.model.problem import arguments_of, unchecked_copy

LONGEST_SETUP = 10
PER_JOB = ("p", "r", "w", "names", "due", "deadline", "earliness_weight", "after", "start_costs")
PER_JOB += ("pausable", "family", "setup", "fixed_start")


def only(problem, jobs):
    """These jobs. Set-ups are by name, so that those of the others stay known."""
    fields, names = arguments_of(problem), problem.names
    if isinstance(fields["setups"], list):
        rows = [dict(zip(names, row, strict=True)) for row in fields["setups"]]
        fields["setups"] = dict(zip(names, rows, strict=True))
        fields["initial_setups"] = dict(zip(names, fields["initial_setups"], strict=True))
    for field in PER_JOB:
        if fields.get(field):
            fields[field] = [fields[field][j] for j in jobs]
    if fields["after"]:
        fields["after"] = [[x for x in each if x in fields["names"]] for each in fields["after"]]
    if callable(cost := problem.objective):
        fields["objective"] = lambda j, end: cost(jobs[j], end)
    return bnc.Problem(**fields)


def two_days(seed, kind, n=5):
    """All jobs as they are today, yesterday's result, today's problem, and the time."""
    draw, every = random.Random(f"replan {seed}"), shop_problem(seed, kind, n, 0.4, 0.5)
    old = bnc.solve(only(every, list(range(n - draw.choice([0, 1, 1])))))
    if not old.schedule:
        return None
    now = draw.randint(0, max(end for _, _, end in old.schedule))
    started = {job for job, start, _ in old.schedule if start < now}
    changes = {"p": every.p.tolist(), "r": every.r.tolist(), "fixed_start": [None] * n}
    for j, name in enumerate(every.names):
        if name not in started and draw.random() < 0.3:
            field = draw.choice(list(changes))
            changes[field][j] = draw.randint(1, 4) if field == "p" else now + draw.randint(0, 8)
    every = every.replace(**changes)
    kept = [j for j in range(n) if j == 0 or draw.random() < 0.8]
    return every, old, only(every, kept), now


def bad_morning(seed, kind, n=5):
    """As `two_days`, but anything may have changed, for the jobs that were to have started too."""
    if (days := two_days(seed, kind, n)) is None:
        return None
    (every, old, today, now), draw = days, random.Random(f"morning {kind} {seed}")
    now, fields = now + draw.randint(0, 4), arguments_of(every)
    first, j, k = draw.randint(0, now), *draw.sample(range(n), 2)

    def with_one(field, value, default=None):
        values = list(fields[field] or [default] * n)
        return {field: [*values[:j], value, *values[j + 1 :]]}

    changes = [
        {"breaks": [*(fields["breaks"] or ()), (first, first + draw.randint(1, 6))]},
        with_one("p", draw.choice([0, 1, 5, 8])),
        with_one("r", draw.randint(0, now + 2)),
        with_one("setup", draw.randint(1, 3), 0),
        with_one("pausable", False, True),
        with_one("after", [every.names[k]], []),
        with_one("fixed_start", draw.randint(0, now + 6)),
    ]
    for change in changes:
        if draw.random() < 0.4:
            # A new predecessor can close a cycle, or make one of zero length that is refused.
            with suppress(bnc.InputError):
                Run(changed := every.replace(**change))
                every = changed
    return every, old, only(every, [every.names.index(name) for name in today.names]), now


def started_slots(every, old, today, now):
    """The old plan, run under today's rules by trying one start after the other."""
    off = {t for start, end in today.breaks or () for t in range(start, end)}
    spans, before, is_stopped = {}, None, False
    planned = {job: (start, end) for job, start, end in old}
    longest = max(map(max, today.setups or [[0]])) + max(today.setup or [0])

    def working(start, end):
        return sum(t not in off for t in range(start, end))

    def earlier(name):
        return today.after[today.names.index(name)] if today.after and name in today.names else ()

    def depth(name):
        return 1 + max(map(depth, earlier(name)), default=0)

    def may_start(j, start, end):
        pin = today.fixed_start and today.fixed_start[j]
        return (
            _shop_cost(_without_limits(today), j, start, end) is not None
            and not (today.p[j] and start in off)
            and start >= max([pin or 0, *(spans[x][1] for x in earlier(today.names[j]))])
        )

    for name in sorted(planned, key=lambda name: (planned[name], depth(name))):
        (first, last), number = planned[name], every.names.index
        j = today.names.index(name) if name in today.names else None
        is_busy = last > first if j is None else today.p[j] > 0
        if (is_busy and is_stopped) or any(x not in spans for x in earlier(name)):
            continue
        length = working(first, last) if j is None else today.p[j]
        free, setup = spans[before][1] if before else 0, 0
        if j is not None:
            setup = _setup(every, before and number(before), number(name))
        elif before:
            setup = min(longest, working(planned[before][1], first))
        for start in range(first, now):
            end = last if j is None and start == first else _end(off, start, length)
            is_free = not is_busy or (start >= free and working(free, start) >= setup)
            is_on = start == first or start not in off
            if is_free and (is_on if j is None else may_start(j, start, end)):
                spans[name], before = (start, end), name if is_busy else before
                break
        else:
            is_stopped |= is_busy
    return [bnc.Slot(name, *span) for name, span in spans.items()], before


def _without_limits(problem):
    """What has started may have missed them."""
    return unchecked_copy(problem, deadline=None, fixed_start=None)


def best_new_plan(every, old, today, now):
    """Every order of the waiting jobs with every start. None if there is no plan."""
    number = {name: j for j, name in enumerate(every.names)}
    off = {t for start, end in today.breaks or () for t in range(start, end)}
    started, last = started_slots(every, old, today, now)
    past = {job: (start, end) for job, start, end in started}
    before, idle_from = (None, 0) if last is None else (number[last], past[last][1])

    worked = [0, *accumulate(t not in off for t in range(300))]

    def working(start, end):
        return max(worked[end] - worked[start], 0)

    setup = cache(lambda i, j: _setup(every, i, j))

    is_max = today.objective in ("makespan", "max-lateness")
    total = max if is_max else sum
    waiting = [j for j, name in enumerate(today.names) if name not in past]
    horizon = now + len(off) + 55
    known = {}

    def best(left, time, free, previous):
        """Jobs are placed in order of their starts, from `time` on."""
        if not left:
            return -math.inf if is_max else 0
        if time > horizon:
            return math.inf
        # More idle time than the longest set-up takes makes no difference.
        while working(free, time) > LONGEST_SETUP:
            free += 1
        key = left, time, free, previous
        if key not in known:
            values = [best(left, time + 1, free, previous)]
            for j in left:
                values.append(placing(j, *key))
            known[key] = min(values)
        return known[key]

    def placing(j, left, time, free, previous):
        name, length = today.names[j], today.p[j]
        for earlier in today.after[j] if today.after else ():
            is_running = earlier == previous and free > time
            if (
                today.names.index(earlier) in left
                or is_running
                or past.get(earlier, (0, 0))[1] > time
            ):
                return math.inf
        end = _end(off, time, length)
        if (cost := _shop_cost(today, j, time, end)) is None:
            return math.inf
        if length:
            needed = setup(before if previous is None else number[previous], number[name])
            if time < free or time in off or working(free, time) < needed:
                return math.inf
            free, previous = end, name
        rest = best(left - {j}, time, free, previous)
        return total([cost, rest])

    rest = best(frozenset(waiting), now, idle_from, None)
    lenient = _without_limits(today)
    costs = [_shop_cost(lenient, j, *past[x]) for j, x in enumerate(today.names) if x in past]
    return None if rest == math.inf else total([rest, *costs])


def rush_morning(seed, machines, n):
    """An old plan in which each job is just on time or has slack, and one urgent job more."""
    draw, free, old, due = random.Random(seed), [0] * machines, [], []
    p = [15 * draw.randint(2, 16) for _ in range(n)]
    family, last = [draw.choice("abc") for _ in p], {}
    for j, length in enumerate(p):
        k = free.index(min(free))
        start = free[k] + 15 * (last.get(k, family[j]) != family[j])
        free[k], last[k] = start + length, family[j]
        old.append(bnc.Slot(str(j + 1), start, free[k], machine=str(k + 1)))
        due.append(free[k] + (0 if draw.random() < 0.05 else 120))
    shop = {"machines": machines, "setups": {a: {b: 15 * (a != b) for b in "abc"} for a in "abc"}}
    problem = bnc.Problem(
        [*p, 45], due=[*due, 300], family=[*family, "a"], objective="tardiness", **shop
    )
    return problem, old
