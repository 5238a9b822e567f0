"""Calling the method's kernels so that they are compiled, from the last stage back.

A first solve compiles them from the first stage on. A second process runs this meanwhile, so the
label search is ready by the time that the solve needs it.
"""

from functools import partial

import numpy as np

from bnc.algorithms.lagrangian.arcs.augmentation import Augmentation
from bnc.algorithms.lagrangian.arcs.generation import build_arc_time_indexed
from bnc.algorithms.lagrangian.arcs.limited_memory import with_memory
from bnc.algorithms.lagrangian.arcs.network import blank_network, trimmed
from bnc.algorithms.lagrangian.arcs.repeats import share_bits
from bnc.algorithms.lagrangian.arcs.sweeps import take_steps
from bnc.algorithms.lagrangian.arcs.tuning import ArcTuning
from bnc.algorithms.lagrangian.arcs.two_ends import TwoEnds
from bnc.algorithms.lagrangian.dual.driver import Stepper
from bnc.algorithms.lagrangian.dual.r_algorithm import begin_r_algorithm
from bnc.algorithms.lagrangian.labels.search import UNLIMITED, LabelSearch
from bnc.algorithms.lagrangian.labels.waiting_jobs import find_arrivals
from bnc.algorithms.lagrangian.network.costs import network_costs
from bnc.algorithms.lagrangian.pricing.prices import unpriced
from bnc.algorithms.lagrangian.time_indexed.narrow_steps import NarrowSteps
from bnc.algorithms.lagrangian.time_indexed.network import build_time_indexed
from bnc.engine.grid import build_grid
from bnc.engine.run import Run
from bnc.support.threads.team import ALONE


def rehearse_networks(run: Run) -> None:
    windows, budget = run.windows, run.budget
    _, costs, scale = network_costs(windows, None, run.objective, True)
    multipliers, threshold = np.zeros(len(costs.p), np.int64), scale.threshold(run.objective)

    def step(stepper: Stepper) -> None:
        limit = scale.multiplier_limit
        stepper(begin_r_algorithm(multipliers, threshold, limit, windows.horizon), 1)

    # Only the source and the sink, so that no earlier stage's kernel is needed yet.
    arcs = trimmed(blank_network(2, 1, 0, unpriced(costs, scale)), 2, 1)
    arcs.job[:2], arcs.start[1], arcs.first_node[1] = len(costs.r), windows.horizon, 1
    search = LabelSearch(costs, find_arrivals(costs), scale, budget, UNLIMITED)
    search.aim(arcs, multipliers, threshold, follows_paths=True)
    search.advance(1, run.check_limits)
    step(arcs.take_steps)
    arcs.pruned(multipliers, threshold)
    columns = build_time_indexed(costs, scale, threshold)
    columns.sweep(multipliers)
    arcs = build_arc_time_indexed(costs, columns, multipliers, threshold, budget)
    step(NarrowSteps(columns).take_steps)
    search = LabelSearch(costs, find_arrivals(costs), scale, budget, UNLIMITED)
    search.aim(arcs, multipliers, threshold, follows_paths=False)
    search.pause()
    Augmentation(costs).extended(arcs, np.ones(len(costs.r)), 0, budget)
    with_memory(arcs, multipliers, threshold, share_bits(arcs, []), 0, budget, ALONE, ArcTuning())
    step(TwoEnds(arcs, ALONE).take_steps)
    step(columns.take_steps)
    step(partial(take_steps, arcs, arcs.prices))
    network_costs(windows, build_grid(windows, budget), run.objective, True)
