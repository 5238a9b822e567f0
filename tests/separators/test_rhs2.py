import random
from collections import Counter

import pytest
from oracles import coefficients, largest_left_side, largest_violation, raisable, violation
from samples import lp_point, point_of

import bnc
from bnc_separators import rhs2
from bnc_separators.lmu import Times, lmu_cut, meeting_theorem_10
from bnc_separators.rhs1 import Rhs1
from bnc_separators.rhs2 import Budget, Rhs2, violated_cuts

EXAMPLE_2 = {(0, 4): 0.5, (0, 18): 0.5, (1, 9): 0.5, (1, 15): 0.5, (3, 3): 0.5}


def test_example_2_of_the_paper():
    p = [3, 5, 6, 9]
    point = point_of(p, EXAMPLE_2)
    assert violation(lmu_cut(p, 6, [0, 1], Times(7, 9, 12, 14, 16, 19)), point) == 0.5
    assert list(Rhs1().separate(point)) == []
    assert max(violation(cut, point) for cut in Rhs2().separate(point)) == 0.5


def obeys_conditions(structure, times):
    l, l2, l_star, u_star, u2, u = times
    if structure == 6:
        return l < l2 <= l_star <= u2 < u and l2 <= u_star <= u2
    if structure == 7:
        return l < l2 <= l_star <= u_star <= u2 < u
    return all(l <= time <= u for time in times)


@pytest.mark.parametrize("structure", [6, 7, 8])
def test_structures_are_valid_under_their_conditions_and_not_without(structure):
    draw, largest = random.Random(structure), {True: [], False: []}
    while len(largest[True]) < 200:
        p = [draw.randint(1, 8) for _ in range(5)]
        times = Times(8, *(draw.randint(7, 16) for _ in range(5)))
        obeys = obeys_conditions(structure, times)
        if len(largest[obeys]) < 200:
            cut = lmu_cut(p, structure, [0, 1, 2][: 3 if structure == 7 else 2], times)
            largest[obeys].append(largest_left_side(cut, p, 17))
    assert max(largest[True]) == 2
    assert max(largest[False]) > 2


def test_the_side_conditions_of_theorem_10_only_raise_coefficients():
    draw, raised = random.Random(10), 0
    for _ in range(200):
        p = [draw.randint(1, 8) for _ in range(4)]
        times = Times(8, *(draw.randint(8, 14) for _ in range(4)), 14)
        met = meeting_theorem_10(times)
        before, after = (coefficients(lmu_cut(p, 8, [0, 1], t), 4, 15) for t in (times, met))
        assert (after >= before).all()
        assert after[1, times.l_star - p[1] : times.l].all()
        assert after[0, times.u - p[0] : times.u_star].all()
        raised += (after > before).any()
    assert raised > 50


def test_cuts_are_valid_and_maximal_and_the_most_violated_is_among_them(monkeypatch):
    structures = Counter()

    def counting(p, structure, *rest):
        structures[structure] += 1
        return lmu_cut(p, structure, *rest)

    monkeypatch.setattr(rhs2, "lmu_cut", counting)
    for seed in range(150):
        point = lp_point(seed, [Rhs1()])
        cuts = list(Rhs2().separate(point))
        for cut in cuts:
            assert largest_left_side(cut, point.p, point.x.shape[1] - 1) <= 2
            assert raisable(cut, point.p, point.earliest, point.latest) == [], seed
        found = max((violation(cut, point) for cut in cuts), default=0)
        assert found == pytest.approx(largest_violation(point, 2), abs=1e-4), seed
    assert set(structures) == {6, 7, 8}


def test_it_is_complete_without_rhs1_too():
    for seed in range(25):
        point = lp_point(seed, [Rhs2()])
        assert largest_violation(point, 2) < 1e-4, seed


def test_a_violated_rhs1_inequality_comes_doubled_and_maximal():
    points = [lp_point(seed, []) for seed in range(20)]
    cuts = [(cut, x) for x in points if any(Rhs1().separate(x)) for cut in Rhs2().separate(x)]
    assert len(cuts) > 10
    for cut, point in cuts:
        assert set(coefficients(cut, len(point.p), 60).flat) == {0, 2}
        assert violation(cut, point) > 0
        assert raisable(cut, point.p, point.earliest, point.latest) == []


def test_the_budget_holds_in_the_tree_and_not_at_the_root():
    def found(point, depth, budget):
        at_depth = bnc.Point(point.problem, point.support, depth=depth)
        return [cut.terms for cut in violated_cuts(at_depth, budget)]

    points = [lp_point(seed, [Rhs1()]) for seed in range(20)]
    complete = [found(point, 0, Budget()) for point in points]
    assert [found(point, 0, Budget(in_tree=1)) for point in points] == complete
    assert [found(point, 1, Budget(in_tree=1)) for point in points] != complete
