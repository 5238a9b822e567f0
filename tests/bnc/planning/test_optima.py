import re
import warnings
from fractions import Fraction

import pytest
from replans import bad_morning, best_new_plan, started_slots, two_days
from samples import SHOP_KINDS, shop_problem

import bnc
from bnc.model.features import MEANINGS
from bnc.model.source import SavedSchedule

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")


def replanned(every, old, today, now, **options):
    plan = SavedSchedule(old.schedule)
    plan.labels = {"family": dict(zip(every.names, every.family or (), strict=False))}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = bnc.solve(today, replan=plan, now=now, **options)
    return result, " ".join(str(each.message) for each in caught)


def assert_accounted_for(result, today, old, notes):
    """No job is lost, the changes are true, and the check finds only what a note has said."""
    starts, changes = {job: start for job, start, _ in result.schedule}, result.changes
    planned = {job: start for job, start, _ in old.schedule}
    assert sorted(slot.job for slot in result.schedule) == sorted(today.names)
    assert changes.started == tuple(job for job in starts if starts[job] < changes.now)
    assert changes.moved == {x: at for x, at in planned.items() if starts.get(x, at) != at}
    assert set(changes.added) == starts.keys() - planned.keys()
    assert all(repr(job) in notes for job, at in changes.moved.items() if at < changes.now)
    try:
        assert bnc.check(today, result.schedule) == result.objective
    except bnc.ScheduleError as error:
        for fault in error.violations:
            if "needs a set-up" in fault:
                assert planned.keys() - starts.keys() and "bnc check will miss" in notes
            else:
                missed = re.match("job '(.*?)' .*(its deadline|is fixed)", fault)
                assert missed and missed[1] in changes.started and fault in notes


def compare_with_brute_force(seed, kind, draw_days=two_days):
    if (days := draw_days(seed, kind)) is None:
        return None
    every, old, today, now = days
    result, notes = replanned(every, old, today, now)
    best = best_new_plan(every, old.schedule, today, now)
    assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best)
    if result.schedule:
        past = [
            x for x in started_slots(every, old.schedule, today, now)[0] if x.job in today.names
        ]
        assert_accounted_for(result, today, old, notes)
        assert {slot for slot in result.schedule if slot.start < now} == set(past)
        assert all(
            each.objective is None or each.objective >= best
            for each in bnc.Report(result)._card.baselines.values()
        )
    return result.status


@pytest.mark.parametrize("kind", SHOP_KINDS)
def test_replanning_against_brute_force(kind):
    assert "optimal" in [compare_with_brute_force(seed, kind) for seed in range(5)]


@pytest.mark.parametrize("kind", SHOP_KINDS)
def test_a_plan_that_cannot_have_run_against_brute_force(kind):
    assert "optimal" in [compare_with_brute_force(seed, kind, bad_morning) for seed in range(8)]


class NoRule:
    name = "no-rule"
    supported_features = frozenset(MEANINGS)

    def separate(self, point):
        return []


@pytest.mark.parametrize("kind", ["completion", "tardiness", "makespan"])
@pytest.mark.parametrize("is_rounded", [False, True], ids=["constraints", "resolution"])
def test_a_pushed_past_under_constraints_or_a_resolution(kind, is_rounded):
    for every, old, today, now in filter(None, (bad_morning(seed, kind) for seed in range(6))):
        best = best_new_plan(every, old.schedule, today, now)
        if is_rounded:
            result, notes = replanned(every, old, today.replace(resolution=2), now)
        else:
            result, notes = replanned(every, old, today, now, constraints=[NoRule()], horizon=70)
        if result.schedule:
            assert_accounted_for(result, today, old, notes)
            assert result.bound <= best <= result.objective
        assert result.status != "infeasible" or best is None
        assert is_rounded or result.objective == best


def moves_nothing(seed, kind):
    problem = shop_problem(seed, kind, 6, 0.4, 0.4)
    old = bnc.solve(problem, seed=seed)
    for share in (0, Fraction(1, 3), Fraction(2, 3)) if old.status == "optimal" else ():
        now = int(share * old.schedule[-1].end)
        new = bnc.solve(problem, replan=old, now=now)
        assert set(new.schedule) == set(old.schedule) and new.objective == old.objective
        assert not (new.changes.moved or new.changes.added or new.changes.dropped)


@pytest.mark.parametrize("kind", SHOP_KINDS)
def test_replanning_with_nothing_changed_moves_nothing(kind):
    for seed in range(3):
        moves_nothing(seed, kind)
