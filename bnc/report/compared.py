"""What is said of two plans side by side. The terminal and the page only lay it out."""

from collections.abc import Iterator, Sequence
from typing import Any

from bnc.formats.escapes import printable
from bnc.model.differences import LatenessChanges
from bnc.model.result import Changes, Solved
from bnc.model.timeline import Timeline
from bnc.report.change_lines import move_texts, unit_of_moves, without_slight_moves
from bnc.report.overview import Overview
from bnc.report.scorecard import Scorecard
from bnc.report.sentences import names_text, price_text


class ComparedPlan(Overview):
    """It need not be feasible. `moves` is set for the second of two."""

    def __init__(
        self,
        label: str,
        timeline: Timeline,
        violations: tuple[str, ...],
        missing: tuple[str, ...],
        unknown: tuple[str, ...],
        has_spare_hours: bool,
    ) -> None:
        super().__init__(Scorecard(timeline, Solved(timeline.problem, None, False)), None, ())
        self.label, self.violations = printable(label), violations
        self.missing, self.unknown, self._has_spare_hours = missing, unknown, has_spare_hours
        self.moves: Changes | None = None

    @property
    def name(self) -> str:
        return self.label

    @property
    def verdict(self) -> str:
        if count := len(self.violations):
            return f"Not feasible: it breaks {count:,} rule{'s' * (count > 1)}"
        return "Incomplete: it lacks some jobs" if self.missing else super().verdict

    @property
    def changes(self) -> Changes | None:
        return self.moves

    @property
    def remarks(self) -> list[tuple[str, str]]:
        return []

    @property
    def summary(self) -> dict[str, Any]:
        return self._card.as_dict()

    def caveats(self) -> Iterator[str]:
        if self.violations:
            more = len(self.violations) - 1
            others = f"; bnc check lists {more:,} more" * bool(more)
            yield f"{self.label} is not feasible: {self.violations[0]}{others}."
        if self._has_spare_hours:
            yield f"{self.label} pauses jobs in working time, as a plan for fewer shifts would."
        if self.missing:
            yield f"{self.label} lacks {names_text(self.missing)}, so its figures count fewer jobs."
        if self.unknown:
            names = names_text(self.unknown)
            yield f"Not among the jobs, and so not counted in {self.label}: {names}."


def figure_rows(plans: Sequence[ComparedPlan]) -> list[tuple[str, ...]]:
    """Each has a label, and a text for each plan."""
    texts = [{figure.label: figure.text for figure in plan.scores} for plan in plans]
    labels = dict.fromkeys(label for each in texts for label in each)
    return [(label, *(each.get(label, "") for each in texts)) for label in labels]


def difference_lines(
    first: ComparedPlan, second: ComparedPlan, lateness: LatenessChanges
) -> Iterator[str]:
    assert second.moves is not None
    moves = without_slight_moves(second.moves, second.timeline)
    yield from first.caveats()
    yield from second.caveats()
    yield f"{second.label} {price_text(first.timeline, second.timeline)}."
    elsewhere = f", {len(moves.reassigned):,} of them to another machine" * bool(moves.reassigned)
    count = f"{len(moves.moved):,} job{'s' * (len(moves.moved) > 1)}"
    moved = f"Moved ({count}{elsewhere}){unit_of_moves(first.timeline.problem)}"
    for label, names in (
        ("Newly late", lateness.newly_late),
        ("Newly on time", lateness.newly_on_time),
        (f"Run only in {first.label}", moves.dropped),
        (f"Run only in {second.label}", moves.added),
        (moved, move_texts(moves, second.timeline)),
    ):
        yield from [f"{label}: {names_text(names)}."] * bool(names)
    if first.timeline.problem.due is not None and not any(lateness):
        yield "No job is newly late or newly on time."
    if not moves.moved:
        yield "No job has moved."
