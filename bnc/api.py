"""`solve` as programs call it: it checks its arguments, and adds replanning and reports."""

from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from bnc import solver
from bnc.engine.options import AUTO, CutPolicy, make_plan, require_limits
from bnc.model.objective import StatedObjective
from bnc.model.problem import Moment, Problem
from bnc.model.result import Progress, Result
from bnc.model.schedule import Slot, listed_slots
from bnc.model.source import notes_on
from bnc.plugins.discovery import CONSTRAINT, load_all
from bnc.plugins.protocols import BranchingRule, Heuristic, Separator
from bnc.support.errors import InputError, WriteError, collected_notes, warn
from bnc.support.memory import DEFAULT_LIMIT

GivenPlan = Iterable[Slot] | Result | str | PathLike[str]


def solve(
    problem: Problem,
    *,
    objective: StatedObjective | None = None,
    then: str | Iterable[str] | None = None,
    method: str | Heuristic = AUTO,
    cuts: str | Iterable[str | Separator] | None = None,
    branching: str | BranchingRule | None = None,
    heuristics: str | Iterable[str | Heuristic] | None = None,
    constraints: str | Iterable[str | Separator] | None = None,
    horizon: Moment | None = None,
    cut_policy: CutPolicy | None = None,
    reduce: bool = True,
    reduced_cost_fixing: bool = True,
    time_limit: float | None = None,
    memory_limit: float = DEFAULT_LIMIT,
    gap: float = 0.0,
    seed: int = 0,
    threads: int | None = None,
    initial: GivenPlan | None = None,
    replan: GivenPlan | None = None,
    now: Moment | str | None = None,
    freeze: Moment | str | None = None,
    keep_order: bool = False,
    report: str | PathLike[str] | Iterable[str | PathLike[str]] | None = None,
    debug_solution: GivenPlan | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find a schedule of least cost, and prove it.

    A limit or Ctrl-C ends the solve early, with the best schedule so far and a true bound.

    Args:
        objective, then: These replace the problem's own.
        method: "auto" takes the fastest exact route. "branch-and-cut" leaves the proof to SCIP;
            `cuts`, `branching`, `cut_policy` and `reduce=False` each select it. A heuristic runs
            alone, against a bound that needs no time grid.
        cuts, branching, heuristics: Plug-ins, each a name, "file.py:Class" or an object.
        constraints: Classes like those of `cuts`, but a schedule that one of them cuts is not
            feasible. They need a horizon, or a deadline for every job.
        horizon: No job ends later.
        reduce: False gives the algorithm of van den Akker et al. as published.
        time_limit: Seconds, without start-up and compilation. Without one, an order book ends
            within a minute.
        memory_limit: Gigabytes. No model is built that is estimated to need more. The default
            gives way to a lower limit of the control group or the address space.
        gap: Stop once (objective − bound) / |objective| is at most this.
        threads: At most so many share the heavy stages. By default, one for each core that the
            process may use. Where several schedules are optimal, the count can decide which it is.
        initial: A feasible schedule to start from: slots, a result, a file or a data frame.
        replan, now: An old plan, in any of those forms, and the time. Where the problem makes that
            plan impossible, its jobs are pushed later in their old order. Those that then start
            before `now` stay, and no other starts before it. The rest keep their old order and
            starts where that costs nothing, and `Result.changes` says what moved. If the problem
            has a record, that says what has started, and `now` needs no old plan.
        freeze: Jobs that the old plan starts before this time keep their slots and machines.
        keep_order: The old plan's jobs keep their machines and their order, and only new jobs are
            placed freely. With this or `freeze`, "optimal" is among such plans.
        report: Files, each .html, .xlsx or .csv, for the `Report` if there is a schedule.
        debug_solution: A known optimum, in any of those forms. A plug-in that cuts it off is
            named in a PluginError.
        on_progress: Called at each new stage, schedule and bound.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"solve needs a bnc.Problem, not {problem!r}; bnc.read opens a file")
    report_paths = [] if report is None else _report_paths(report, problem, replan)
    goals = {"objective": objective, "then": then}
    if stated := {name: goal for name, goal in goals.items() if goal is not None}:
        problem = problem.replace(**stated)
    require_limits(time_limit, memory_limit, gap, seed, threads)
    plan = make_plan(method, cuts, branching, heuristics, cut_policy, reduce, reduced_cost_fixing)
    classes = () if constraints is None else load_all(CONSTRAINT, constraints)
    options = solver.Options(
        plan=plan,
        constraints=classes,
        horizon=horizon,
        time_limit=time_limit,
        memory_limit=memory_limit,
        gap=gap,
        seed=seed,
        threads=threads,
        initial=_slots(initial, "the initial schedule"),
        debug_solution=_slots(debug_solution, "the debug solution"),
        on_progress=on_progress,
    )
    if replan is None and (freeze is not None or keep_order):
        raise InputError("--freeze and --keep-order keep a part of the old plan, so give --replan")
    with collected_notes() as notes:
        if replan is None and now is None:
            result = solver.solve(problem, options)
        else:
            result = _replanned(problem, replan, now, options, freeze, keep_order)
    result = result._with_notes([*notes_on(replan), *notes])
    if report_paths and result.objective is not None:
        _save_reports(result, report_paths)
    return result


# These import what they need, so that a plain solve does not wait for readers and reports.


def _slots(plan: GivenPlan | None, what: str) -> list[Slot] | None:
    if plan is None:
        return None
    if isinstance(plan, Result):
        return list(plan.schedule)
    if not isinstance(plan, list | tuple):
        from bnc.formats.schedules import read_old_plan

        plan = read_old_plan(plan)
    return listed_slots(plan, what)


def _replanned(
    problem: Problem,
    old_plan: Any,
    now: Any,
    options: solver.Options,
    freeze: Any,
    keep_order: bool,
) -> Result:
    from bnc.formats.schedules import read_now, read_old_plan
    from bnc.planning.replan import replan

    if options.initial is not None or options.debug_solution is not None:
        raise InputError("--replan goes with neither --initial nor --debug-solution")
    until = read_now(freeze, option="--freeze")
    old = read_old_plan(old_plan)
    return replan(problem, old, read_now(now), options, until, keep_order)


def _report_paths(files: Any, problem: Problem, old_plan: Any) -> list[Path]:
    """A bad name fails before the solve."""
    from bnc.formats.cells.sources import is_path
    from bnc.report.targets import require_report, require_room, spare_input

    names = list(files) if isinstance(files, Iterable) and not is_path(files) else [files]
    if not all(isinstance(name, str | PathLike) for name in names):
        raise InputError(f"report needs a file's name, or a list of them, not {files!r}")
    for path in (paths := list(map(Path, names))):
        require_report(path, old_plan if is_path(old_plan) else None)
        require_room(path, len(problem))
        spare_input(path, problem)
    return paths


def _save_reports(result: Result, paths: list[Path]) -> None:
    """A full disk does not cost the result."""
    from bnc.report.report import Report

    report = Report(result)
    for path in paths:
        try:
            report.save(path)
        except WriteError as error:
            warn(str(error))
