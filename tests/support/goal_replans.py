"""Replanning with sums, goals in order and optional jobs, and its best values by brute force."""

import random
from typing import NamedTuple

from goal_oracle import _Shop, goal_values
from goal_samples import goal_arguments

import bnc
from bnc.engine.translation.exact_timing import earliest_solution
from bnc.model.fields import JOB_FIELDS, SETUP_TABLES
from bnc.model.source import SavedSchedule


class Morning(NamedTuple):
    today: bnc.Problem
    old: SavedSchedule
    now: int
    values: list | None


def goal_morning(seed, n=5, may_leave=True, **chances):
    """None if no old plan is found. Only jobs that have not started change, but any may leave."""
    draw, every = random.Random(f"morning {seed}"), _by_name(goal_arguments(seed, n, **chances))
    if (old := _some_plan(bnc.Problem(**every), draw)) is None:
        return None
    now = draw.randint(min(every["r"]), max([*every["r"], *(end for _, _, end in old)]) + 4)
    past = {int(job) - 1: start for job, start, _ in old if start < now}
    for j in sorted(set(range(n)) - past.keys()):
        if draw.random() < 0.3:
            field = draw.choice(["p", "r", "w", "due"])
            every[field][j] = draw.randint(1, 4) + (now - 1) * (field in ("r", "due"))
        if draw.random() < 0.1:
            old[:] = [slot for slot in old if slot.job != str(j + 1)]
    awaited = {int(name) - 1 for names in every.get("after") or () for name in names}
    # The oracle keeps those that leave, so it would count their ends.
    may_leave &= "makespan" not in (every["objective"], *every["then"])
    may_leave &= "start_costs" not in every
    gone = {j for j in past if may_leave and j and j not in awaited and draw.random() < 0.3}
    kept = [j for j in range(n) if j not in gone]
    columns = {x: [every[x][j] for j in kept] for x in JOB_FIELDS if every.get(x)}
    if not (old or old.skipped):
        return None
    return Morning(bnc.Problem(**every | columns), old, now, _best(every, past, gone, now))


def _by_name(arguments):
    """So the set-ups from a job stay known once it has left."""
    names = [str(j + 1) for j in range(len(arguments["p"]))]
    for name in SETUP_TABLES:
        if isinstance(table := arguments.get(name), list):
            rows = [dict(zip(names, x, strict=True)) if isinstance(x, list) else x for x in table]
            arguments[name] = dict(zip(names, rows, strict=True))
    return arguments | {"names": names}


def _some_plan(problem, draw):
    """A feasible one, which is seldom the best."""
    for _ in range(10):
        costs = problem.skip_cost or [None] * len(problem)
        order = [j for j, cost in enumerate(costs) if cost is None or draw.random() < 0.7]
        draw.shuffle(order)
        ready = [release + draw.choice([0, 0, 3]) for release in problem.r.tolist()]
        solution = earliest_solution(problem, order, ready, problem.fixed_start)
        plan = SavedSchedule(solution.slots(problem))
        try:
            bnc.check(problem, plan)
        except bnc.ScheduleError:
            continue
        plan.skipped = tuple(problem.names[j] for j in solution.skipped)
        plan.labels = {"family": dict(zip(problem.names, problem.family or (), strict=False))}
        return plan
    return None


def _best(every, past, gone, now):
    """The past is pinned. A job that has left costs nothing, nor does the change to it."""
    jobs = range(len(every["p"]))

    def changed(field, values):
        column = every.get(field) or [None] * len(jobs)
        return {field: [values.get(j, column[j]) for j in jobs]}

    pinned = every | changed("fixed_start", past) | changed("skip_cost", dict.fromkeys(past))
    pinned |= changed("due", dict.fromkeys(gone)) | changed("w", dict.fromkeys(gone, 0))
    pinned["not_before"] = [0 if j in past else now for j in jobs]
    if (values := goal_values(pinned)) is None:
        return None
    shop, sequence = _Shop(pinned), sorted((j for j in past if every["p"][j]), key=past.get)
    for i, j in zip([None, *sequence], sequence, strict=False):
        time, cost = (shop.change(table, i, j) for table in ("setups", "setup_costs"))
        terms = {"setup-time": time, "changeovers": time > 0, "setup-cost": cost}
        for level, goal in enumerate(shop.goals if j in gone else ()):
            values[level] -= sum(goal.get(name, 0) * value for name, value in terms.items())
    return values
