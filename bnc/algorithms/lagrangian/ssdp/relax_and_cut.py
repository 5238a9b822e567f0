"""Relax and cut: the side constraints in level one, which then reaches the bound of their LP.

The mean of the dual's latest paths is close to a solution of that LP. So the constraint classes are
shown it, and the pooled inequalities that it violates get multipliers, in place of those at zero.
"""

import numpy as np

from bnc.algorithms.lagrangian import loaded_labels
from bnc.algorithms.lagrangian.loaded_labels.layer import COST
from bnc.algorithms.lagrangian.loaded_labels.search import LoadedSearch
from bnc.algorithms.lagrangian.network.costs import UNREACHABLE
from bnc.algorithms.lagrangian.pricing.inequalities import LEAST_EXCESS, Candidates
from bnc.algorithms.lagrangian.pricing.prices import COEFFICIENT_BITS
from bnc.algorithms.lagrangian.ssdp.dual_solver import DualSolver, TimeRelaxation
from bnc.algorithms.lagrangian.ssdp.tuning import RelaxAndCutTuning
from bnc.engine.inequalities import Inequality
from bnc.engine.primal.heuristics import Primal
from bnc.support.arrays import Floats

# For each unit of a search's width: its tree at each time, and the labels that wait at each end.
BYTES_PER_TIME, BYTES_PER_END = 72, 1500


class RelaxAndCut:
    def __init__(self, dual: DualSolver) -> None:
        self._dual, self._run = dual, dual.run
        self._tuning = dual.run.tuning[RelaxAndCutTuning]
        self._candidates = Candidates(dual.jobs, len(dual.run.problem))
        self._chosen = np.zeros(0, np.int64)
        self._read: tuple[list[Inequality], int] = [], 0

    def solved(self, relaxation: TimeRelaxation) -> TimeRelaxation:
        """The dual must have been solved last on this relaxation."""
        dual, tuning, stalls = self._dual, self._tuning, 0
        for _ in range(tuning.most_passes):
            if self._run.proved or stalls == tuning.most_stalls:
                break
            before, relaxation = dual.value(relaxation), self._repriced(relaxation)
            if not len(self._chosen):
                break
            relaxation = dual.solved(relaxation, lambda _: 0.0, tuning.rounds_per_pass)
            value = dual.value(relaxation)
            has_stalled = value - before < tuning.least_gain * (dual.threshold() - value)
            stalls = stalls + 1 if has_stalled else 0
        return relaxation

    def searched(self, relaxation: TimeRelaxation, primal: Primal) -> TimeRelaxation:
        """After `solved`: wider and wider label searches, in turn with the heuristics."""
        dual, run, tuning = self._dual, self._run, self._tuning
        # Dominance compares costs, which must not be rounded.
        if run.proved or dual.scale.down or not run.may_use(loaded_labels.SCOPE):
            return relaxation
        run.enter("label-search")
        seconds = min(tuning.label_share * run.seconds_left, tuning.label_seconds)
        label_bytes = BYTES_PER_TIME * run.windows.horizon + BYTES_PER_END * int(dual.costs.p.max())
        widest = int(min(tuning.widest, dual.budget.spare / label_bytes))
        width, stalls = tuning.first_width, 0
        while not run.proved and width <= widest and stalls < tuning.most_label_stalls:
            objective, gap = run.objective, run.objective - run.bound
            for _ in range(tuning.most_repeats):
                relaxation = dual.pruned(relaxation)
                search, is_rejected = self._search(relaxation, width)
                primal.improve(None, tuning.heuristics_share * search.seconds)
                seconds -= (1 + tuning.heuristics_share) * search.seconds
                if run.proved or not is_rejected or seconds <= 0:
                    break
            is_closing = run.objective - run.bound < (1 - tuning.least_label_gain) * gap
            is_too_long = tuning.widening * search.seconds > seconds and not is_closing
            if is_too_long or search.least_dropped > dual.threshold():
                break
            has_gained = is_closing or run.objective < objective
            stalls = 0 if has_gained or search.seconds < tuning.brief_search else stalls + 1
            # The last one takes all the room that there is.
            width = max(min(tuning.widening * width, widest), width + 1)
        return relaxation if run.proved else dual.pruned(relaxation)

    def _search(self, relaxation: TimeRelaxation, width: int) -> tuple[LoadedSearch, bool]:
        """Also say whether the classes reject its best schedule."""
        dual, run, network, multipliers = self._dual, self._run, *relaxation[1:3]
        self._read_pool()
        own = multipliers[len(dual.jobs) + 1 :][: len(self._chosen)]
        unit_prices = np.zeros(len(self._candidates), np.int64)
        unit_prices[self._chosen] = np.minimum(own >> COEFFICIENT_BITS, network.prices.sides[:, 1])
        precedes = run.windows.precedence.closure[np.ix_(dual.jobs, dual.jobs)]
        search = LoadedSearch(
            network, multipliers, dual.costs.cost, precedes, self._candidates.held, unit_prices
        )
        whole = search.run(width, dual.threshold(), run.check_limits)
        for label in whole[: self._tuning.most_offered]:
            dual.offer(*search.path(label))
        cheapest = int(whole[:, COST].min(initial=UNREACHABLE))
        dual.raise_bound(relaxation, min(search.least_dropped, cheapest))
        return search, cheapest <= dual.threshold()

    def _read_pool(self) -> None:
        held, (read, count) = self._run.constraints.pool.held, self._read
        self._candidates.extend(held[count:] if held is read else held)
        self._read = held, len(held)

    def _repriced(self, relaxation: TimeRelaxation) -> TimeRelaxation:
        network, multipliers, first = (
            relaxation.network,
            relaxation.multipliers,
            len(self._dual.jobs) + 1,
        )
        own = multipliers[first : first + len(self._chosen)]
        excess, kept = self._excess(), self._chosen[own > 0]
        excess[kept] = 0
        room = min(self._tuning.most_added, self._tuning.most_priced - len(kept))
        added = np.argsort(-excess, kind="stable")[: min(room, (excess > LEAST_EXCESS).sum())]
        self._chosen = np.append(kept, added)
        prices = self._candidates.priced(
            network.prices, self._chosen, self._dual.scale.multiplier_limit
        )
        parts = multipliers[:first], own[own > 0], 0 * added, multipliers[first + len(own) :]
        return relaxation._replace(
            network=network._replace(prices=prices), multipliers=np.concatenate(parts)
        )

    def _excess(self) -> Floats:
        dual, constraints = self._dual, self._run.constraints
        paths = dual.latest_paths()
        self._read_pool()
        x = np.zeros((len(dual.jobs), len(dual.costs.may_idle)))
        for jobs, starts in paths:
            x[jobs, starts] += 1 / len(paths)
        excess = self._candidates.excess(x)
        # A class can be slow, so it is asked only if the pool has little to add.
        if np.count_nonzero(np.delete(excess, self._chosen) > LEAST_EXCESS) <= len(self._chosen):
            constraints.learn_from(dual.mean_of(paths))
            self._read_pool()
        return self._candidates.excess(x)
