"""The three kinds of plug-in. Each is a `name` and one method; other attributes are optional."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

from bnc.plugins.point import Point
from bnc.problem import Ints

Interval = tuple[int, int, int]
"""(job, first, stop): the starts of that job in range(first, stop)."""


@dataclass(frozen=True)
class Cut:
    """The inequality Σ coefficient · x[job, first:stop].sum() ≤ rhs, summed over `terms`.

    A term is (job, first, stop) or (job, first, stop, coefficient). Overlapping terms add up,
    and starts that do not exist are ignored. Every feasible schedule must satisfy the cut.
    """

    terms: Sequence[Interval | tuple[int, int, int, float]]
    rhs: float

    def diagram(self, point: Point) -> str:
        """The cut as text: a row for each job, a column for each start, and the point's values."""
        from bnc.plugins.diagram import diagram

        return diagram(self, point)


@dataclass(frozen=True)
class Starts:
    """A heuristic's schedule, if its timing matters: job j starts at `times[j]`."""

    times: Sequence[int] | Ints


class Separator(Protocol):
    """A class of cuts. With `deferred = True` it runs only when those before it found none."""

    name: str

    def separate(self, point: Point) -> Iterable[Cut]:
        """Cuts that `point` may violate. The solver keeps those that it does violate."""


class Heuristic(Protocol):
    """A source of schedules. Its optional attribute `when` says when it runs.

    "start": once, on an empty point. "lp", the default: on each fractional schedule.
    "improve": on the schedules of the others, given as `point.starts`.
    An optional method `guarantee(problem)` returns a `Guarantee`, or None if none is proved.
    """

    name: str

    def propose(self, point: Point) -> Iterable[Sequence[int] | Ints | Starts]:
        """Orders of all the jobs. The solver mends and times each, and may stop asking at any."""


class BranchingRule(Protocol):
    """A way to split a node.

    `depth_first = True` replaces the best-bound search. With `needs_regular = True`, the solver
    refuses costs that can fall with time.
    """

    name: str

    def branch(self, point: Point) -> Sequence[Sequence[Interval]] | None:
        """The children, most promising first, each as the starts that it forbids.

        One of them must keep an optimal schedule, if the node has one. No children discards
        the node, and None leaves the choice to SCIP.
        """
