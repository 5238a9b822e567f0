"""A run on a surrogate, whose schedules and bounds go to the run on the true problem."""

from typing import NamedTuple

import numpy as np

from bnc.engine.first_schedule import raise_to_preemptive_bound
from bnc.engine.run import Run
from bnc.engine.turns import Dual
from bnc.model.problem import Problem
from bnc.model.result import StopReason
from bnc.support.arrays import Ints
from bnc.support.errors import InputError


class Surrogate(NamedTuple):
    """Each true schedule, with every start `lead` sooner, is one of `problem`.

    It truly costs at least what it does there, divided by `divisor`, plus `offset`.
    """

    problem: Problem
    lead: Ints
    divisor: int = 1
    offset: int = 0

    def bound(self, own_bound: int) -> int:
        return -(-own_bound // self.divisor) + self.offset


class InnerRun(Run):
    """It shares the outer run's clock, limits and stages."""

    def __init__(self, outer: Run, surrogate: Surrogate) -> None:
        super().__init__(
            surrogate.problem,
            memory_limit=outer.budget.gigabytes,
            seed=outer.seed,
            threads=outer.threads,
            interrupted=outer.interrupted,
        )
        self.clock, self.usage = outer.clock, outer.usage
        self._outer, self._surrogate = outer, surrogate
        self._passed_on: Ints | None = None
        if outer.starts is not None and not self.proved:
            self.offer_starts(outer.starts - surrogate.lead)
            self.offer(np.lexsort((self.problem.p, outer.starts)))
        self._report()

    @property
    def proved(self) -> bool:
        return super().proved or self._outer.proved

    @property
    def seconds_left(self) -> float:
        return self._outer.seconds_left

    def stop_reason(self) -> StopReason | None:
        return self._outer.stop_reason()

    def enter(self, stage: str) -> None:
        self.stage = stage
        self._outer.enter(stage)

    def _report(self) -> None:
        outer, surrogate = self._outer, self._surrogate
        if self.starts is not None and self.starts is not self._passed_on:
            self._passed_on = self.starts
            if outer.offer_starts(self.starts + surrogate.lead) is None:
                outer.offer(np.lexsort((self.problem.p, self.starts)))
        is_infeasible = self.proved and self.starts is None
        outer.raise_bound(outer.objective if is_infeasible else surrogate.bound(self.bound))


def inner_run(outer: Run, surrogate: Surrogate) -> InnerRun | None:
    """None if the surrogate is refused, as it can be for jobs of zero length in a break."""
    try:
        inner = InnerRun(outer, surrogate)
    except InputError:
        return None
    raise_to_preemptive_bound(inner)
    return inner


class InnerDual:
    """The dual of an inner run. Its starts would mean nothing to the outer one."""

    def __init__(self, dual: Dual) -> None:
        self._dual, self.is_over = dual, False

    def improve(self, seconds: float) -> None:
        self._dual.improve(seconds)
        self.is_over = self._dual.is_over
