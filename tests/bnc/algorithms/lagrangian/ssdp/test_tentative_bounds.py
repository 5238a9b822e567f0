import math

import pytest

from bnc.algorithms.lagrangian.ssdp.tentative_bounds import TentativeBounds


def searches(labels_for, optimum, best_known):
    """The labels of each search, up to the first whose target is above the optimum."""
    tentative_bounds, bound, made = TentativeBounds(floor=0, cheap=1000), 0, []
    while bound <= optimum:
        target = tentative_bounds.next_target(bound, best_known)
        assert bound < target <= best_known
        made.append(labels_for(target))
        tentative_bounds.record(target, made[-1])
        bound = target
    return made


@pytest.mark.parametrize("optimum", range(900, 1500, 50))
def test_a_poor_schedule_costs_few_more_labels_than_the_optimum_would(optimum):
    def labels_for(target):
        return int(math.exp(target / 80))

    assert sum(searches(labels_for, optimum, best_known=10**6)) < 6 * labels_for(optimum)


def test_a_wide_gap_without_labels_is_crossed_by_doubling():
    assert len(searches(lambda _: 1, optimum=10**9, best_known=10**9 + 1)) < 35


def test_on_a_large_network_a_search_without_labels_is_followed_with_care():
    tentative_bounds = TentativeBounds(floor=0, cheap=10**7)
    tentative_bounds.record(1000, labels=1)
    assert 1000 < tentative_bounds.next_target(1000, 10**6) < 1500
