"""The facet theorems of van den Akker et al., by the rank of the schedules on a face."""

import random

import numpy as np
import pytest
from oracles import coefficients, partial_schedules, raisable
from samples import lp_point
from scipy import sparse

from bnc_separators.lmu import Times, lmu_cut, meeting_theorem_10
from bnc_separators.rhs1 import Rhs1, structure_5
from bnc_separators.rhs2 import Rhs2


class Polytope:
    """P_S*, or with `complete` P_S: a row for each schedule within the windows."""

    def __init__(self, p, earliest, latest, complete=False):
        self.p, self.windows = p, (earliest, latest)
        self.columns = [(j, s) for j in range(len(p)) for s in range(earliest[j], latest[j] + 1)]
        # Three jobs reach any face of P_S* with rhs 2: two on it, and one that is lifted.
        schedules = partial_schedules(p, self.columns, len(p) if complete else 3)
        rows = [row for row in schedules if not complete or len(row) == len(p)]
        starts = np.cumsum([0, *map(len, rows)])
        entries = np.ones(starts[-1]), [k for row in rows for k in row], starts
        self.vertices = sparse.csr_array(entries, shape=(len(rows), len(self.columns)))
        self.dimension = dimension(self.vertices)

    def is_facet(self, cut):
        table = coefficients(cut, len(self.p), max(self.windows[1]))
        left_sides = self.vertices @ table[*zip(*self.columns, strict=True)]
        assert left_sides.max() <= cut.rhs
        return dimension(self.vertices[left_sides == cut.rhs]) == self.dimension - 1

    def is_maximal(self, cut):
        return not raisable(cut, self.p, *self.windows)


def dimension(points):
    affine = sparse.hstack((points, np.ones((points.shape[0], 1))))
    return np.linalg.matrix_rank((affine.T @ affine).toarray(), hermitian=True) - 1


def up_to(horizon, p, complete=False):
    return Polytope(p, [0] * len(p), [horizon - length for length in p], complete)


def is_decomposable(cut, polytope):
    """Whether the starts with coefficient 1 split into two sets of conflicting ones."""
    p, table = polytope.p, coefficients(cut, len(polytope.p), max(polytope.windows[1]))
    ones = [column for column in polytope.columns if table[column] == 1]
    fits = np.array(
        [[i != j and (s + p[i] <= t or t + p[j] <= s) for j, t in ones] for i, s in ones]
    )
    # A graph is bipartite unless a vertex meets its own copy in the double cover.
    cover = sparse.csr_array(np.kron([[0, 1], [1, 0]], fits))
    label = sparse.csgraph.connected_components(cover)[1]
    return (label[: len(ones)] != label[len(ones) :]).all()


def test_theorem_2_an_rhs1_inequality_is_a_facet_just_if_it_is_maximal():
    polytope, verdicts = up_to(12, [2, 3, 4]), set()
    for special in range(3):
        for l in range(2, 10):
            for u in range(l, l + 5):
                cut = structure_5(polytope.p, special, l, u)
                assert polytope.is_facet(cut) == polytope.is_maximal(cut)
                verdicts.add(polytope.is_maximal(cut))
    assert verdicts == {True, False}


def test_theorem_3_on_a_long_horizon_it_is_a_facet_for_complete_schedules():
    p = [2, 3, 4]
    horizon = sum(p) + 3 * max(p)
    polytope = up_to(horizon, p, complete=True)
    assert polytope.dimension == len(p) * horizon - sum(p)
    cuts = [structure_5(p, j, l, l + d) for j in range(3) for l in (4, 9, 15) for d in range(4)]
    maximal = [cut for cut in cuts if polytope.is_maximal(cut)]
    assert len(maximal) > 20
    assert all(map(polytope.is_facet, maximal))


def random_structure(draw, p, structure):
    l = draw.randint(4, 10)
    if structure == 8:
        u = l + draw.randint(1, 5)
        times = meeting_theorem_10(Times(l, *(draw.randint(l, u) for _ in range(4)), u))
    else:
        inner = sorted(draw.randint(l + 1, l + 4) for _ in range(4))
        times = Times(l, *inner, inner[-1] + draw.randint(1, 2))
    return lmu_cut(p, structure, draw.sample(range(len(p)), 3 if structure == 7 else 2), times)


@pytest.mark.parametrize("structure", [6, 7, 8])
def test_theorems_5_8_and_11_a_facet_is_what_is_maximal_and_nondecomposable(structure):
    draw, polytope, verdicts = random.Random(structure), up_to(22, [2, 3, 4, 5]), []
    while verdicts.count(True) < 8:
        cut = random_structure(draw, polytope.p, structure)
        verdicts.append(polytope.is_maximal(cut) and not is_decomposable(cut, polytope))
        # A doubled facet with rhs 1 is decomposable, and still a facet.
        if (coefficients(cut, 4, 22) == 1).any() and (verdicts[-1] or len(verdicts) < 30):
            assert polytope.is_facet(cut) == verdicts[-1]
    assert False in verdicts


def test_theorems_6_9_and_12_on_a_long_horizon_they_are_facets_for_complete_schedules():
    p = [2, 3, 4]
    polytope = up_to(sum(p) + 5 * max(p), p, complete=True)
    for structure in (6, 7, 8):
        draw = random.Random(structure)
        cuts = (random_structure(draw, p, structure) for _ in range(400))
        chosen = (c for c in cuts if polytope.is_maximal(c) and not is_decomposable(c, polytope))
        for _ in range(4):
            assert polytope.is_facet(next(chosen))


def test_separated_rhs2_cuts_are_facets():
    count = 0
    for seed in range(100):
        point = lp_point(seed, [Rhs1()])
        cuts = list(Rhs2().separate(point))
        if cuts and point.allowed.sum() < 130:
            polytope = Polytope(point.p.tolist(), point.earliest, point.latest)
            assert all(map(polytope.is_facet, cuts)), seed
            count += len(cuts)
    assert count >= 15
