"""A cut as a plug-in states it, and as the solver reads it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

from bnc.model.time_windows import TimeWindows
from bnc.plugins.diagram import diagram
from bnc.plugins.point import Point
from bnc.plugins.terms import Terms, read_terms
from bnc.support.errors import PluginError

# Smaller violations are LP noise.
LEAST_VIOLATION = 1e-6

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
        return diagram(*read_cut(self, point._windows, "the caller"), point)


def read_cut(cut: object, windows: TimeWindows, owner: str) -> tuple[Terms, float]:
    """A cut class's cut.

    A job of zero length conflicts with no other, which is easy to overlook. Without precedence its
    start is fixed, so leaving it out keeps a valid cut valid and loses nothing.
    """
    terms, rhs = read_inequality(cut, windows, owner)
    is_alone = windows.zero_length_alone[terms.job] & (terms.coefficient > 0)
    return terms._replace(coefficient=terms.coefficient * ~is_alone), rhs


def read_inequality(cut: object, windows: TimeWindows, owner: str) -> tuple[Terms, float]:
    if not isinstance(cut, Cut):
        raise PluginError(f"{owner} must yield bnc.Cut objects, not {cut!r}")
    if not isinstance(cut.rhs, Real) or not math.isfinite(cut.rhs):
        raise PluginError(f"{owner} made a cut whose rhs is {cut.rhs!r}, not a finite number")
    return read_terms(cut.terms, len(windows.p), windows.horizon, owner), float(cut.rhs)


def written(terms: Terms, rhs: float) -> str:
    return f"Cut({list(zip(*(column.tolist() for column in terms), strict=True))}, rhs={rhs:g})"
