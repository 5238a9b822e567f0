"""`Report`: a plan, and the files that can be made of it."""

import csv
import io
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bnc.checker import checked_solution
from bnc.formats.escapes import for_csv
from bnc.formats.writing import write_bytes, write_text, writing
from bnc.model.problem import Moment, Problem
from bnc.model.result import Result, Solved, Standing
from bnc.model.schedule import Slot
from bnc.model.timeline import Timeline
from bnc.report.change_lines import change_lines
from bnc.report.scorecard import Scorecard
from bnc.report.targets import require_report, require_room, spare_input
from bnc.report.wording import as_text, scores
from bnc.support.errors import InputError

if TYPE_CHECKING:
    from bnc.plugins.protocols import Separator


class Report:
    """A plan for people: its summary, its table with the user's own columns, and its chart.

    Args:
        subject: A result that has a schedule. Or a problem, with a `schedule` for it, which raises
            ScheduleError unless it is feasible.
        constraints, horizon: With a problem, as for `check`.
    """

    def __init__(
        self,
        subject: Result | Problem,
        schedule: Iterable[Slot] | None = None,
        *,
        constraints: "str | Iterable[str | Separator] | None" = None,
        horizon: Moment | None = None,
    ) -> None:
        self._result = None
        if isinstance(subject, Result) and all(x is None for x in (schedule, constraints, horizon)):
            self._result, (solved, timeline) = subject, subject._planned()
        elif isinstance(subject, Problem) and schedule is not None:
            solved = Solved(subject, horizon, constraints is not None)
            timeline = Timeline(subject, checked_solution(subject, schedule, constraints, horizon))
        else:
            raise InputError("a Report needs a result alone, or a problem and a schedule")
        self._problem, self._timeline = solved.problem, timeline
        self._changes = {} if self._result is None else self._result._changes_by_job()
        self._card = Scorecard(timeline, solved)

    @property
    def summary(self) -> dict[str, Any]:
        """The objective with its name and unit, lateness, makespan, idle time, set-up time, and
        the gain over two simple orders: the `summary` of the command line's JSON."""
        return self._card.as_dict()

    def to_frame(self) -> Any:
        """The table, as a pandas data frame."""
        from bnc.model.plan_table import data_frame

        return data_frame(self._timeline, self._changes)

    def save(self, file: str | PathLike[str]) -> None:
        """Write it as .html, .xlsx or .csv, but never over the file that the jobs came from."""
        from bnc.model.plan_table import plan_columns

        require_report(path := Path(file))
        require_room(path, self._problem)
        spare_input(path, self._problem)
        columns = plan_columns(self._timeline, self._changes)
        if path.suffix.lower() == ".html":
            from bnc.report.page import page_of

            write_text(path, page_of(self._name, self._verdict, self._remarks, self._card, columns))
        elif path.suffix.lower() == ".xlsx":
            from bnc.report.workbook import report_workbook

            with writing(path):
                book = report_workbook(
                    self._name, self._verdict, self._remarks, self._card, columns
                )
                write_bytes(path, book)
        else:
            text = io.StringIO()
            cells = ([column.heading, *column.written] for column in columns)
            rows = zip(*(map(_csv_cell, column) for column in cells), strict=True)
            csv.writer(text, lineterminator="\n").writerows(rows)
            write_text(path, text.getvalue())

    def plot(self, file: str | PathLike[str], *, convergence: Sequence[Standing] = ()) -> None:
        """Draw the schedule as .svg, .png or .pdf. With `convergence`, a list of what
        `on_progress` was given, the best value and the bound over time are drawn under it."""
        from bnc.report.plots import draw_schedule, require_plot

        require_plot(path := Path(file))
        spare_input(path, self._problem)
        objective = scores(self._card)[0]
        value = " ".join(objective.amount(self._problem)).strip()
        status = "feasible" if self._result is None else self._result.status
        title = f"{self._name}: {status}, {objective.label} {value}"
        draw_schedule(path, title, self._timeline, convergence)

    @property
    def _name(self) -> str:
        source = self._problem._source
        return "the jobs" if source is None or source.path is None else source.path.name

    @property
    def _remarks(self) -> list[tuple[str, str]]:
        """What the table cannot show of a replanning, each with a label."""
        if self._result is None or self._result.changes is None:
            return []
        lines = change_lines(self._result.changes, self._timeline)
        return [line for line in lines if not line[0].startswith(("moved", "added"))]

    @property
    def _verdict(self) -> str:
        if (result := self._result) is None:
            return "Feasible: it keeps every rule"
        if result.status == "optimal":
            return "Optimal: no plan is better"
        return f"Feasible: no plan is better by more than {100 * (result.gap or 0):.3g}%"


def _csv_cell(cell: Any) -> str:
    text = as_text(cell)
    # A negative number is no formula.
    is_number = text.removeprefix("-").replace(".", "", 1).replace(",", "", 1).isdecimal()
    return text if is_number or isinstance(cell, float) else str(for_csv(text))
