"""Replanning with sums, goals in order and optional jobs, and its best values by brute force."""

import random
import warnings
from itertools import product
from typing import NamedTuple

import numpy as np
from goal_oracle import OneMachine, goal_values
from goal_samples import goal_arguments, values_of
from machine_oracle import machine_arguments_of, machine_values

import bnc
from bnc.engine.translation.exact_timing import earliest_solution
from bnc.model.features import MEANINGS
from bnc.model.fields import JOB_FIELDS, SETUP_TABLES
from bnc.model.machines import can_run_on
from bnc.model.source import SavedSchedule


class Morning(NamedTuple):
    today: bnc.Problem
    old: SavedSchedule
    now: int
    values: list | None


def goal_morning(seed, n=5, may_leave=True, sample=goal_arguments, has_record=False, **chances):
    """None if no old plan is found. Only jobs that have not started change, but any may leave.

    With `machine_arguments` as the sample, a machine may break down, come or go.
    """
    draw, every = random.Random(f"morning {seed}"), _by_name(sample(seed, n, **chances))
    if (old := _some_plan(bnc.Problem(**every), draw)) is None:
        return None
    now = draw.randint(min(every["r"]), max([*every["r"], *(end for _, _, end in old)]) + 4)
    past = {int(slot.job) - 1: slot for slot in old if slot.start < now}
    for j in sorted(set(range(n)) - past.keys()):
        if draw.random() < 0.3:
            field = draw.choice(["p", "r", "w", "due"])
            every[field][j] = draw.randint(1, 4) + (now - 1) * (field in ("r", "due"))
        if draw.random() < 0.1:
            old[:] = [slot for slot in old if slot.job != str(j + 1)]
    if "machines" in every:
        _change_machines(every, past, now, draw)
    awaited = {int(name) - 1 for names in every.get("after") or () for name in names}
    # The oracle keeps those that leave, so it would count their ends.
    may_leave &= "makespan" not in (every["objective"], *every["then"])
    may_leave &= "start_costs" not in every
    gone = {j for j in past if may_leave and j and j not in awaited and draw.random() < 0.3}
    kept = [j for j in range(n) if j not in gone]
    columns = {x: [every[x][j] for j in kept] for x in JOB_FIELDS if every.get(x)}
    if not (old or old.skipped):
        return None
    best = _best(every, past, gone, now, old if has_record else None)
    return Morning(bnc.Problem(**every | columns), old, now, best)


def _by_name(arguments):
    """So the set-ups from a job stay known once it has left."""
    names = [str(j + 1) for j in range(len(arguments["p"]))]
    for each, name in product([arguments, *arguments.get("machines", ())], SETUP_TABLES):
        if isinstance(table := each.get(name), list):
            rows = [dict(zip(names, x, strict=True)) if isinstance(x, list) else x for x in table]
            each[name] = dict(zip(names, rows, strict=True))
    return arguments | {"names": names}


def _some_plan(problem, draw):
    """A feasible one, which is seldom the best."""
    for _ in range(10):
        costs = problem.skip_cost or [None] * len(problem)
        order = [j for j, cost in enumerate(costs) if cost is None or draw.random() < 0.7]
        draw.shuffle(order)
        ready = [release + draw.choice([0, 0, 3]) for release in problem.r.tolist()]
        machines = problem.machines and _some_machines(problem, draw)
        solution = earliest_solution(problem, order, ready, problem.fixed_start, machines=machines)
        plan = SavedSchedule(solution.slots(problem))
        try:
            bnc.check(problem, plan)
        except bnc.ScheduleError:
            continue
        plan.skipped = tuple(problem.names[j] for j in solution.skipped)
        plan.labels = {"family": dict(zip(problem.names, problem.family or (), strict=False))}
        return plan
    return None


def _some_machines(problem, draw):
    places = np.array([can_run_on(problem, k) for k in range(len(problem.machines))]).T
    return np.array([draw.choice(np.flatnonzero(each).tolist()) for each in places])


def _change_machines(every, past, now, draw):
    """One that goes has started nothing, and leaves each job another."""
    machines, chance = every["machines"], draw.random()
    machine = draw.choice(machines)
    slots = [slot for slot in past.values() if slot.machine == machine["name"]]
    if chance < 0.35:
        start = max([now, *(slot.end for slot in slots)])
        machine["breaks"] = [*machine.get("breaks", ()), (start, start + draw.choice([2, 20]))]
    elif chance < 0.5 and len(machines) < 3:
        machines.insert(0, {"name": "new"})
    elif chance < 0.8 and not (slots or "eligible" in every or "{" in str(every["p"])):
        machines.remove(machine)


def _setups_from(own, machine, past, old, now):
    """No set-up lies before now, but for the one that the old plan has under way."""
    shop = OneMachine(own)
    slots = sorted((x.start, int(x.job) - 1) for x in old if machine in (None, x.machine))
    busy = [(start, j) for start, j in slots if shop.p[j]]
    last = next((j for _, j in reversed(busy) if j in past), None)
    begins = [done := shop.worked[now]] * shop.n
    for start, planned in [x for x in busy if x[1] not in past][:1]:
        family, own_setup = shop.column("family"), shop.column("setup", 0)
        for j in range(shop.n):
            if j == planned or (family[j] is not None and family[j] == family[planned]):
                between = (
                    max(0, shop.setup[last, j] - own_setup[j]) if shop.setup[last, j] != "x" else 0
                )
                ends = shop.worked[start] - own_setup[planned]
                begins[j] = min(done, (ends if j == planned else max(ends, done)) - between)
    if any("setup-time" in goal for goal in shop.goals):
        begins = [
            min((x for j, x in enumerate(begins) if shop.p[j] and j not in past), default=0)
        ] * shop.n
    return [0 if j in past else x for j, x in enumerate(begins)]


def _best(every, past, gone, now, old=None):
    """The past is pinned. A job that has left costs nothing, nor does the change to it.

    With the old plan, the set-ups are held to it, as they are with a record.
    """
    jobs = range(len(every["p"]))

    def changed(field, values):
        column = every.get(field) or [None] * len(jobs)
        return {field: [values.get(j, column[j]) for j in jobs]}

    pinned = every | changed("fixed_start", {j: slot.start for j, slot in past.items()})
    pinned |= changed("skip_cost", dict.fromkeys(past))
    pinned |= changed("due", dict.fromkeys(gone)) | changed("w", dict.fromkeys(gone, 0))
    pinned["not_before"] = [0 if j in past else now for j in jobs]
    alone = {None: pinned}
    if "machines" in every:
        pinned |= changed("eligible", {j: [slot.machine] for j, slot in past.items()})
        alone = {name: own for name, (own, _) in machine_arguments_of(pinned).items()}
    if old is not None:
        limits = {
            x: {"setup_from": _setups_from(own, x, past, old, now)} for x, own in alone.items()
        }
        if None in alone:
            pinned |= limits[None]
        else:
            pinned["machines"] = [x | limits[x["name"]] for x in pinned["machines"]]
    if (values := (goal_values if None in alone else machine_values)(pinned)) is None:
        return None
    for machine, shop in zip(alone, map(OneMachine, alone.values()), strict=True):
        sequence = [j for j, slot in past.items() if shop.p[j] and slot.machine == machine]
        for i, j in zip([None, *sequence], sequence, strict=False):
            time, cost = (shop.change(table, i, j) for table in ("setups", "setup_costs"))
            terms = {"setup-time": time, "changeovers": time > 0, "setup-cost": cost}
            for level, goal in enumerate(shop.goals if j in gone else ()):
                values[level] -= sum(goal.get(name, 0) * value for name, value in terms.items())
    return values


class NoRule:
    name = "no-rule"
    supported_features = frozenset(MEANINGS)

    def separate(self, point):
        return []


def replanned(problem, old, now, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = bnc.solve(problem, replan=old, now=now, threads=1, **options)
    return result, " ".join(str(each.message) for each in caught)


def values_in(result):
    return [result.objective, *(level.objective for level in result.then)]


def compare_with_brute_force(morning, **options):
    today, old, now, best = morning
    result, notes = replanned(today, old, now, **options)
    if best is None:
        assert result.status == "infeasible"
        return
    assert (result.status, values_in(result)) == ("optimal", best)
    assert [result.bound, *(level.bound for level in result.then)] == best
    past = {slot for slot in old if slot.start < now and slot.job in today.names}
    past = past if today.machines else {slot._replace(machine=None) for slot in past}
    assert {slot for slot in result.schedule if slot.start < now} == past
    running, changes = {slot.job for slot in result.schedule}, result.changes
    assert set(result.skipped) == set(today.names) - running
    assert set(changes.added) == running - {slot.job for slot in old} and not changes.dropped
    assert set(changes.taken_back) == running & set(old.skipped)
    assert set(changes.left_out) == set(result.skipped) - set(old.skipped)
    card = bnc.Report(result)._card
    assert card.values == best
    assert all(x.objective is None or x.objective >= best[0] for x in card.baselines.values())
    if "bnc check will" not in notes:
        assert values_of(today, result.schedule) == best
