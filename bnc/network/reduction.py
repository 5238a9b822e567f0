"""The stages of the reduction, each of which hands fewer columns to the next."""

from typing import TypeVar

import numpy as np

from bnc.grid import Columns, Grid
from bnc.memory import TooLargeError
from bnc.network import labels
from bnc.network.ascent import Ascent
from bnc.network.costs import network_costs
from bnc.network.level_one import Indices, LevelOne, build_level_one
from bnc.network.level_two import LevelTwo, build_level_two
from bnc.network.prices import job_prices
from bnc.plugins.point import Support
from bnc.primal import Primal
from bnc.problem import Floats, Ints
from bnc.run import Run

Level = TypeVar("Level", LevelOne, LevelTwo)

STEPS_PER_ROUND = 25
MOST_ROUNDS = 40
# An ascent ends with the first round that closes less than this share of the gap.
QUICK, THOROUGH = 0.05, 0.01
# Each exact search aims at this many times the labels of the one before.
GROWTH = 4.0
MOST_STEP_GROWTH = 1.5
# One that makes this many times the labels is given up for a smaller step.
OVERSHOOT = 30
# The grid and level one, which stay in memory.
HELD_BYTES_PER_CELL = 24
# A search with fewer labels for each job is too small to extrapolate from.
FEW_LABELS_PER_JOB = 50


class Reduction:
    """Narrows the grid to the columns that a better schedule than the run's best could use."""

    def __init__(self, run: Run, primal: Primal, grid: Grid, time_prices: Floats) -> None:
        self._run, self._primal, self._grid = run, primal, grid
        self._jobs, self._costs, self._scale = network_costs(run.frame, grid, run.objective)
        prices = job_prices(grid, time_prices)[self._jobs] - self._costs.least
        limit = self._scale.multiplier_limit
        scaled = (prices * 2.0 ** (self._scale.up - self._scale.down)).clip(-limit, limit)
        self._multipliers = np.append(scaled, 0).astype(np.int64)
        self._keeps_incumbent = False
        self._budget = run.budget.less(HELD_BYTES_PER_CELL * grid.cost.size)

    def fix_columns(self) -> Columns:
        """Level one alone. The best schedule's columns stay, so that SCIP has a proof to do."""
        self._keeps_incumbent = True
        columns = self._level_one(THOROUGH)
        return self._columns(columns.job, columns.starts())

    def close(self) -> Columns | None:
        """Prove the optimum, or return the columns that are left when the network cannot."""
        columns = self._level_one(QUICK)
        if self._run.proved:
            return None
        if len(self._run.frame.tied_timeless):
            # The network leaves these jobs out, so its dominance rules could drop every optimum.
            return self._columns(columns.job, columns.starts())
        self._run.enter("level-two")
        try:
            network = build_level_two(
                self._costs, columns, self._multipliers, self._threshold, self._budget
            )
        except TooLargeError:
            return self._columns(columns.job, columns.starts())
        network = self._climb(network, THOROUGH)
        if self._run.proved:
            return None
        self._run.enter("label-search")
        try:
            self._search(network)
        except TooLargeError:
            network = network.pruned(self._multipliers, self._threshold)
            busy = network.job < len(self._jobs)
            return self._columns(network.job[busy], network.start[busy])
        return None

    @property
    def _threshold(self) -> int:
        return self._scale.threshold(self._run.objective + self._keeps_incumbent)

    def _level_one(self, patience: float) -> LevelOne:
        self._run.enter("level-one")
        columns = build_level_one(self._costs, self._threshold)
        return self._climb(columns.pruned(self._multipliers, self._threshold), patience)

    def _climb(self, network: Level, patience: float) -> Level:
        """Raise the bound in rounds. After each, seek a better schedule and prune the network."""
        run, scale = self._run, self._scale
        ascent = Ascent(
            self._multipliers, self._threshold, scale.multiplier_limit, self._grid.horizon
        )
        for _ in range(MOST_ROUNDS):
            before = ascent.value
            for _ in range(STEPS_PER_ROUND):
                run.check_limits()
                ascent.step(network)
                run.raise_bound(scale.bound(ascent.value))
                if ascent.is_over or run.proved:
                    break
            self._multipliers = ascent.multipliers
            if not run.proved:
                self._round(ascent)
            if run.proved and not self._keeps_incumbent:
                break
            network = network.pruned(self._multipliers, self._threshold)
            gap = self._threshold - ascent.value
            if ascent.is_over or run.proved or ascent.value - before < patience * gap:
                break
        return network

    def _round(self, ascent: Ascent) -> None:
        """Show the heuristics the mean of the latest paths."""
        if ascent.is_over:
            self._offer(*ascent.paths[-1])
            return
        run = self._run
        # A whole schedule joins the paths, so that no job is missing.
        whole = run.frame.cheapest_starts() if run.starts is None else run.starts
        job = np.concatenate([np.arange(len(whole)), *(self._jobs[j] for j, _ in ascent.paths)])
        start = np.concatenate([whole, *(starts for _, starts in ascent.paths)])
        mean = Support(job, start, 1 / np.bincount(job)[job])
        self._primal.improve(self._primal.round(self._primal.point(mean)))

    def _search(self, network: LevelTwo) -> None:
        """Exact searches under a rising threshold, with a beam ahead of each costly one."""
        run = self._run
        floor = network.sweep(self._multipliers)
        step = max((self._threshold - floor) // 3, 1)
        last_size = few = FEW_LABELS_PER_JOB * len(self._jobs)
        while not run.proved:
            if last_size > few:
                width = 1 + last_size // (self._grid.horizon + 1)
                self._search_up_to(network, floor + 3 * step, width, labels.NO_LIMIT)
            ceiling = self._threshold if floor + 1.5 * step > self._threshold else floor + step
            most = OVERSHOOT * (last_size + self._grid.horizon)
            outcome = self._search_up_to(network, ceiling, labels.NO_LIMIT, most)
            if outcome is None:
                step, last_size = (ceiling - floor) // 3 + 1, 2 * last_size
                continue
            if len(outcome.jobs) or ceiling >= self._threshold:
                # No schedule under the threshold is better than the run's best.
                run.raise_bound(run.objective)
            size = max(outcome.labels, few)
            growth = np.log(GROWTH) / np.log(size / last_size) if size > last_size else np.inf
            step = int(step * min(growth, MOST_STEP_GROWTH)) + 1
            floor, last_size = ceiling, size

    def _search_up_to(
        self, network: LevelTwo, ceiling: int, width: int, most_labels: int
    ) -> labels.Outcome | None:
        run = self._run
        run.check_limits()
        ceiling = min(ceiling, self._threshold)
        outcome = labels.search(
            self._costs,
            network.pruned(self._multipliers, ceiling),
            self._multipliers,
            ceiling,
            width,
            most_labels,
            self._budget.less(network.bytes),
            run.check_limits,
        )
        if outcome is not None:
            if len(outcome.jobs) and not self._offer(outcome.jobs, outcome.starts):
                raise RuntimeError("the label search found a schedule that is not feasible")
            run.raise_bound(self._scale.bound(outcome.bound))
        return outcome

    def _offer(self, jobs: Ints, starts: Ints) -> bool:
        """Offer a path that runs each job once, and say whether it keeps all precedences."""
        all_starts = self._run.frame.cheapest_starts()
        all_starts[self._jobs[jobs]] = starts
        return len(jobs) == len(self._jobs) and self._run.offer_starts(all_starts) is not None

    def _columns(self, jobs: Indices, starts: Indices | Ints) -> Columns:
        allowed = self._grid.allowed & (self._grid.p == 0)[:, None]
        allowed[self._jobs[jobs], starts] = True
        return self._grid._replace(allowed=allowed).columns()
