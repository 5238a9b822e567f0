"""The table of the terms that an objective can add up.

A new term is a row of `TERMS`, and a formula in the check, which trusts none of these.
"""

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

from bnc.model.units import Exact

CostFunction = Callable[[int, int], int]

# A term adds up the costs of the jobs that run, or takes the largest of them. Or it adds up what
# each change from one job to the next costs, or each job that is left out.
Kind = Literal["by job", "largest", "by change", "by skipped job"]
# How a job's cost depends on its completion C and on the time t that the term counts from:
#   linear  w·(C − t), or C − t where the largest counts     step      w if C > t
#   tardy   w·max(C − t, 0)                                  listed    its start costs
#   early   earliness_weight·max(t − C, 0)                   function  the user's function
Shape = Literal["linear", "tardy", "early", "step", "listed", "function"]
Dimension = tuple[Literal["weight", "time"], ...]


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
    dimension: Dimension
    """Its unit is the product of these units."""
    features: tuple[str, ...]
    """A method runs on this term only if it supports them all."""
    words: str
    """What people call it."""
    unweighted_words: str | None = None
    """What they call it instead where every weight is 1."""

    @property
    def is_of_running_jobs(self) -> bool:
        return self.kind in ("by job", "largest")

    def unit(self, time: Exact, weight: Exact) -> Exact:
        """What a cost of 1 stands for, if a time of 1 and a weight of 1 stand for these."""
        dimension = self.dimension
        return (time if "time" in dimension else 1) * (weight if "weight" in dimension else 1)


def _lateness(job: ScheduledJob) -> Exact | None:
    return None if job.due is None else job.end - job.due


def _tardiness(job: ScheduledJob) -> Exact:
    return max(_lateness(job) or 0, 0)


def _earliness(job: ScheduledJob) -> Exact:
    return max(-(_lateness(job) or 0), 0)


def _apart_from_jobs(name: str, kind: Kind, dimension: Dimension, words: str) -> Term:
    return Term(name, kind, lambda _: 0, (), None, dimension, (), words)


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
    _apart_from_jobs("setup-time", "by change", ("time",), "set-up time"),
    _apart_from_jobs("changeovers", "by change", (), "changeovers"),
    _apart_from_jobs("setup-cost", "by change", ("weight",), "set-up cost"),
    _apart_from_jobs("skip-cost", "by skipped job", ("weight",), "cost of the jobs left out"),
)
TERMS = {term.name: term for term in _ROWS}


def term_of(function: CostFunction) -> Term:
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
