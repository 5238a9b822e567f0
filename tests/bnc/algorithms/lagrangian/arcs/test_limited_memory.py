from functools import cache

import numpy as np
import pytest
from networks import drawn_networks, path_values, paths

from bnc.algorithms.lagrangian.arcs.limited_memory import with_memory
from bnc.algorithms.lagrangian.arcs.repeats import MEMORY_BITS, Stint, find_stints, share_bits
from bnc.algorithms.lagrangian.arcs.tuning import ArcTuning
from bnc.support.memory import MemoryBudget
from bnc.support.threads.team import ALONE

ROOMY = ArcTuning(nodes_per_stretch=20, most_growth=50)
UNIT, WIDE = 2**20, 2**50


@cache
def cases():
    """Networks, their multipliers, and up to two stints for each job."""
    drawn, rng = [], np.random.default_rng(0)
    for costs, build, multipliers in drawn_networks():
        times = np.sort(rng.integers(0, len(costs.may_idle) + 3, (len(costs.r), 4)))
        stints = [Stint(j, a, b) for j, (a, b, _, _) in enumerate(times.tolist())]
        stints += [Stint(j, c + 1, d) for j, (_, _, c, d) in enumerate(times.tolist()) if c < d]
        drawn.append((build(ALONE), multipliers, stints))
    return drawn


def remembering(network, multipliers, stints, width, threshold=WIDE, tuning=ROOMY, budget=None):
    network.sweep(multipliers)
    bits, budget = share_bits(network, stints), budget or MemoryBudget()
    return with_memory(network, multipliers, threshold, bits, width, budget, ALONE, tuning)


def repeats(path, stints):
    return any(sum(j == job and a <= t <= b for j, t in path) > 1 for job, a, b in stints)


def turns_back(path):
    return any(path[k][0] == path[k + 2][0] for k in range(len(path) - 2))


def test_a_wide_memory_drops_just_the_paths_that_repeat_a_job_in_its_stint():
    dropped = 0
    for network, multipliers, stints in cases():
        before, after = paths(network), paths(remembering(network, multipliers, stints, WIDE))
        allowed = {path for path in before if not repeats(path, stints)}
        assert {path for path in allowed if not turns_back(path)} <= after <= allowed
        dropped += sum(not turns_back(path) for path in before - after)
    assert dropped > 50


@pytest.mark.parametrize("width", [0, 5 * UNIT])
def test_a_narrow_memory_keeps_each_cheap_schedule(width):
    forgotten = 0
    for network, multipliers, stints in cases():
        values = dict(zip(paths(network), path_values(network, multipliers), strict=True))
        threshold = int(np.median(list(values.values())))
        after = paths(remembering(network, multipliers, stints, width, threshold))
        cheap = {path for path, value in values.items() if value <= threshold}
        assert {path for path in cheap if len(dict(path)) == len(path)} <= after <= set(values)
        forgotten += any(repeats(path, stints) for path in after)
    assert forgotten


def test_it_gives_up_without_room():
    tight, outcomes = ArcTuning(most_growth=1.5), set()
    for network, multipliers, stints in cases():
        assert not remembering(network, multipliers, stints, WIDE, budget=MemoryBudget(1e-9, 0))
        larger = remembering(network, multipliers, stints, WIDE, tuning=tight)
        assert larger is None or larger.nodes <= 1.5 * network.nodes
        outcomes.add(larger is None)
    assert outcomes == {False, True}


def test_a_core_keeps_the_past_and_the_best_way_on_from_it():
    smaller = 0
    for network, multipliers, _ in cases():
        now, p = int(network.start.max()) // 3, network.prices.p
        value = network.sweep(multipliers)
        core = network.core(multipliers, 0, now, ALONE, ROOMY)
        assert core.sweep(multipliers) == value
        assert paths(core) <= paths(network)
        pasts = [
            {
                column
                for column in zip(*each.columns(), strict=True)
                if column[1] + p[column[0]] < now
            }
            for each in (core, network)
        ]
        assert pasts[0] == pasts[1]
        smaller += core.nodes < network.nodes
    assert smaller > 10


def test_stints_cover_the_near_repeats():
    first = np.array([0, 1, 0, 2, 1, 2]), np.array([1, 5, 9, 20, 50, 30])
    second = np.array([0, 0, 0, 0]), np.array([12, 15, 60, 62])
    assert find_stints([first, second], longest=10, margin=2) == [
        (0, 0, 17),
        (0, 58, 64),
        (2, 18, 32),
    ]


def test_a_stint_that_finds_no_bit_is_left_out():
    network, _, _ = cases()[0]
    bits = share_bits(network, [Stint(0, 0, 99)] * MEMORY_BITS + [Stint(1, 1, 99)])
    assert bits.in_use[0] == 2**MEMORY_BITS - 1
    assert np.array_equal(bits.of_node[: network.nodes] > 0, network.job[: network.nodes] == 0)
