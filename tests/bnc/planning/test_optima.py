from fractions import Fraction

import pytest
from replans import best_new_plan, two_days
from samples import SHOP_KINDS, shop_problem

import bnc
from bnc.model.source import SavedSchedule

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")


def compare_with_brute_force(seed, kind):
    if (days := two_days(seed, kind)) is None:
        return None
    every, old, today, now = days
    plan = SavedSchedule(old.schedule)
    plan.labels = {"family": dict(zip(every.names, every.family or (), strict=False))}
    result = bnc.solve(today, replan=plan, now=now)
    best = best_new_plan(every, old.schedule, today, now)
    assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best)
    if result.schedule:
        past = [slot for slot in old.schedule if slot.start < now and slot.job in today.names]
        assert {slot for slot in result.schedule if slot.start < now} == set(past)
        assert all(
            each.objective is None or each.objective >= best
            for each in bnc.Report(result)._card.baselines.values()
        )
    return result.status


@pytest.mark.parametrize("kind", SHOP_KINDS)
def test_replanning_against_brute_force(kind):
    assert "optimal" in [compare_with_brute_force(seed, kind) for seed in range(5)]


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
