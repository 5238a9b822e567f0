"""What a solve shows on a terminal."""

from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from bnc.cli.gantt import as_text, gantt
from bnc.formats.escapes import printable
from bnc.model.problem import Problem, as_given
from bnc.model.result import Result, Standing
from bnc.model.units import shown
from bnc.openshop.check import Operation
from bnc.openshop.shop import OpenShopResult

MOST_ROWS, MOST_NAMES = 300, 20
# Piped lines are never folded.
PIPE_WIDTH, PIPED_CHART_WIDTH, CHART_WIDTH = 10_000, 72, 100
STOP_REASONS = {
    "time-limit": "the time limit was reached",
    "gap-limit": "the gap is within the limit",
    "memory-limit": "a proof would not fit in memory",
    "precision-limit": "the costs are too large for SCIP to compare exactly",
    "resolution": "the search saw rounded times",
    "interrupt": "interrupted",
}


def plain_console(stderr: bool = False) -> Console:
    """A console that prints text as it is: a job's name may look like markup."""
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = PIPE_WIDTH
    return console


def plain_table(*headings: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    return table


def show_summary(outcomes: Sequence[tuple[str, Result | None]]) -> None:
    table = plain_table("file", "status")
    for heading in ("objective", "bound", "gap", "seconds"):
        table.add_column(heading, justify="right")
    for file, result in outcomes:
        if result is None:
            table.add_row(file, "bad input")
            continue
        values = (
            "" if value is None else f"{value:,}" for value in (result.objective, result.bound)
        )
        gap = "" if result.gap is None else f"{100 * result.gap:.3g}%"
        table.add_row(file, result.status, *values, gap, f"{result.seconds:.2f}")
    plain_console().print(table)


def show_result(file: str, problem: Problem, result: Result) -> None:
    console = plain_console()
    console.print(_schedule_table(problem, result))
    width = min(console.width, CHART_WIDTH) if console.is_terminal else PIPED_CHART_WIDTH
    chart = gantt(problem, result.schedule, width, console.options.ascii_only)
    console.print("", chart, "", sep="\n")
    status = Text(result.status, "bold green" if result.status == "optimal" else "bold yellow")
    summary = f"  {standing(result)}  {result.seconds:.2f} s"
    console.print(Text.assemble(f"{file}: ", status, summary), soft_wrap=True)
    stats = result.stats
    if stats.nodes:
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
        console.print(f"No proof: {result.note or STOP_REASONS[stats.stopped_by]}.", soft_wrap=True)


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


def _caption(table: Table, rows: int) -> None:
    if rows > MOST_ROWS:
        table.caption = f"and {rows - MOST_ROWS:,} more: --output saves all"


def why_no_schedule(problem: Problem, result: Result, horizon: object) -> str:
    if result.status == "unknown":
        stopped_by = result.stats.stopped_by
        reason = STOP_REASONS[stopped_by] if stopped_by else "this heuristic missed a constraint"
        return f"no schedule was found: {result.note or reason}"
    if result.note or not result.conflict:
        return f"infeasible: {result.note}."
    names = ", ".join(map(repr, result.conflict[:MOST_NAMES]))
    if len(result.conflict) > MOST_NAMES:
        names += f" and {len(result.conflict) - MOST_NAMES:,} more"
    what = f"jobs {names} cannot all fit" if len(result.conflict) > 1 else f"job {names} cannot fit"
    what += "" if horizon is None else f" by the horizon of {horizon}"
    starts = zip(problem.names, problem.fixed_start or (), strict=False)
    pins = {name for name, start in starts if start is not None}
    if pinned := [name for name in result.conflict if name in pins][:MOST_NAMES]:
        what += f", with the fixed start{'s' * (len(pinned) > 1)} of {', '.join(map(repr, pinned))}"
    hint = " A deadline is hard: for soft dates, use `due` and --objective tardiness."
    return f"infeasible: {what}.{hint if problem.deadline else ''}"


def standing(state: Standing) -> str:
    if state.gap is None:
        return "no schedule" + ("" if state.bound is None else f"  bound {state.bound:,}")
    return f"objective {state.objective:,}  bound {state.bound:,}  gap {100 * state.gap:.3g}%"


def _schedule_table(problem: Problem, result: Result) -> Table:
    table = plain_table("job")
    dates = {"release": "r", "due": "due", "deadline": "deadline"}
    inputs = {heading: as_given(problem, field) for heading, field in dates.items()}
    inputs = {heading: column for heading, column in inputs.items() if column is not None}
    weights = as_given(problem, "w") if problem.objective != "costs" else None
    for heading in (*inputs, *(["weight"] if weights else []), "start", "end"):
        table.add_column(heading, justify="right", overflow="fold")
    index = {name: j for j, name in enumerate(problem.names)}
    for name, start, end in result.schedule[:MOST_ROWS]:
        j, at = index[name], problem.units.shown_time
        given = [None if column[j] is None else at(column[j]) for column in inputs.values()]
        values = [*given, *([shown(weights[j])] if weights else []), start, end]
        table.add_row(printable(name), *map(as_text, values))
    _caption(table, len(result.schedule))
    return table
