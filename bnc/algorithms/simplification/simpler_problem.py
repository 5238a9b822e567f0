"""A simpler problem of the same jobs, whose schedules and bounds go to the run on the true one."""

import math
from typing import NamedTuple

from bnc.engine.primal.first_schedule import raise_to_preemptive_bound
from bnc.engine.primal.turns import Dual
from bnc.engine.run import Run
from bnc.model.problem import Problem
from bnc.support.arrays import Ints
from bnc.support.errors import InputError


class SimplerProblem(NamedTuple):
    """Each true schedule, with every start `lead` sooner, is one of `problem`.

    It truly costs at least what it does there, divided by `divisor`, plus `offset`.
    """

    problem: Problem
    lead: Ints
    divisor: int = 1
    offset: int = 0

    def bound(self, own_bound: int) -> int:
        return -(-own_bound // self.divisor) + self.offset

    def standing_in_for(
        self, run: Run, seconds: float = math.inf, gigabytes: float = math.inf
    ) -> Run | None:
        """None if the problem is refused, as it can be for jobs of zero length in a break."""
        passed_on: Ints | None = None

        def pass_on(sub: Run) -> None:
            nonlocal passed_on
            if sub.starts is not None and sub.starts is not passed_on:
                passed_on = sub.starts
                if run.offer_starts(sub.starts + self.lead) is None:
                    run.offer_order_at(sub.starts, sub.problem.p)
            run.take_bound_of(sub, self.bound)

        try:
            sub = run.sub_solve(
                self.problem, seconds=seconds, gigabytes=gigabytes, on_change=pass_on
            )
        except InputError:
            return None
        if run.starts is not None and not sub.proved:
            sub.offer_starts(run.starts - self.lead)
            sub.offer_order_at(run.starts, sub.problem.p)
        pass_on(sub)
        raise_to_preemptive_bound(sub)
        return sub


class SimplerDual:
    """The dual of a simpler problem. Its starts would mean nothing in the true one."""

    def __init__(self, dual: Dual) -> None:
        self._dual, self.is_over = dual, False

    def improve(self, seconds: float) -> None:
        self._dual.improve(seconds)
        self.is_over = self._dual.is_over
