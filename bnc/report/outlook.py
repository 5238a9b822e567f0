"""What more time would buy, in a planner's words."""

import math
from fractions import Fraction

from bnc.model.problem import Problem
from bnc.model.result import Result
from bnc.model.units import Exact
from bnc.report.overview import amount_of_cost, percent_at_most

# The time limit to try next is so many times what the solve took, in whole minutes.
NEXT_LIMIT_FACTOR = 5


def outlook(problem: Problem, result: Result, gain: Exact, lately: float) -> str:
    """The plan has improved by `gain` in the last so many seconds."""
    minutes = max(round(NEXT_LIMIT_FACTOR * result.seconds / 60), 1)
    advice = f"try --time-limit {60 * minutes}"
    if result.objective is None or result.bound is None or result.gap is None:
        return f"More time may find one: {advice}"
    margin = amount_of_cost(problem, Fraction(result.objective) - Fraction(result.bound))
    if result.objective > 0 and result.bound >= 0:
        margin += f" ({percent_at_most(result.gap):g}%)"
    period = f"in the last {math.ceil(lately):,} s"
    if gain:
        gained = amount_of_cost(problem, gain)
        trend = f"This one still gained {gained} {period}, so more time may give a better one"
    else:
        trend = f"This one did not improve {period}, so more time may only narrow that margin"
    return f"No plan can be better by more than {margin}. {trend}: {advice}"
