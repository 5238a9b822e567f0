"""Running the heuristic plug-ins."""

from collections.abc import Sequence

import numpy as np

from bnc.errors import PluginError, require_choice
from bnc.plugins.point import Point, Support
from bnc.plugins.protocols import Heuristic
from bnc.problem import Ints
from bnc.run import Run

MOMENTS = ("start", "lp", "improve")


def moment_of(heuristic: Heuristic) -> str:
    moment: str = getattr(heuristic, "when", "lp")
    require_choice(f"{heuristic.name}.when", moment, MOMENTS)
    return moment


class Primal:
    """Shows points to the heuristics, and offers their orders to the run."""

    def __init__(self, run: Run, heuristics: Sequence[Heuristic]) -> None:
        self._run = run
        self._heuristics = {
            moment: [heuristic for heuristic in heuristics if moment_of(heuristic) == moment]
            for moment in MOMENTS
        }

    def construct(self) -> None:
        self._best_proposal("start", self.point())

    def round(self, point: Point) -> Ints | None:
        """The best order that the heuristics make of a fractional schedule."""
        return self._best_proposal("lp", point)

    def improve(self, order: Ints | None) -> None:
        self._best_proposal("improve", self.point(order=order))

    def point(self, support: Support | None = None, order: Ints | None = None) -> Point:
        if order is None and self._run.has_offer:
            order = self._run.order
        return Point(self._run.problem, support, order=order, seed=self._run.next_seed())

    def _best_proposal(self, moment: str, point: Point) -> Ints | None:
        best_cost, best_order = 0, None
        for heuristic in self._heuristics[moment]:
            for proposal in heuristic.propose(point) or ():
                order = self._checked_order(heuristic, proposal)
                cost = self._run.offer(order)
                if best_order is None or cost < best_cost:
                    best_cost, best_order = cost, order
                if self._run.proved:
                    return best_order
                self._run.check_limits()
        return best_order

    def _checked_order(self, heuristic: Heuristic, proposal: object) -> Ints:
        n = len(self._run.problem)
        order = np.array(proposal)
        if order.shape != (n,) or not np.array_equal(np.sort(order), np.arange(n)):
            raise PluginError(
                f"heuristic {heuristic.name!r} must yield orders that hold each of the jobs "
                f"0 to {n - 1} once, not {proposal!r}"
            )
        return order.astype(np.int64)
