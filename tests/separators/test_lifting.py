import random

from oracles import coefficients, largest_left_side, raisable

import bnc
from bnc_separators.lifting import Lifting


def windowed_point(draw):
    """Release dates, deadlines and zero lengths that cut into the times 0 to 20."""
    p = [draw.choice([0, 1, 2, 3, 4, 5, 7]) for _ in range(draw.randint(2, 5))]
    r = [draw.choice([0, draw.randint(0, 10)]) for _ in p]
    deadline = [draw.choice([None, a + b + draw.randint(0, 12)]) for a, b in zip(r, p, strict=True)]
    return bnc.Point(bnc.Problem(p, r, deadline=deadline))


def any_inequality(draw, point):
    jobs = [j for j, length in enumerate(point.p) for _ in range(draw.randint(0, 3)) if length]
    firsts = [draw.randint(0, 14) for _ in jobs]
    terms = [(j, s, s + draw.randint(1, 3)) for j, s in zip(jobs, firsts, strict=True)]
    return bnc.Cut(terms, rhs=2)


def test_any_inequality_comes_out_valid_and_a_valid_one_maximal_and_no_weaker():
    draw, seen = random.Random(0), {True: 0, False: 0}
    while min(seen.values()) < 300:
        point = windowed_point(draw)
        cut, n, horizon = any_inequality(draw, point), len(point.p), point.x.shape[1] - 1
        before = coefficients(cut, n, horizon) * point.allowed
        if not before.any():
            continue
        lifted = Lifting(point).maximal(cut)
        after = coefficients(lifted, n, horizon)
        assert largest_left_side(lifted, point.p, horizon) <= 2
        assert not after[point.p == 0].any()
        is_valid = largest_left_side(cut, point.p, horizon) <= 2
        seen[is_valid] += 1
        if is_valid:
            assert (after >= before).all()
            assert raisable(lifted, point.p, point.earliest, point.latest) == []


def test_the_oracle_sees_a_coefficient_that_can_rise():
    machine_row = [(0, 2, 4), (1, 2, 4)]
    windows = [2, 2], [0, 0], [6, 6]
    assert raisable(bnc.Cut(machine_row, rhs=1), *windows) == []
    assert raisable(bnc.Cut([(0, 2, 4), (1, 3, 4)], rhs=1), *windows) == [(0, 4), (1, 2)]
