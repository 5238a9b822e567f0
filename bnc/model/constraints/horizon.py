"""The user's horizon, which is a deadline for every job."""

from datetime import datetime, timedelta

from bnc.model.problem import Moment, Problem, as_given
from bnc.model.units import Exact, exact_number, native, simplified
from bnc.support.errors import InputError


def exact_horizon(problem: Problem, horizon: Moment) -> Exact:
    """In the user's unit, from time 0."""
    value = native(horizon)
    try:
        if isinstance(value, bool):
            raise ValueError("must be a number")
        is_dated = isinstance(value, datetime | timedelta)
        end = problem.units.exact_time(value) if is_dated else simplified(exact_number(value))
        if end < 0:
            raise ValueError("lies before the start" if is_dated else "must be zero or more")
    except InputError as error:
        raise InputError(f"the horizon is {horizon}, but {error}") from None
    except ValueError as reason:
        raise InputError(f"the horizon is {horizon}, but it {reason}") from None
    return end


def ending_by(problem: Problem, horizon: Moment | None) -> Problem:
    """The problem in which no job ends after the horizon."""
    if horizon is None:
        return problem
    end = exact_horizon(problem, horizon)
    if problem._resolution is None:
        # Every job ends on a step, and a horizon between two must not make the steps finer.
        end -= end % problem.units.time
    deadlines = as_given(problem, "deadline") or [None] * len(problem)
    return problem.replace(deadline=[end if own is None else min(own, end) for own in deadlines])
