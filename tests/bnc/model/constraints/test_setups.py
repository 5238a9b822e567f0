"""A matrix that spells out families is held by family, and means what it did."""

import random
import tracemalloc
from itertools import permutations

import numpy as np
import pytest

from bnc import Problem
from bnc.model.constraints import setup_groups
from bnc.model.constraints.setups import START, setup_times, setups_of


def disguised(stream):
    """Few values make chance twins, and a stray entry makes near ones."""
    n, most, scale = stream.randint(1, 7), stream.choice([1, 2, 9]), stream.choice([1, 1, 10**13])
    keys = range(stream.choice([n, stream.randint(1, n)]))
    hidden = [stream.randrange(3) for _ in keys] + [3]
    table = [[stream.randint(0, most) for _ in range(3)] for _ in range(4)]
    added = [stream.randint(0, most) * stream.randrange(2) for _ in keys]
    rows = [[table[g][hidden[b]] + added[b] for b in keys] for g in hidden]
    for k in keys:
        rows[k][k] = stream.choice([rows[k][k], 0, 99])
    if stream.random() < 0.4:
        stream.choice(rows)[stream.choice(keys)] += 1
    *between, initial = ({f"F{b}": row[b] * scale for b in keys} for row in rows)
    family = keys if len(keys) == n else [stream.randint(0, len(keys)) for _ in range(n)]
    return Problem(
        [stream.randint(0, 3) for _ in range(n)],
        family=[f"F{k}" for k in family],
        setups={f"F{a}": between[a] for a in keys} if stream.random() < 0.9 else None,
        initial_setups=initial if stream.random() < 0.8 else None,
        setup=[stream.randint(0, 2) for _ in range(n)],
    )


def can_share_a_group(time, n, a, b):
    extra, others = time(None, a) - time(None, b), set(range(n)) - {a, b}
    return time(b, a) - time(a, b) == extra and all(
        time(x, a) - time(x, b) == extra and time(a, x) == time(b, x) for x in others
    )


@pytest.mark.filterwarnings("ignore:the set-ups name")
@pytest.mark.parametrize("is_blind", [False, True])
def test_the_groups_are_the_fewest_that_give_every_setup(is_blind, monkeypatch):
    if is_blind:
        # Sums and fingerprints only save time, so the answer is the same if they all collide.
        monkeypatch.setattr(setup_groups, "_ODD_FACTOR", 0)
        monkeypatch.setattr(setup_groups, "_with_equal_sums", lambda rows: [np.arange(len(rows))])
    for seed in range(500):
        problem = disguised(random.Random(seed))
        if (setups := setups_of(problem)) is None:
            continue
        n, time = len(problem), setup_times(problem)
        groups = len(set(setups.group[:-1].tolist()))
        assert setups.between.shape == (groups + 1, groups) and setups.group[START] == groups
        assert min(setups.between.min(), setups.own.min()) >= 0
        assert [setups.time(START, j) for j in range(n)] == [time(None, j) for j in range(n)]
        for a, b in permutations(range(n), 2):
            assert setups.time(a, b) == time(a, b), seed
            assert (setups.group[a] == setups.group[b]) == can_share_a_group(time, n, a, b), seed


def test_a_matrix_without_families_stays_as_it_is():
    """All its rows and columns have one sum."""
    matrix = [[(j - i) % 9 + 1 for j in range(9)] for i in range(9)]
    setups = setups_of(Problem([1] * 9, setups=matrix, initial_setups=[4] * 9))
    assert setups.between.tolist() == [*matrix, [4] * 9]
    assert setups.group.tolist() == list(range(10)) and not setups.own.any()


def test_a_large_matrix_is_held_only_once():
    n, draw = 400, np.random.default_rng(0).integers
    family, added = draw(3, size=n), draw(50, size=n)
    matrix = draw(1, 90, size=(3, 3))[np.ix_(family, family)] + added
    np.fill_diagonal(matrix, 0)
    problem = Problem([1] * n, setups=matrix, initial_setups=added)
    tracemalloc.start()
    setups, peak = setups_of(problem), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert setups.between.shape == (4, 3) and peak < 1.3 * matrix.nbytes
