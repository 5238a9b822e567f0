import random
from itertools import pairwise, permutations

import numpy as np
import pytest
from oracles import optimum_by_time
from samples import random_precedence
from scipy.optimize import linprog
from scipy.sparse.csgraph import connected_components

import bnc
from bnc.algorithms.linear_ordering.models import LinearOrdering
from bnc.engine.run import Run
from bnc.model.constraints.precedence import Precedence
from bnc.plugins.discovery import HEURISTIC, load
from bnc.relaxations import exchanged, half_integral, most_violated


def sample(seed, n=7):
    draw = random.Random(seed)
    if seed % 2:
        p, w = ([draw.randint(0, 5) for _ in range(n)] for _ in range(2))
        return bnc.Problem(p, w=w, after=random_precedence(draw, n, 0.25))
    after = [[]] * 4 + [draw.sample([1, 2, 3, 4], draw.choice([2, 3])) for _ in range(n - 4)]
    return bnc.Problem([4] * 4 + [1] * (n - 4), w=[0, 0, 1, 1] + [4] * (n - 4), after=after)


def slo_by_lp(problem):
    """(3), (4) and (8), with a variable for every ordered pair."""
    n, closure = len(problem), Precedence(problem).closure
    unit = np.eye(n * n).reshape(n, n, -1)
    pairs = list(permutations(range(n), 2))
    rows = [
        unit[k, i] - unit[k, j]
        for i, j in pairs
        for k in range(n)
        if closure[i, j] and k not in (i, j)
    ]
    return linprog(
        np.outer(problem.p, problem.w).ravel(),
        A_ub=rows or None,
        b_ub=[0] * len(rows) or None,
        A_eq=[unit[i, j] + unit[j, i] for i, j in pairs],
        b_eq=[1] * len(pairs),
        bounds=[(int(closure[i, j] or i == j), 1) for i in range(n) for j in range(n)],
    ).fun


def test_the_minimum_cut_solves_slo():
    halves = 0
    for seed in range(40):
        relaxation = half_integral(sample(seed))
        assert float(relaxation.bound) == pytest.approx(slo_by_lp(sample(seed)))
        assert (relaxation.before + relaxation.before.T + np.eye(7) == 1).all()
        halves += (relaxation.before == 0.5).any()
    assert halves > 10


def test_capacities_beyond_32_bits():
    for seed in range(20):
        small, factor = sample(seed), 10**7 + 19
        large = small.replace(p=small.p * factor, w=small.w * factor)
        assert half_integral(large).bound == half_integral(small).bound * factor**2


def test_ct_slo_lo_and_the_optimum_rise():
    rises = np.zeros(3, int)
    for seed in range(30):
        names = "completion-time", "precedence", "linear-ordering"
        values = [*(bnc.bound(sample(seed), name) for name in names), optimum_by_time(sample(seed))]
        assert np.diff(values).min() > -1e-5, seed
        rises += np.diff(values) > 1e-3
    assert rises[0] > 0 and rises[2] > 0


def test_ct_is_exact_without_precedence():
    problem = bnc.Problem([3, 1, 4, 0, 5], w=[2, 7, 1, 8, 2])
    assert bnc.bound(problem, "completion-time") == pytest.approx(optimum_by_time(problem))


def test_the_exchange_keeps_the_optimum_and_the_bound():
    for seed in range(15):
        problem = sample(seed)
        assert optimum_by_time(exchanged(problem)) == optimum_by_time(problem)
        assert half_integral(exchanged(problem)).bound == half_integral(problem).bound


@pytest.mark.parametrize(
    "method", ["slo-completion", "slo-exchange", "ct-completion", "lo-completion"]
)
def test_the_approximations_are_within_twice_their_bound(method):
    for seed in range(40):
        problem = sample(seed, 12)
        result, bound = bnc.solve(problem, method=method), half_integral(problem).bound
        assert result.guarantee == (2, False)
        assert bound <= result.bound <= result.objective <= 2 * bound


def last_order(method, problem):
    *_, order = load(HEURISTIC, method).propose(bnc.Point(problem))
    return order


def test_section_3_the_two_orders_follow_their_own_keys_and_can_differ():
    differing = 0
    for seed in range(40):
        problem = sample(seed, 12)
        p, w, before = problem.p, problem.w, half_integral(problem).before
        by_time, by_weight = (last_order(m, problem) for m in ("slo-completion", "slo-exchange"))
        assert (np.diff((p + p @ before)[by_time]) >= 0).all()
        assert (np.diff((w + before @ w)[by_weight]) <= 0).all()
        differing += (by_time != by_weight).any()
    assert differing > 5


@pytest.mark.parametrize(
    "method", ["slo-completion", "slo-exchange", "ct-completion", "lo-completion"]
)
def test_an_order_keeps_precedence_where_zeros_make_ties(method):
    for seed in range(30):
        draw = random.Random(seed)
        p, w = ([draw.choice([0, 0, 3, 7]) for _ in range(8)] for _ in range(2))
        problem = bnc.Problem(p, w=w, after=random_precedence(draw, 8, 0.3))
        order = last_order(method, problem)
        assert not np.tril(Precedence(problem).closure[np.ix_(order, order)]).any(), seed


def assert_satisfies_ct(problem, completions):
    assert most_violated(problem, completions + 1e-6) is None
    for i, j in Precedence(problem).arcs:
        assert completions[j] >= completions[i] + problem.p[j] - 1e-6


def test_lemma_2_1_the_completion_times_of_slo_satisfy_ct():
    for problem in map(sample, range(30)):
        assert_satisfies_ct(problem, problem.p + problem.p @ half_integral(problem).before)


@pytest.mark.parametrize(
    ("method", "relaxation"),
    [("ct-completion", "completion-time"), ("lo-completion", "linear-ordering")],
)
def test_sections_2_1_and_2_2_rounding_at_most_doubles_each_completion_time(method, relaxation):
    for seed in range(20):
        problem = sample(seed, 9)
        *_, relaxed = bnc.relaxed_completions(problem, relaxation)
        assert_satisfies_ct(problem, relaxed)
        assert problem.w @ relaxed == pytest.approx(bnc.bound(problem, relaxation))
        order = last_order(method, problem)
        assert (np.diff(relaxed[order]) >= -1e-6).all()
        assert (np.cumsum(problem.p[order]) <= 2 * relaxed[order] + 1e-6).all()


def test_relaxed_completions_refuses_at_once():
    with pytest.raises(bnc.InputError, match="linear-ordering"):
        bnc.relaxed_completions(sample(0), "lp")
    with pytest.raises(bnc.InputError, match="too large"):
        bnc.relaxed_completions(bnc.Problem([1] * 1500), "linear-ordering")


def tied(seed, n=9):
    """With w = p all orders tie, so that nothing but the triangle inequalities forbids a cycle."""
    draw = random.Random(seed)
    p = [draw.randint(1, 3) for _ in range(n)]
    return bnc.Problem(p, w=p, after=random_precedence(draw, n, 0.2))


@pytest.mark.parametrize("is_integer", [False, True])
def test_the_triangle_inequalities_are_added_until_all_hold(is_integer):
    added = 0
    for problem in map(tied, range(8)):
        model = LinearOrdering(Run(problem), np.arange(9), is_integer)
        for _ in range(50):
            if not model.add_violated(before := model.solve()):
                break
            added += 1
        assert (before[:, :, None] + before + before.T[:, None]).max() <= 2 + 1e-6
    assert added > 0


def test_lo_takes_more_rounds_than_slo_where_that_has_a_cycle():
    rounds = [list(bnc.relaxed_completions(tied(seed), "linear-ordering")) for seed in range(8)]
    assert max(map(len, rounds)) > 1


def test_some_optimal_schedule_keeps_the_blocks():
    split = 0
    for problem in map(sample, range(30)):
        relaxation, after = half_integral(problem), [set(row) for row in problem.after or [()] * 7]
        blocks = relaxation.blocks()
        for earlier, later in pairwise(blocks):
            assert (relaxation.before[np.ix_(earlier, later)] == 1).all()
            for j in later:
                after[j] |= {problem.names[i] for i in earlier}
        for block in blocks:
            # No block splits further.
            is_open = relaxation.before[np.ix_(block, block)] > 0
            assert connected_components(is_open, connection="strong")[0] == 1
        kept = problem.replace(after=list(map(sorted, after)))
        assert optimum_by_time(kept) == optimum_by_time(problem)
        split += 1 < len(blocks) < 7
    assert split > 3
