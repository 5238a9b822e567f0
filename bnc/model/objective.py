"""What a schedule costs: the table of named terms, and an objective as a sum of them.

A method asks `objective_of(problem)` for the property that it needs, never for a name. So a new
term is a row of `TERMS`, and a formula in the check, which trusts none of these. A new kind of term
is also a value of `Kind`.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, Protocol

from bnc.model.units import Exact

CostFunction = Callable[[int, int], int]
StatedObjective = str | CostFunction

# A term is the sum of the jobs' costs, or the largest of them.
Kind = Literal["by job", "largest"]
# How a job's cost depends on its completion C and on the time t that the term counts from:
#   linear  w·(C − t), or C − t where the largest counts     step      w if C > t
#   tardy   w·max(C − t, 0)                                  listed    its start costs
#   early   earliness_weight·max(t − C, 0)                   function  the user's function
Shape = Literal["linear", "tardy", "early", "step", "listed", "function"]


class ScheduledJob(NamedTuple):
    """All that a term's formula can see. The names after `end` are fields of `Problem`."""

    number: int
    start: Exact
    end: Exact
    r: Exact
    w: Exact
    due: Exact | None
    earliness_weight: Exact
    start_costs: Sequence[Any]


class Term(NamedTuple):
    """`formula` defines it on the user's exact numbers. The methods work with its `shapes`."""

    name: str
    kind: Kind
    formula: Callable[[ScheduledJob], Exact | None]
    """What one job costs. None if it has no say in the largest."""
    shapes: tuple[Shape, ...]
    """The parts that add up to a job's cost."""
    counts_from: Literal["r", "due"] | None
    """The field that holds each job's t. Without one, t is 0."""
    dimension: tuple[Literal["weight", "time"], ...]
    """Its unit is the product of these units."""
    features: tuple[str, ...]
    """A method runs on this term only if it supports them all."""
    words: str
    """What people call it."""
    unweighted_words: str | None = None
    """What they call it instead where every weight is 1."""


def _lateness(job: ScheduledJob) -> Exact | None:
    return None if job.due is None else job.end - job.due


def _tardiness(job: ScheduledJob) -> Exact:
    return max(_lateness(job) or 0, 0)


def _earliness(job: ScheduledJob) -> Exact:
    return max(-(_lateness(job) or 0), 0)


_ROWS = (
    Term(
        "completion",
        "by job",
        lambda job: job.w * job.end,
        shapes=("linear",),
        counts_from=None,
        dimension=("weight", "time"),
        features=(),
        words="weighted completion time",
        unweighted_words="total completion time",
    ),
    Term(
        "flow",
        "by job",
        lambda job: job.w * (job.end - job.r),
        shapes=("linear",),
        counts_from="r",
        dimension=("weight", "time"),
        features=(),
        words="weighted flow time",
        unweighted_words="total flow time",
    ),
    Term(
        "tardiness",
        "by job",
        lambda job: job.w * _tardiness(job),
        shapes=("tardy",),
        counts_from="due",
        dimension=("weight", "time"),
        features=("nonlinear-costs",),
        words="weighted tardiness",
        unweighted_words="total tardiness",
    ),
    Term(
        "earliness-tardiness",
        "by job",
        lambda job: job.earliness_weight * _earliness(job) + job.w * _tardiness(job),
        shapes=("early", "tardy"),
        counts_from="due",
        dimension=("weight", "time"),
        features=("nonlinear-costs",),
        words="weighted earliness and tardiness",
        unweighted_words="total earliness and tardiness",
    ),
    Term(
        "late-jobs",
        "by job",
        lambda job: job.w if _tardiness(job) else 0,
        shapes=("step",),
        counts_from="due",
        dimension=("weight",),
        features=("nonlinear-costs",),
        words="weighted late jobs",
        unweighted_words="number of late jobs",
    ),
    Term(
        "max-lateness",
        "largest",
        _lateness,
        shapes=("linear",),
        counts_from="due",
        dimension=("time",),
        features=("nonlinear-costs", "min-max"),
        words="maximum lateness",
    ),
    Term(
        "makespan",
        "largest",
        lambda job: job.end,
        shapes=("linear",),
        counts_from=None,
        dimension=("time",),
        features=("nonlinear-costs", "min-max"),
        words="makespan",
    ),
    Term(
        "costs",
        "by job",
        lambda job: job.start_costs[int(job.start)],
        shapes=("listed",),
        counts_from=None,
        dimension=("weight",),
        features=("nonlinear-costs", "arbitrary-costs", "deadlines"),
        words="total cost",
    ),
)
TERMS = {term.name: term for term in _ROWS}


def _term_of(function: CostFunction) -> Term:
    return Term(
        "function",
        "by job",
        lambda job: int(function(job.number, int(job.end))),
        shapes=("function",),
        counts_from=None,
        dimension=(),
        features=("nonlinear-costs", "arbitrary-costs"),
        words="total cost",
    )


class Objective:
    """A sum of terms, each with its factor. One whose largest cost counts stands alone.

    Attributes:
        function: The user's cost function, if that is the objective.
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

    def __init__(self, terms: Mapping[Term, int], function: CostFunction | None = None) -> None:
        self.terms, self.function = terms, function
        shapes = {shape for term in terms for shape in term.shapes}
        dates = {term.counts_from for term in terms}
        self.features = frozenset(feature for term in terms for feature in term.features)
        self.is_min_max = any(term.kind == "largest" for term in terms)
        self.is_makespan = self.is_min_max and dates == {None}
        self.is_linear = shapes == {"linear"} and all(term.kind == "by job" for term in terms)
        self.is_weighted_completion = self.is_linear and dates == {None}
        self.is_tardiness, self.is_late_jobs = shapes == {"tardy"}, shapes == {"step"}
        self.has_earliness, self.has_listed_costs = "early" in shapes, "listed" in shapes
        self.is_arbitrary = self.has_listed_costs or function is not None
        self.needs_due_dates, self.counts_from_releases = "due" in dates, "r" in dates
        has_weights = not (self.is_min_max or self.is_arbitrary)
        self.weight_fields = ("w",) * has_weights + ("earliness_weight",) * self.has_earliness

    @property
    def term(self) -> Term:
        """For code that knows only a single term. It fails on a sum, rather than misread it."""
        [(term, factor)] = self.terms.items()
        assert factor == 1
        return term

    def job_cost(self, job: ScheduledJob) -> Exact | None:
        """None if the job has no say in the largest cost."""
        total: Exact = 0
        for term, factor in self.terms.items():
            if (cost := term.formula(job)) is None:
                return None
            total += factor * cost
        return total

    def unit(self, time: Exact, weight: Exact = 1) -> Exact:
        """What a cost of 1 stands for, if a time of 1 and a weight of 1 stand for these."""
        dimension = self.term.dimension
        return (time if "time" in dimension else 1) * (weight if "weight" in dimension else 1)

    def rise_with_origin(self, total_weight: Exact) -> Exact:
        """What a schedule costs more if it and all dates lie one unit of time later.

        Listed costs and a function are taken to move along.
        """
        return sum(
            factor * (1 if term.kind == "largest" else total_weight)
            for term, factor in self.terms.items()
            if term.counts_from is None and "linear" in term.shapes
        )


NAMED_OBJECTIVES = {name: Objective({term: 1}) for name, term in TERMS.items()}


class _HasObjective(Protocol):
    @property
    def objective(self) -> StatedObjective: ...


def objective_of(problem: _HasObjective) -> Objective:
    if callable(stated := problem.objective):
        return Objective({_term_of(stated): 1}, stated)
    return NAMED_OBJECTIVES[stated]
