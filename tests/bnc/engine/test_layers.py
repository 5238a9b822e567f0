"""The layered search, on shortest paths through a table of costs."""

import math
from itertools import product

import numpy as np
import pytest

from bnc.engine.layers import LayeredSearch


class Paths(LayeredSearch):
    """A layer has the parent, the last choice and the cost of each label."""

    def __init__(self, costs, width, gives_up_at=None, cutoff=math.inf):
        super().__init__()
        self.costs, self.width, self.gives_up_at, self.cutoff = costs, width, gives_up_at, cutoff

    def links(self, layer):
        return layer[0], layer[1]

    def next_layer(self, layer, depth):
        if depth == self.gives_up_at:
            return None
        parent, choice = np.indices((layer.shape[1], 3)).reshape(2, -1)
        cost = layer[2, parent] + self.costs[depth, layer[1, parent], choice]
        children = np.stack((parent, choice, cost))[:, cost < self.cutoff]
        return children[:, self.trim(children[2], self.width)[0]]

    def search(self):
        return self.last_layer(np.zeros((3, 1), np.int64), len(self.costs))


def drawn(seed):
    return np.random.default_rng(seed).integers(1, 20, (4, 3, 3))


def cost_of(costs, choices):
    return costs[range(4), [0, *choices[:-1]], choices].sum()


@pytest.mark.parametrize("width", [1, 4, 81])
def test_each_path_is_found_or_costs_at_least_what_was_dropped(width):
    for costs in map(drawn, range(10)):
        search = Paths(costs, width)
        totals = search.search()[2]
        found = [tuple(search.steps_to(row).ravel()) for row in range(width)]
        assert [cost_of(costs, path) for path in found] == totals.tolist()
        missed = set(product(range(3), repeat=4)) - set(found)
        assert all(cost_of(costs, path) >= search.least_dropped > 0 for path in missed)
        assert search.is_exact == (not missed)


def test_trimming_keeps_the_least_in_their_order_and_the_next_one_exactly():
    search = Paths(drawn(0), 1)
    kept, least_other = search.trim(2**60 + np.array([5, 3, 9, 1, 4]), 2)
    assert kept.tolist() == [1, 3] and least_other == search.least_dropped == 2**60 + 4


def test_running_out_of_labels_is_a_proof_and_giving_up_is_none():
    exhausted, given_up = Paths(drawn(0), 81, cutoff=4), Paths(drawn(0), 81, gives_up_at=2)
    assert exhausted.search() is None and exhausted.is_exact
    assert given_up.search() is None and given_up.least_dropped == -math.inf


def test_steps_within_a_layer_lie_on_the_way_back():
    class WithDetours(Paths):
        def next_layer(self, layer, depth):
            self.record((np.array([0]), np.array([10 + depth])))
            return np.array([[0, layer.shape[1]], [0, 1], [0, 0]])[:, ::-1]

    search = WithDetours(drawn(0)[:2], 2)
    search.search()
    assert search.steps_to(0).ravel().tolist() == [10, 1, 11, 1]
    assert search.steps_to(1).ravel().tolist() == [10, 1, 0]
