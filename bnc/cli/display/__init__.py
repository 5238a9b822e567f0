"""What a solve shows on a terminal."""

import textwrap
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from bnc.cli.display.gantt import gantt
from bnc.cli.display.plan_lines import MOST_ROWS, folded, summary_lines, table_lines
from bnc.formats.escapes import printable
from bnc.model.result import Progress, Result, Standing
from bnc.model.units import Number
from bnc.openshop.check import Operation
from bnc.openshop.shop import OpenShopResult
from bnc.report.change_lines import change_lines
from bnc.report.overview import MOST_NAMED, SETUP_HINT, STOP_REASONS
from bnc.report.report import Report

if TYPE_CHECKING:
    from rich.table import Table

MOST_NAMES = 20
# Piped lines are never folded, but a plan is laid out as for a small terminal.
PIPE_WIDTH, PIPED_TABLE_WIDTH, PIPED_CHART_WIDTH, CHART_WIDTH = 10_000, 80, 72, 100


def plain_console(stderr: bool = False) -> Console:
    """A console that prints text as it is: a job's name may look like markup."""
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = PIPE_WIDTH
    return console


def plain_table(*headings: str) -> "Table":
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    return table


def show_summary(outcomes: Sequence[tuple[str, Result | None]]) -> None:
    table = plain_table("file", "status")
    results = [result for _, result in outcomes if result is not None]
    has_then, has_skipped = any(x.then for x in results), any(x.skipped for x in results)
    more = ["then"] * has_then + ["left out"] * has_skipped
    for heading in ("objective", "bound", "gap", *more, "seconds"):
        table.add_column(heading, justify="right")
    for file, result in outcomes:
        if result is None:
            table.add_row(file, "bad input")
            continue
        values = (
            "" if value is None else f"{value:,}" for value in (result.objective, result.bound)
        )
        gap = "" if result.gap is None else f"{100 * result.gap:.3g}%"
        then = "; ".join(f"{x.objective:,}" for x in result.then if x.objective is not None)
        more = [then] * has_then + [f"{len(result.skipped):,}" * bool(gap)] * has_skipped
        table.add_row(file, result.status, *values, gap, *more, f"{result.seconds:.2f}")
    plain_console().print(table)


def show_result(file: str, result: Result, report: Report, shows_search: bool) -> None:
    """The summary comes last, so that it stays in view under a long table."""
    console, timeline = plain_console(), report._timeline
    width, is_ascii = _width(console), console.options.ascii_only
    chart_width = min(width, CHART_WIDTH) if console.is_terminal else PIPED_CHART_WIDTH
    rows = Text("\n").join(table_lines(timeline, width, "-" if is_ascii else "─"))
    console.print(rows, "", sep="\n")
    if timeline.order:
        console.print(gantt(timeline, chart_width, is_ascii), "", sep="\n")
    if result.changes is not None:
        changes = (folded(": ".join(x), width) for x in change_lines(result.changes, timeline))
        console.print(*changes, "", sep="\n")
    _show_figures(console, report)
    status = Text(result.status, "bold green" if result.status == "optimal" else "bold yellow")
    _show_status(console, file, status + f"  {standing(result)}  {result.seconds:.2f} s")
    stats = result.stats
    if stats.nodes and shows_search:
        cuts = ", ".join(f"{count:,} {name}" for name, count in stats.cuts.items()) or "none"
        console.print(f"Nodes: {stats.nodes:,}. Cuts: {cuts}.")
        table = plain_table("plug-in", "calls", "cuts", "seconds")
        for name, used in stats.plugins.items():
            table.add_row(name, f"{used['calls']:,}", f"{used['cuts']:,}", f"{used['seconds']:.3f}")
        console.print(table)
    if result.guarantee is not None:
        how = "on average" if result.guarantee.in_expectation else "always"
        console.print(f"Guarantee: {how} within {result.guarantee.factor:.5g} times the bound.")
    if stats.stopped_by is not None and result.status != "optimal":
        reason = result.note or STOP_REASONS[stats.stopped_by]
        console.print(textwrap.fill(f"No proof: {reason}.", width, break_on_hyphens=False))


def show_checked(file: str, report: Report) -> None:
    console, costs = plain_console(), report.summary["skip_costs"]
    # No table shows them here, and the summary names only a few.
    if len(costs) > MOST_NAMED:
        jobs = [f"{printable(job)} ({cost:,})" for job, cost in islice(costs.items(), MOST_NAMES)]
        more = f" and {len(costs) - MOST_NAMES:,} more: --json lists all" * (
            len(costs) > MOST_NAMES
        )
        console.print(folded(f"left out: {', '.join(jobs)}{more}", _width(console)), "", sep="\n")
    _show_figures(console, report)
    _show_status(console, file, Text(f"feasible, objective {report.summary['objective']:,}"))


def _width(console: Console) -> int:
    return console.width if console.is_terminal else PIPED_TABLE_WIDTH


def _show_figures(console: Console, report: Report) -> None:
    lines = summary_lines(report._overview, _width(console), console.options.ascii_only)
    console.print(*lines, sep="\n")
    if report._overview.ignores_due_dates:
        hint = "This objective ignores the due dates. To use them: --objective tardiness"
        console.print(hint, style="yellow")
    if report._overview.may_save_setups:
        console.print(SETUP_HINT.capitalize(), style="yellow")
    console.print()


def _show_status(console: Console, file: str, status: Text) -> None:
    """On one line, for scripts that search for it, unless even the file's bare name is too long."""
    room = _width(console) - len(status) - 2
    name = printable(file if cell_len(file) <= room else Path(file).name)
    gap = " " if cell_len(name) <= room else "\n"
    console.print(Text.assemble(f"{name}:{gap}", status), width=_width(console))


def show_timetable(file: str, result: OpenShopResult) -> None:
    """A row for each job, with the machines that it visits."""
    routes: dict[str, list[Operation]] = {}
    for operation in result.schedule:
        routes.setdefault(operation.job, []).append(operation)
    table = plain_table()
    for heading in ("job", "end", "machine: from-to"):
        table.add_column(heading, justify="right" if heading == "end" else "left", overflow="fold")
    for job, route in sorted(routes.items(), key=lambda item: item[1][-1].end)[:MOST_ROWS]:
        visits = "  ".join(f"M{machine}:{start:g}-{end:g}" for _, machine, start, end in route)
        table.add_row(printable(job), f"{route[-1].end:g}", visits)
    _caption(table, len(routes))
    within = f" to within {result.tolerance:g}" * (
        result.status == "optimal" and result.tolerance > 0
    )
    values = f"objective {result.objective:,.15g}  bound {result.bound:,.15g}"
    console = plain_console()
    console.print(table)
    console.print(
        f"{file}: {result.status}{within}  {values}  {result.seconds:.2f} s", soft_wrap=True
    )


def _caption(table: "Table", rows: int) -> None:
    if rows > MOST_ROWS:
        table.caption = f"and {rows - MOST_ROWS:,} more: --output saves all"


def standing(state: Standing) -> str:
    if state.gap is None:
        return "no schedule" + ("" if state.bound is None else f"  bound {state.bound:,}")
    values = f"objective {_digits(state.objective)}  bound {_digits(state.bound)}"
    return f"{values}  gap {100 * state.gap:.3g}%"


def later_goals(state: Progress) -> str:
    levels = (level for level in state.then if level.objective is not None)
    return "".join(f"  then {_digits(x.objective)} (bound {_digits(x.bound)})" for x in levels)


def _digits(value: Number | None) -> str:
    return f"{round(value, 6) or value:,}" if isinstance(value, float) else f"{value:,}"
