"""Pieces of the sentences in which the planner's questions are answered."""

from collections.abc import Sequence

from bnc.formats.cells.notes import some_of
from bnc.formats.escapes import printable
from bnc.model.objective import goals_of
from bnc.model.problem import Problem
from bnc.model.problem.clock import written_time
from bnc.model.timeline import Timeline
from bnc.model.units import Exact
from bnc.report.change_lines import MOST_NAMES
from bnc.report.figures import length_figure
from bnc.report.overview import amount_of_cost
from bnc.report.values import goal_value
from bnc.report.wording import has_day_ends, moment_text, number_text

MORE_TIME = "A longer --time-limit, or a more exact search, may change it."
NO_PROOF = f"This is not proved. {MORE_TIME}"


def names_text(names: Sequence[str]) -> str:
    return some_of(list(map(printable, names)), MOST_NAMES)


def length_words(problem: Problem, length: Exact) -> str:
    return length_figure(problem, "", length).text


def due_text(problem: Problem, end: Exact, due: Exact | None) -> str:
    """How an end stands to the job's due date."""
    if due is None:
        return "with no due date to miss"
    how = f"{length_words(problem, end - due)} after" if end > due else "on time for"
    day = moment_text(written_time(problem, due), is_day_end=has_day_ends(problem))
    return f"{how} its due date of {day}"


def price_text(before: Timeline, after: Timeline) -> str:
    """What the second plan costs, by the first goal in which they differ."""
    problem = before.problem
    for k, goal in enumerate(goals_of(problem)):
        if (old := goal_value(before, goal)) != (new := goal_value(after, goal)):
            change, way = max(old, new) - min(old, new), "more" if new > old else "less"
            price = f"{amount_of_cost(problem, change)} {way}"
            price = f"{number_text(change)} {way} by the goal {problem.then[k - 1]}" if k else price
            return f"costs {price}: {number_text(new)} against {number_text(old)}"
    return "costs the same"
