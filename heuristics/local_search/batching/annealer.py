"""One anneal of a stretch of an order, from hot to cold."""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

import bnc

from ..records import Floats, Ints
from .evaluation import SEGMENTS
from .metropolis import STATE, wander
from .plan import lay_out, plan_of, sort_families, with_smoothing
from .tuning import Cooling, Tuning


class Costed(NamedTuple):
    """An order and its cost on the wall clock, which is infinite if it breaks a constraint."""

    cost: float
    order: Ints
    costs: Floats
    """By place."""


class Annealer:
    """
    Attributes:
        degree: The cost that a temperature of 1 stands for.
    """

    def __init__(self, point: bnc.Point, count: int, seed: int, tuning: Tuning) -> None:
        self._point, self._tuning, self._plan = point, tuning, plan_of(point, count)
        self._state, self._guesses = np.zeros(1, STATE)[0], np.zeros(SEGMENTS)
        self._state["random"] = seed
        self._step_work = tuning.work_per_step + tuning.work_per_step_and_job * count
        for name, value in tuning.moves._asdict().items():
            self._state[name] = value
        plan, jobs = self._plan, self._plan.jobs
        delay = plan.clock.pace * (jobs["length"].mean() + plan.typical_setup)
        self.degree = jobs["late"].mean() * delay + jobs["penalty"].mean() * tuning.penalty_share
        self._pricing = (1 if jobs["late"].any() else tuning.penalty_pricing) / plan.typical_setup

    @property
    def work(self) -> int:
        return int(self._state["work"])

    def count(self, work: int) -> None:
        """Work that was done elsewhere."""
        self._state["work"] += max(work, 0)

    def costed(self, order: Ints) -> Costed:
        lay_out(plan := with_smoothing(self._plan, self._point, 0), order)
        self._state["work"] += self._step_work
        slots = plan.slots[1:-1]
        costs = np.where(slots["free"] > plan.jobs["deadline"][order], math.inf, slots["cost"])
        earlier, later = plan.jobs["place"][self._point.arcs].T
        return Costed(float(costs.sum()) if (earlier < later).all() else math.inf, order, costs)

    def anneal(
        self, order: Ints, places: range, cooling: Cooling, work: int
    ) -> Generator[None, None, Costed]:
        """Pause after each temperature. Return the best order that was seen on the wall clock."""
        state, tuning, best = self._state, self._tuning, order.copy()
        steps = max(work // tuning.longest_step, tuning.fewest_steps)
        heats = np.geomspace(cooling.hottest, cooling.coldest, steps)
        heats[-(steps // 10 + 1) :] *= np.linspace(0.5, 0, steps // 10 + 2)[1:]
        least = math.inf
        for heat in heats.tolist():
            smoothing = _smoothing(cooling, heat)
            cost = lay_out(plan := with_smoothing(self._plan, self._point, smoothing), order)
            sort_families(plan)
            if not smoothing and cost < least:
                least, best[:] = cost, order
            # Another anneal may have run in the pause.
            state["first"], state["stop"] = places.start + 1, places.stop + 1
            state["setup_price"] = cooling.setup_price * self._pricing
            state["temperature"] = heat * self.degree
            state["best_cost"] = -math.inf if smoothing else least
            state["work"] += self._step_work
            wander(plan, state, self._guesses, best, self.work + work // steps)
            order = plan.slots["job"][1:-1].copy()
            least = least if smoothing else float(state["best_cost"])
            yield
        return self.costed(best)


def _smoothing(cooling: Cooling, heat: float) -> float:
    if heat <= cooling.rough_below:
        return 0.0
    share = math.log(heat / cooling.rough_below)
    return min(share / math.log(cooling.smooth_above / cooling.rough_below), 1.0)
