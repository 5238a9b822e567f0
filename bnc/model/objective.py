"""What a schedule costs: a sum of terms, and how the user states one.

A method asks `objective_of(problem)` for the property that it needs, never for a name.
"""

import difflib
import math
import re
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Protocol

from bnc.model.terms import TERMS, CostFunction, ScheduledJob, Term, term_of
from bnc.model.units import MOST_DIGITS, Exact, whole
from bnc.support.errors import InputError

StatedObjective = str | CostFunction
Factors = tuple[tuple[str, Exact], ...]
"""Terms by name, each with its factor."""


class Objective:
    """A sum of terms, each with its factor. One whose largest cost counts stands alone.

    Attributes:
        job_terms: Those on the jobs that run. All that follows describes only them.
        function: The user's cost function, if that is a term.
        is_min_max: A schedule costs what its dearest job does, and not the sum.
        is_makespan: The cost is the last completion.
        is_linear: The cost is Σ w·C, but for a constant.
        is_weighted_completion: It is Σ w·C, with no constant.
        is_tardiness: It is Σ w·T, and nothing else.
        is_late_jobs: It is Σ w·U: only whether a job is late counts, not by how much.
        has_earliness: A job pays for ending before its due date.
        has_listed_costs: The start costs count, and forbid the starts that they do not list.
        is_arbitrary: Costs are listed or come from a function, so their shape is not known.
        needs_due_dates, counts_from_releases: Which of the jobs' dates the costs depend on.
        weight_fields: The fields whose weights count.
    """

    def __init__(self, terms: Mapping[Term, Exact], function: CostFunction | None = None) -> None:
        self.terms, self.function = terms, function
        self.job_terms = {term: x for term, x in terms.items() if term.is_of_running_jobs}
        shapes = {shape for term in self.job_terms for shape in term.shapes}
        dates = {term.counts_from for term in self.job_terms}
        self.features = frozenset(feature for term in terms for feature in term.features)
        if list(self.job_terms.values()) != [1]:
            self.features |= {"weighted-sum"}
        self.is_min_max = any(term.kind == "largest" for term in terms)
        self.is_makespan = self.is_min_max and dates == {None}
        self.is_linear = shapes == {"linear"} and not self.is_min_max
        self.is_weighted_completion = self.is_linear and dates == {None}
        self.is_tardiness, self.is_late_jobs = shapes == {"tardy"}, shapes == {"step"}
        self.has_earliness, self.has_listed_costs = "early" in shapes, "listed" in shapes
        self.is_arbitrary = self.has_listed_costs or function is not None
        self.needs_due_dates, self.counts_from_releases = "due" in dates, "r" in dates
        has_weights = not (self.is_min_max or shapes <= {"listed", "function"})
        self.weight_fields = ("w",) * has_weights + ("earliness_weight",) * self.has_earliness

    @property
    def term(self) -> Term:
        """The one on the jobs, as in a run. It fails on a weighted sum, rather than misread it."""
        [(term, factor)] = self.job_terms.items()
        assert factor == 1
        return term

    def factor(self, name: str) -> Exact:
        return self.terms.get(TERMS[name], 0)

    def job_cost(self, job: ScheduledJob) -> Exact | None:
        """What a job that runs costs, apart from its set-up. None if it has no say in a largest."""
        total: Exact = 0
        for term, factor in self.job_terms.items():
            if (cost := term.formula(job)) is None:
                return None
            total += factor * cost
        return total

    def unit(self, time: Exact, weight: Exact = 1) -> Exact:
        """The greatest common divisor of all costs, if times and weights count in these steps."""
        units = [factor * term.unit(time, weight) for term, factor in self.terms.items()]
        numerator = math.gcd(*(unit.numerator for unit in units)) or 1
        return whole(Fraction(numerator, math.lcm(*(unit.denominator for unit in units))))

    def rise_with_origin(self, total_weight: Exact) -> Exact:
        """What a schedule costs more if it and all dates lie one unit of time later.

        Listed costs and a function are taken to move along.
        """
        return sum(
            factor * (1 if term.kind == "largest" else total_weight)
            for term, factor in self.terms.items()
            if term.counts_from is None and "linear" in term.shapes
        )


NAMED_OBJECTIVES = {
    name: Objective({term: 1}) for name, term in TERMS.items() if term.is_of_running_jobs
}


@lru_cache(maxsize=256)
def parsed(text: str) -> Objective:
    """Such as "tardiness + 2*setup-time"."""
    terms: dict[Term, Exact] = {}
    # The plus in 1e+06 is a part of the number.
    for part in re.split(r"(?<![\d.][eE])\+", text):
        term, factor = _weighted_term(part.strip(), text)
        terms[term] = terms.get(term, 0) + factor
    for term, factor in terms.items():
        if term.kind == "largest" and (len(terms), factor) != (1, 1):
            raise InputError(
                f"the objective {text!r} has {term.name} in a weighted sum, but that must stand "
                "alone; give the other goals with --then"
            )
    return Objective(terms)


def _weighted_term(part: str, text: str) -> tuple[Term, Exact]:
    written, star, name = (each.strip() for each in part.rpartition("*"))
    if written in TERMS:
        written, name = name, written
    if name not in TERMS:
        what = f"objective {text!r}" if name == text else f"term {name!r} in the objective {text!r}"
        raise InputError(f"unknown {what}; {_remedy(name)}")
    try:
        # Fraction would work out any power of ten.
        is_sane = "/" in written or 10**-MOST_DIGITS < float(written or 1) < 10**MOST_DIGITS
        if is_sane and (factor := Fraction(written if star else 1)) > 0:
            return TERMS[name], whole(factor)
    except (ValueError, ZeroDivisionError):
        pass
    raise InputError(
        f"the factor of {name} in the objective {text!r} is {written!r}, but must be a number "
        "above zero, such as 2 or 0.5"
    )


def _remedy(name: str) -> str:
    """For what stands in the place of a term."""
    if set(re.findall(r"[a-z][a-z-]*", name)) & TERMS.keys():
        return (
            "join the terms with + and give each its own factor, as in 'tardiness + 2*flow + "
            "1/60*setup-time'; for goals in order, give --then"
        )
    near = "".join(f"did you mean {x}? " for x in difflib.get_close_matches(name, TERMS, 1))
    return f"{near}choose from {', '.join(TERMS)}, or add them up as in 'tardiness + 2*setup-time'"


class _HasGoals(Protocol):
    @property
    def objective(self) -> StatedObjective: ...
    @property
    def then(self) -> tuple[str, ...]: ...
    @property
    def skip_cost(self) -> object: ...
    @property
    def setup_costs(self) -> object: ...
    @property
    def initial_setup_costs(self) -> object: ...
    @property
    def _further_terms(self) -> Factors: ...


def objective_of(problem: _HasGoals) -> Objective:
    """The first goal. Unless it is a largest cost, it takes the costs that no goal names."""
    stated = problem.objective
    first = Objective({term_of(stated): 1}, stated) if callable(stated) else parsed(stated)
    costs = (problem.skip_cost, problem.setup_costs or problem.initial_setup_costs)
    if not (problem._further_terms or any(costs)):
        return first
    terms = dict(first.terms)
    for name, factor in problem._further_terms:
        terms[TERMS[name]] = terms.get(TERMS[name], 0) + factor
    named = set(terms).union(*(parsed(later).terms for later in problem.then))
    for name, values in zip(("skip-cost", "setup-cost"), costs, strict=True):
        if values and not first.is_min_max and TERMS[name] not in named:
            terms[TERMS[name]] = 1
    return Objective(terms, first.function)


def goals_of(problem: _HasGoals) -> list[Objective]:
    return [objective_of(problem), *map(parsed, problem.then)]
