import numpy as np
import pytest
from oracles import coefficients, violation

import bnc
from bnc_separators.precedence import StrongPrecedence


def test_the_cut_is_violated_and_holds_for_every_pair_of_starts_in_order():
    problem = bnc.Problem([3, 2], r=[0, 9], after=[[], ["1"]])
    # The mean starts, 5 and 9, are in order. The halves at 10 and 9 are not.
    support = bnc.Support(np.array([0, 0, 1]), np.array([0, 10, 9]), np.array([0.5, 0.5, 1]))
    point = bnc.Point(problem, support)
    (cut,) = StrongPrecedence().separate(point)
    assert violation(cut, point) == 0.5
    first, second = coefficients(cut, 2, 14)
    assert max(first[s] + second[t] for s in range(15) for t in range(s + 3, 15)) == 1


def test_each_arc_gets_its_most_violated_cut():
    problem, draw = (
        bnc.Problem([3, 0, 2], r=[0, 0, 9], after=[[], [1], [2]]),
        np.random.default_rng(0),
    )
    for _ in range(40):
        starts, values = draw.integers(0, 10, (3, 4)), draw.dirichlet(np.ones(4), 3)
        point = bnc.Point(
            problem, bnc.Support(np.repeat(range(3), 4), starts.ravel(), values.ravel())
        )
        most = [
            max(
                values[i] @ (starts[i] + problem.p[i] > t) + values[j] @ (starts[j] <= t)
                for t in range(15)
            )
            - 1
            for i, j in ((0, 1), (1, 2))
        ]
        found = [violation(cut, point) for cut in StrongPrecedence().separate(point)]
        assert found == pytest.approx([each for each in most if each > 1e-6])
