"""A cut as a plug-in states it, and as the solver reads it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

from bnc.plugins.diagram import diagram
from bnc.plugins.point import Point
from bnc.plugins.terms import Interval, Terms, job_at, read_terms
from bnc.support.arrays import Ints
from bnc.support.errors import PluginError
from bnc.windows.time_windows import TimeWindows

# Smaller violations are LP noise.
LEAST_VIOLATION = 1e-6
SIGNS = {"<=": 1, ">=": -1}
MOST_JOBS_NAMED = 8


@dataclass(frozen=True)
class Cut:
    """The inequality Σ coefficient · x[job, first:stop].sum() ≤ rhs, summed over `terms`.

    A term is (job, first, stop) or (job, first, stop, coefficient). Overlapping terms add up,
    and starts that do not exist are ignored. Every feasible schedule must satisfy the cut.
    A job that is left out has no start, and so adds nothing.
    With `sense=">="`, the sum is at least `rhs`.
    """

    terms: Sequence[Interval | tuple[int, int, int, float]]
    rhs: float
    sense: Literal["<=", ">="] = "<="

    def diagram(self, point: Point) -> str:
        """The cut as text: a row for each job, a column for each start, and the point's values."""
        terms, _ = read_cut(self, point._windows, "the caller")
        return diagram(sign_of(self) * terms.table(point.x.shape), self.rhs, self.sense, point)


def sign_of(cut: Cut) -> int:
    """The factor that turns it into "at most", the only form that the solver knows."""
    return SIGNS[cut.sense]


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
    if not isinstance(cut.sense, str) or cut.sense not in SIGNS:
        raise PluginError(f'{owner} made a cut whose sense is {cut.sense!r}, not "<=" or ">="')
    terms, sign = read_terms(cut.terms, windows, owner), sign_of(cut)
    return terms._replace(coefficient=sign * terms.coefficient), sign * float(cut.rhs)


def written(terms: list[tuple[Any, ...]], rhs: float, sense: str) -> str:
    return f"Cut({terms}, rhs={rhs + 0:g}{'' if sense == '<=' else f', sense={sense!r}'})"


def at_schedule(terms: Terms, rhs: float, sense: str, starts: Ints, names: Sequence[str]) -> str:
    """A cut that has been read, in its author's sense, and where a schedule starts its jobs."""
    stated = terms._replace(coefficient=SIGNS[sense] * terms.coefficient + 0)
    rows = list(zip(*(column.tolist() for column in stated), strict=True))
    places = [job_at(j, starts, names) for j in terms.jobs_at(starts).tolist()]
    if len(places) > MOST_JOBS_NAMED:
        places[MOST_JOBS_NAMED:] = ["..."]
    jobs = f", with {', '.join(places)}" if places else ""
    return f"{written(rows, SIGNS[sense] * rhs, sense)}. Its starts are {starts.tolist()}{jobs}"


def require_valid(
    owner: str,
    terms: Terms,
    rhs: float,
    sense: str,
    names: Sequence[str],
    feasible: Mapping[str, Ints | None],
) -> None:
    """The cut must keep these schedules, each of which is listed under what a message calls it."""
    most = rhs + LEAST_VIOLATION * max(1, abs(rhs) * 1e-6)
    for what, starts in feasible.items():
        if starts is not None and terms.value_at(starts) > most:
            shown = at_schedule(terms, rhs, sense, starts, names)
            raise PluginError(f"{owner} made an invalid cut: {what} violates {shown}")
