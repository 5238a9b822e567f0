"""Improving the bound and the schedule in turn, for as long as a route says."""

from collections.abc import Callable
from functools import cached_property
from typing import Protocol

from bnc.engine.primal import Primal
from bnc.engine.run import Run
from bnc.support.arrays import Ints


class Dual(Protocol):
    is_over: bool

    def improve(self, seconds: float) -> Ints | None:
        """Raise the bound, and return a schedule for the heuristics to start from."""


class Turns:
    """Turns double in estimated seconds, from the first of `lengths` up to the second."""

    def __init__(
        self,
        run: Run,
        primal: Primal,
        begin_dual: Callable[[], Dual | None],
        lengths: tuple[float, float],
        dual_share: float,
    ) -> None:
        self._run, self._primal, self._begin_dual = run, primal, begin_dual
        self._lengths, self._dual_share, self._spent = lengths, dual_share, 0.0

    @cached_property
    def _dual(self) -> Dual | None:
        return self._begin_dual()

    def take_until(self, seconds: float) -> None:
        """Until all turns so far add up to this, or nothing is left that could gain."""
        run, primal, (shortest, longest) = self._run, self._primal, self._lengths
        while self._spent < seconds and not run.proved:
            until = min(self._spent + min(shortest + self._spent, longest), seconds)
            turn, self._spent = until - self._spent, until
            starts: list[Ints | None] = [None]
            if (dual := self._dual) is not None and not dual.is_over:
                starts.insert(0, dual.improve(self._dual_share * turn))
                turn *= 1 - self._dual_share
            elif not primal.can_improve:
                return
            for start in starts if not run.proved else ():
                run.enter("heuristics")
                primal.improve(start, turn / len(starts))
                run.check_limits()
