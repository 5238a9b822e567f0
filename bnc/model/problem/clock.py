"""Writing a time in the form in which the user's times came: a number, a date, or like 09:30."""

from fractions import Fraction

from bnc.model.problem import Problem
from bnc.model.source import ClockTime
from bnc.model.units import SECONDS_IN, Exact, Time


def has_clock(problem: Problem) -> bool:
    """Whether times came like 09:30."""
    source = problem._source
    return source is not None and source.clock_hour is not None and problem.units.start is None


def clock_hour(problem: Problem) -> Exact:
    """What 01:00 is in the problem's unit."""
    if problem._source is not None and problem._source.clock_hour is not None:
        return problem._source.clock_hour
    return Fraction(SECONDS_IN["hours"], SECONDS_IN[problem.units.name or "hours"])


def written_time(problem: Problem, time: Exact) -> Time:
    """In the form in which the user's times came."""
    if has_clock(problem):
        return ClockTime(Fraction(time) / clock_hour(problem))
    return problem.units.shown_time(time)
