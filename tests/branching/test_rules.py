import numpy as np
import pytest
from samples import point_of

import bnc
from bnc_branching.deviation import WeightedDeviation
from bnc_branching.gub import GubDichotomy
from bnc_branching.positional import Positional
from bnc_branching.variable import VariableDichotomy


def test_gub_splits_the_widest_job_at_its_mean_start():
    point = point_of([2, 2], {(0, 0): 0.5, (0, 2): 0.5, (1, 0): 0.25, (1, 9): 0.75})
    assert GubDichotomy().branch(point) == [[(1, 7, 45)], [(1, 0, 7)]]


def test_gub_separates_adjacent_starts():
    point = point_of([2], {(0, 3): 0.999999, (0, 4): 0.000001})
    assert GubDichotomy().branch(point) == [[(0, 4, 43)], [(0, 0, 4)]]


@pytest.mark.parametrize(
    ("weights", "job", "split"), [([1, 1, 9], 0, 3), ([1, 9, 9], 1, 1), ([0, 0, 9], 0, 3)]
)
def test_deviation_weighs_how_much_of_a_job_lies_how_far_off(weights, job, split):
    starts, shares = np.array([0, 4, 0, 9, 6]), np.array([0.5, 0.5, 0.95, 0.05, 1])
    support = bnc.Support(np.array([0, 0, 1, 1, 2]), starts, shares)
    point = bnc.Point(bnc.Problem([4, 4, 4], w=weights), support)
    assert WeightedDeviation().branch(point) == [[(job, split, 13)], [(job, 0, split)]]


def test_deviation_leaves_a_whole_schedule_alone():
    assert WeightedDeviation().branch(point_of([2, 2], {(0, 0): 1, (1, 2): 1})) is None


def test_variable_takes_the_earliest_of_the_values_closest_to_a_half():
    point = point_of([2, 2], {(0, 5): 0.4, (0, 7): 0.6, (1, 1): 0.1, (1, 3): 0.6, (1, 9): 0.3})
    assert VariableDichotomy().branch(point) == [[(1, 0, 3), (1, 4, 45)], [(1, 3, 4)]]


def test_positional_orders_by_mean_start_and_skips_a_dominated_job():
    problem = bnc.Problem(p=[3, 4, 1], r=[0, 2, 3])
    support = bnc.Support(np.arange(3), np.array([6, 2, 9]), np.ones(3))
    children = Positional().branch(bnc.Point(problem, support))
    assert children == [[(1, 0, 2), (1, 3, 12)], [(0, 0, 0), (0, 1, 12)]]
