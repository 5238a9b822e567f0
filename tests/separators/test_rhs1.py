import pytest
from oracles import coefficients, largest_left_side, largest_violation, violation
from samples import lp_point, point_of

from bnc_separators.rhs1 import Rhs1


def starts_in(cut, n):
    return [row.nonzero()[0].tolist() for row in coefficients(cut, n, 20)]


def test_example_1_of_the_paper():
    point = point_of([3, 4, 5], {(0, 3): 0.5, (0, 6): 0.5, (2, 2): 0.5})
    (cut,) = Rhs1().separate(point)
    assert starts_in(cut, 3) == [[3, 4, 5, 6], [3, 4, 5], [2, 3, 4, 5]]


def test_example_3_of_the_paper_gives_the_narrowest_cut_of_its_first_job():
    entries = {(0, 4): 0.5, (0, 8): 0.5, (1, 6): 0.5, (1, 10): 0.5, (2, 0): 1.0}
    cut = next(Rhs1().separate(point_of([4, 4, 3], entries)))
    assert starts_in(cut, 3) == [[4, 5, 6, 7, 8], [5, 6, 7], [6, 7]]


def test_a_job_of_no_length_is_in_no_cut():
    point = point_of([3, 0, 5], {(0, 3): 0.5, (0, 6): 0.5, (1, 5): 1.0, (2, 2): 0.5})
    (cut,) = Rhs1().separate(point)
    assert starts_in(cut, 3)[1] == []


def test_cuts_are_valid_and_the_most_violated_is_among_them():
    violated = 0
    for seed in range(100):
        point = lp_point(seed, [])
        cuts = list(Rhs1().separate(point))
        for cut in cuts:
            assert largest_left_side(cut, point.p, point.x.shape[1] - 1) <= 1
        found = max((violation(cut, point) for cut in cuts), default=0)
        assert found == pytest.approx(largest_violation(point, 1), abs=1e-5), seed
        violated += bool(cuts)
    assert violated >= 25
