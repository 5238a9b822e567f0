"""Times and the summary in words, the same in the terminal and in each report."""

import json
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from bnc.formats.escapes import printable
from bnc.model.problem import DUE_OBJECTIVES, Problem
from bnc.model.problem.clock import has_clock, written_time
from bnc.model.source import ClockTime
from bnc.model.units import Exact, shown
from bnc.report.scorecard import Baseline, Scorecard, time_unit

ORDERS = {"file_order": "the file's order", "due_date_order": "due-date order"}
MOST_NAMED, LONGEST_NAME = 3, 14


class Score(NamedTuple):
    """One line of a summary. The value is None where the remark says it all."""

    label: str
    value: Exact | None
    unit: str = ""
    remark: str = ""
    is_length: bool = False

    def amount(self, problem: Problem) -> tuple[str, str]:
        """The value and its unit. A clock's form needs none."""
        if self.value is None:
            return "", ""
        if self.is_length and has_clock(problem):
            return length_text(problem, self.value), ""
        is_one = abs(self.value) == 1 and "·" not in self.unit
        return number_text(self.value), self.unit.removesuffix("s") if is_one else self.unit


def as_text(value: Any) -> str:
    """A cell in full."""
    if isinstance(value, datetime):
        return value.isoformat(" ", "auto" if value.second or value.microsecond else "minutes")
    if isinstance(value, timedelta):
        value = ClockTime(value / timedelta(hours=1))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | dict):
        is_flat = isinstance(value, list) and not any(isinstance(x, list | dict) for x in value)
        return ", ".join(map(as_text, value)) if is_flat else json.dumps(value, default=str)
    return "" if value is None else value.isoformat() if isinstance(value, date) else str(value)


def brief_text(value: Any) -> str:
    """A cell for the eye: without the last digits of a float, or parts of a second."""
    if isinstance(value, datetime):
        return as_text(value.replace(microsecond=0))
    if isinstance(value, ClockTime):
        return str(ClockTime(round(value * 3600) / 3600))
    if isinstance(value, float):
        return f"{value:.4f}".rstrip("0").rstrip(".") if abs(value) >= 0.1 else f"{value:.4g}"
    return as_text(value)


def time_text(problem: Problem, time: Exact | None) -> str:
    return "" if time is None else brief_text(written_time(problem, time))


def length_text(problem: Problem, length: Exact | None) -> str:
    if length is None or has_clock(problem):
        return time_text(problem, length)
    return brief_text(shown(length))


def lateness_text(problem: Problem, lateness: Exact | None) -> str:
    return "+" * ((lateness or 0) > 0) + length_text(problem, lateness)


def number_text(number: Exact) -> str:
    if number.denominator == 1:
        return f"{number.numerator:,}"
    value = float(number)
    return f"{value:,.2f}".rstrip("0").rstrip(".") if abs(value) >= 1 else f"{value:.3g}"


def figures(card: Scorecard) -> list[Score]:
    return scores(card) + gains(card)


def scores(card: Scorecard) -> list[Score]:
    """The objective comes first."""
    timeline, problem = card.timeline, card.timeline.problem

    def length(label: str, value: Exact | None, remark: str = "") -> Score:
        return Score(label, value, time_unit(problem), remark, is_length=True)

    found = [Score(card.objective_name, card.objective, card.objective_unit or "")]
    if problem.due is not None:
        names = [_short(problem.names[j]) for j in list(timeline.late)[:MOST_NAMED]]
        listed = ", ".join(names) + ", ..." * (len(timeline.late) > MOST_NAMED)
        found += [
            Score("late jobs", len(timeline.late), f"of {len(problem):,}", listed),
            length("total lateness", sum(timeline.late.values())),
            length("largest lateness", card.max_lateness, "".join(names[:1])),
        ]
    ends = f"ends {time_text(problem, timeline.end)}" * (problem.units.start is not None)
    makespan = length("makespan", timeline.end, ends)
    if problem.objective == "makespan":
        found[0] = makespan
    else:
        found.append(makespan)
    found.append(length("idle time", timeline.idle_time))
    found.append(length("set-up time", sum(timeline.setups.values())))
    return found


def gains(card: Scorecard) -> list[Score]:
    return [_gain(card, ORDERS[name], other) for name, other in card.baselines.items()]


def ignored_due_dates(problem: Problem) -> str | None:
    if problem.due is None or callable(problem.objective) or problem.objective in DUE_OBJECTIVES:
        return None
    return "This objective ignores the due dates. To use them: --objective tardiness"


def _gain(card: Scorecard, order: str, other: Baseline) -> Score:
    label, problem = f"gain over {order}", card.timeline.problem
    if other.objective is None:
        rule = "misses a deadline" if problem.deadline and not problem.start_costs else ""
        is_clear = rule and not problem.fixed_start
        return Score(label, None, remark=f"that order {rule if is_clear else 'breaks a rule'}")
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
    return Score(label, gain, card.objective_unit or "", remark)


def _short(name: str) -> str:
    return printable(name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 3]}...")
