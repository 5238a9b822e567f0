"""Improving the bound and the schedule in turn, for as long as a route says."""

from collections.abc import Iterator
from typing import Protocol

from bnc.engine.primal.heuristics import Primal
from bnc.engine.run import Run
from bnc.support.arrays import Ints


class Dual(Protocol):
    is_over: bool

    def improve(self, seconds: float) -> Ints | None:
        """Raise the bound, and return a schedule for the heuristics to start from."""


class Turns:
    """Turns double in estimated seconds, from the first of `lengths` up to the second.

    Each of the `duals` begins once the one before is over.
    """

    def __init__(
        self,
        run: Run,
        primal: Primal,
        duals: Iterator[Dual | None],
        lengths: tuple[float, float],
        dual_share: float,
    ) -> None:
        self._run, self._primal, self._duals = run, primal, duals
        self._lengths, self._dual_share, self._spent = lengths, dual_share, 0.0
        self._dual: Dual | None = None

    def take_until(self, seconds: float) -> None:
        """Until all turns so far add up to this, or nothing is left that could gain."""
        run, primal, (shortest, longest) = self._run, self._primal, self._lengths
        while self._spent < seconds and not run.proved:
            until = min(self._spent + min(shortest + self._spent, longest), seconds)
            turn, self._spent = until - self._spent, until
            starts: list[Ints | None] = [None]
            if self._dual is None or self._dual.is_over:
                self._dual = next(self._duals, None)
            if self._dual is not None:
                starts.insert(0, self._dual.improve(self._dual_share * turn))
                turn *= 1 - self._dual_share
            elif not primal.can_improve:
                return
            for start in starts if not run.proved else ():
                run.enter("heuristics")
                primal.improve(start, turn / len(starts))
                run.check_limits()
