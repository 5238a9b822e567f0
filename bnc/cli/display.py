"""What a solve shows on a terminal."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.live import Live
from rich.spinner import Spinner
from rich.table import Table
from rich.text import Text

from bnc import compilation
from bnc.openshop.check import Operation
from bnc.openshop.shop import OpenShopResult
from bnc.problem import Problem
from bnc.result import Progress, Result

MOST_ROWS, MOST_NAMES = 300, 20
STOP_REASONS = {
    "time-limit": "the time limit was reached",
    "gap-limit": "the gap is within the limit",
    "memory-limit": "a proof would not fit in memory",
    "precision-limit": "the costs are too large for SCIP to compare exactly",
    "interrupt": "interrupted",
}


def plain_console(stderr: bool = False) -> Console:
    """A console that prints text as it is: a job's name may look like markup."""
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


@contextmanager
def compile_notice(console: Console) -> Iterator[None]:
    """Say that kernels are being compiled, the first time that this installation does it."""
    has_looked = False

    def started() -> None:
        nonlocal has_looked
        if not has_looked:
            has_looked = True
            if compilation.is_first_run():
                console.print("First run: compiling for this machine. Later runs start at once.")

    with compilation.observe("numba:compile", started, lambda: None):
        yield


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None] | None]:
    """A callback that keeps one line of progress up to date, if standard error is a terminal."""
    console = plain_console(stderr=True)
    spinner = Spinner("dots", "starting")
    latest: list[tuple[Progress, float]] = []

    def note(progress: Progress) -> None:
        latest[:] = [(progress, time.perf_counter())]

    def render() -> Spinner:
        for progress, noted_at in latest:
            seconds = progress.seconds + time.perf_counter() - noted_at
            spinner.update(text=Text(f"{progress.stage}  {_standing(progress)}  {seconds:.1f} s"))
        return spinner

    with compile_notice(console):
        if not console.is_terminal:
            yield None
            return
        with Live(console=console, get_renderable=render, transient=True, redirect_stdout=False):
            yield note


def show_result(file: str, problem: Problem, result: Result) -> None:
    console = plain_console()
    console.print(_schedule_table(problem, result))
    status = Text(result.status, "bold green" if result.status == "optimal" else "bold yellow")
    summary = f"  {_standing(result)}  {result.seconds:.2f} s"
    console.print(Text.assemble(f"{file}: ", status, summary), soft_wrap=True)
    stats = result.stats
    if stats.nodes:
        cuts = ", ".join(f"{count:,} {name}" for name, count in stats.cuts.items()) or "none"
        console.print(f"Nodes: {stats.nodes:,}. Cuts: {cuts}.")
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
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in ("job", "end", "machine: from-to"):
        table.add_column(heading, justify="right" if heading == "end" else "left", overflow="fold")
    for job, route in sorted(routes.items(), key=lambda item: item[1][-1].end)[:MOST_ROWS]:
        visits = "  ".join(f"M{machine}:{start:g}-{end:g}" for _, machine, start, end in route)
        table.add_row(job, f"{route[-1].end:g}", visits)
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


def why_no_schedule(problem: Problem, result: Result) -> str:
    if result.status == "unknown":
        stopped_by = result.stats.stopped_by
        reason = STOP_REASONS[stopped_by] if stopped_by else "this heuristic missed a constraint"
        return f"no schedule was found: {result.note or reason}"
    names = ", ".join(map(repr, result.conflict[:MOST_NAMES]))
    if len(result.conflict) > MOST_NAMES:
        names += f" and {len(result.conflict) - MOST_NAMES:,} more"
    what = f"jobs {names} cannot all fit" if len(result.conflict) > 1 else f"job {names} cannot fit"
    hint = " A deadline is hard: for soft dates, use `due` and --objective tardiness."
    return f"infeasible: {what}.{hint if problem.deadline else ''}"


def _standing(state: Progress | Result) -> str:
    if state.gap is None:
        return "no schedule" + ("" if state.bound is None else f"  bound {state.bound:,}")
    return f"objective {state.objective:,}  bound {state.bound:,}  gap {100 * state.gap:.3g}%"


def _schedule_table(problem: Problem, result: Result) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    table.add_column("job", overflow="fold")
    given = {"release": problem.r, "due": problem.due, "deadline": problem.deadline}
    inputs = {name: column for name, column in given.items() if column is not None}
    if problem.objective != "costs":
        inputs["weight"] = problem.w
    for heading in (*inputs, "start", "end"):
        table.add_column(heading, justify="right", overflow="fold")
    index = {name: j for j, name in enumerate(problem.names)}
    for name, start, end in result.schedule[:MOST_ROWS]:
        numbers = [*(column[index[name]] for column in inputs.values()), start, end]
        table.add_row(name, *("" if number is None else str(number) for number in numbers))
    _caption(table, len(result.schedule))
    return table
