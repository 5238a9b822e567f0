"""What people call an objective and its terms, and the unit of each."""

from fractions import Fraction
from typing import NamedTuple

from bnc.model.objective import Objective
from bnc.model.problem import Problem, as_given
from bnc.model.terms import Term
from bnc.model.units import Exact, shown


class Naming(NamedTuple):
    name: str
    unit: str | None
    """None for money, for a plain count, and for a sum of unlike things."""


def time_unit(problem: Problem) -> str:
    return problem.units.name or "time units"


def is_sum(goal: Objective) -> bool:
    """Whether its value is more than that of one term."""
    return list(goal.terms.values()) != [1]


def goal_naming(problem: Problem, goal: Objective) -> Naming:
    namings = [term_naming(problem, term) for term in goal.terms]
    if not is_sum(goal):
        return namings[0]
    factors = ("" if x == 1 else f"{_factor_text(x)} × " for x in goal.terms.values())
    return Naming(" + ".join(x + name for x, (name, _) in zip(factors, namings, strict=True)), None)


def _factor_text(factor: Exact) -> str:
    """In full, for the terms must add up to the total: 1.125 as a decimal, 1/60 as a fraction."""
    decimal = f"{shown(factor):,}"
    return decimal if Fraction(decimal.replace(",", "")) == factor else str(factor)


def term_naming(problem: Problem, term: Term) -> Naming:
    alone = Objective({term: 1})
    if not term.is_of_running_jobs:
        return Naming(term.words, time_unit(problem) if "time" in term.dimension else None)
    if "arbitrary-costs" in term.features:
        return Naming(term.words, None)
    is_plain = set().union(*(as_given(problem, x) for x in alone.weight_fields)) <= {1}
    name = (is_plain and term.unweighted_words) or term.words
    if "time" not in term.dimension:
        return Naming(name, "jobs" if is_plain else "weight")
    return Naming(name, f"{'weight·' * (not is_plain)}{time_unit(problem)}")
