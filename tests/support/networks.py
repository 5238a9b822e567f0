"""Small Lagrangian networks, and all their paths."""

from functools import partial

import numpy as np
from samples import random_problem

from bnc.algorithms.lagrangian.arcs.generation import build_arc_time_indexed
from bnc.algorithms.lagrangian.network.costs import network_costs
from bnc.algorithms.lagrangian.time_indexed.network import build_time_indexed
from bnc.engine.grid import build_grid
from bnc.engine.run import Run


def drawn_columns(problem, seed):
    """Its costs, its time-indexed network, and random multipliers with many ties."""
    run = Run(problem)
    grid = build_grid(run.windows, run.budget)
    _, costs, scale = network_costs(run.windows, grid, run.objective, True)
    multipliers = np.random.default_rng(seed).integers(0, 20, len(costs.p)) << scale.up
    multipliers[-1] = 0
    return costs, build_time_indexed(costs, scale, 2**58), multipliers


def drawn_networks():
    """Costs, a function from a team to the arc-time-indexed network, and multipliers."""
    for seed in range(80):
        if np.count_nonzero((problem := random_problem(seed, 5)).p) >= 3:
            costs, columns, multipliers = drawn_columns(problem, seed)
            columns.sweep(multipliers)
            arguments = costs, columns, multipliers, 2**58, Run(problem).budget
            if build_arc_time_indexed(*arguments).nodes < 90:
                yield costs, partial(build_arc_time_indexed, *arguments), multipliers


def paths(network):
    """Each path to the sink, as its jobs and starts."""
    onward = [set() for _ in range(network.nodes - 1)] + [{()}]
    for group in reversed(range(len(network.first_node) - 1)):
        for bundle in range(*network.first_bundle[group : group + 2]):
            v = network.head[bundle]
            step = () if network.job[v] == network.job[0] else ((network.job[v], network.start[v]),)
            for lane in range(8):
                if network.tails[bundle] >> lane & 1:
                    onward[network.first_node[group] + lane] |= {step + rest for rest in onward[v]}
    return onward[0]


def path_values(network, multipliers):
    costs = dict(zip(zip(network.job, network.start, strict=True), network.cost, strict=True))
    each = (sum(costs[j, t] - multipliers[j] for j, t in path) for path in paths(network))
    return [int(value + multipliers.sum()) for value in each]
