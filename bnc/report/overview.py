"""What is said of a plan as a whole. The terminal, the page and the workbook only lay it out."""

from itertools import islice
from typing import NamedTuple

from bnc.formats.escapes import printable
from bnc.model.objective import objective_of
from bnc.model.problem.clock import has_clock
from bnc.model.result import Result
from bnc.model.units import Exact
from bnc.report.change_lines import change_lines
from bnc.report.scorecard import Baseline, Scorecard, time_unit
from bnc.report.wording import number_text, time_text

ORDERS = {"file_order": "the file's order", "due_date_order": "due-date order"}
MOST_NAMED, LONGEST_NAME = 3, 14


class Figure(NamedTuple):
    """One line of the summary. The value is None where the remark says it all."""

    label: str
    value: Exact | None
    unit: str = ""
    remark: str = ""
    on_the_clock: str | None = None
    """A length as 01:30, if the user writes times so."""

    @property
    def amount(self) -> tuple[str, str]:
        """The value and its unit. A clock's form needs none."""
        if self.value is None:
            return "", ""
        if self.on_the_clock is not None:
            return self.on_the_clock, ""
        is_one = abs(self.value) == 1 and "·" not in self.unit
        return number_text(self.value), self.unit.removesuffix("s") if is_one else self.unit

    @property
    def text(self) -> str:
        return " ".join(self.amount).strip()


class Overview:
    """`result` is None for a schedule that the user has brought."""

    def __init__(self, card: Scorecard, result: Result | None) -> None:
        self._card, self._result = card, result
        self.timeline, self._problem = card.timeline, card.timeline.problem

    @property
    def name(self) -> str:
        source = self._problem._source
        return "the jobs" if source is None or source.path is None else source.path.name

    @property
    def title(self) -> str:
        status = "feasible" if self._result is None else self._result.status
        objective = self.scores[0]
        return f"{self.name}: {status}, {objective.label} {objective.text}"

    @property
    def verdict(self) -> str:
        if (result := self._result) is None:
            return "Feasible: it keeps every rule"
        if result.status == "optimal":
            return "Optimal: no plan is better"
        return f"Feasible: no plan is better by more than {100 * (result.gap or 0):.3g}%"

    @property
    def remarks(self) -> list[tuple[str, str]]:
        """What the table cannot show of a replanning, each with a label."""
        if self._result is None or self._result.changes is None:
            return []
        lines = change_lines(self._result.changes, self.timeline)
        return [line for line in lines if not line[0].startswith(("moved", "added"))]

    @property
    def ignores_due_dates(self) -> bool:
        """A function of the user's may well use them."""
        objective = objective_of(self._problem)
        may_use_them = objective.needs_due_dates or objective.function is not None
        return self._problem.due is not None and not may_use_them

    @property
    def figures(self) -> list[Figure]:
        return self.scores + self.gains

    @property
    def scores(self) -> list[Figure]:
        """The objective comes first."""
        card, timeline, problem = self._card, self.timeline, self._problem
        ends = f"ends {time_text(problem, timeline.end)}" * (problem.units.start is not None)
        makespan = self._length("makespan", timeline.end, ends)
        objective = Figure(card.objective_name, card.objective, card.objective_unit or "")
        is_makespan = objective_of(problem).is_makespan
        return [
            makespan if is_makespan else objective,
            *(self._lateness() if problem.due is not None else ()),
            *(() if is_makespan else [makespan]),
            self._length("idle time", timeline.idle_time),
            self._length("set-up time", sum(timeline.setups.values())),
        ]

    @property
    def gains(self) -> list[Figure]:
        card = self._card
        return [_gain(card, ORDERS[name], other) for name, other in card.baselines.items()]

    def _lateness(self) -> list[Figure]:
        problem, late = self._problem, self.timeline.late
        names = [_short(problem.names[j]) for j in islice(late, MOST_NAMED)]
        listed = ", ".join(names) + ", ..." * (len(late) > MOST_NAMED)
        return [
            Figure("late jobs", len(late), f"of {len(problem):,}", listed),
            self._length("total lateness", sum(late.values())),
            self._length("largest lateness", self._card.max_lateness, "".join(names[:1])),
        ]

    def _length(self, label: str, value: Exact | None, remark: str = "") -> Figure:
        problem = self._problem
        on_the_clock = time_text(problem, value) if has_clock(problem) else None
        return Figure(label, value, time_unit(problem), remark, on_the_clock)


def _gain(card: Scorecard, order: str, other: Baseline) -> Figure:
    label, problem = f"gain over {order}", card.timeline.problem
    if other.objective is None:
        rule = "misses a deadline" if problem.deadline and not problem.start_costs else ""
        is_clear = rule and not problem.fixed_start
        return Figure(label, None, remark=f"that order {rule if is_clear else 'breaks a rule'}")
    gain, remark = other.objective - card.objective, f"from {number_text(other.objective)}"
    if gain < 0:
        remark = "that order is better"
    elif gain == 0:
        remark = "that order is as good"
    elif card.objective >= 0:
        share = 100 * gain / other.objective
        # 100% would say that nothing is left, and 0% that nothing is gained.
        percent = f"{float(share):.1g}" if share < 1 else min(round(share), 99 + (share == 100))
        remark = f"{percent}% of {number_text(other.objective)}"
    return Figure(label, gain, card.objective_unit or "", remark)


def _short(name: str) -> str:
    return printable(name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 3]}...")
