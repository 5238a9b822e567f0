"""`solve`."""

import dataclasses
import warnings
from collections.abc import Callable, Iterable
from functools import partial
from os import PathLike
from typing import Any

from bnc import routes
from bnc.engine.conflicts import lack_of_gap, overloaded, small_conflict, without_gap
from bnc.engine.options import AUTO, BRANCH_AND_CUT, CutPolicy, Plan, make_plan, require_limits
from bnc.engine.run import Run, StoppedError
from bnc.model.clashes import clashes, refuted
from bnc.model.horizon import ending_by
from bnc.model.problem import DUE_OBJECTIVES, Moment, Objective, Problem, written_time
from bnc.model.result import Progress, Result, Solved, StopReason
from bnc.model.schedule import Slot
from bnc.model.units import Exact, Time, shown
from bnc.plugins.discovery import BRANCHING_RULE, CONSTRAINT, HEURISTIC, SEPARATOR, load_all
from bnc.plugins.protocols import BranchingRule, Heuristic, Separator
from bnc.support.clock import catching_ctrl_c
from bnc.support.errors import InputError, InputWarning, PluginError
from bnc.support.jit.compile_events import PASS, observe
from bnc.support.machine import usable_cores
from bnc.support.memory import DEFAULT_LIMIT, TooLargeError
from bnc.windows.time_windows import TimeWindows

# Decimals that make more steps than this for each job are worth a mention.
MANY_STEPS_PER_JOB = 3000


def solve(
    problem: Problem,
    *,
    objective: Objective | None = None,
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
    initial: Iterable[Slot] | None = None,
    replan: Iterable[Slot] | Result | str | PathLike[str] | None = None,
    now: Moment | str | None = None,
    report: str | PathLike[str] | Iterable[str | PathLike[str]] | None = None,
    debug_solution: Iterable[Slot] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find a schedule of least cost, and prove it.

    A limit or Ctrl-C ends the solve early, with the best schedule so far and a true bound.

    Args:
        objective: Replaces the problem's own.
        method: "auto" takes the fastest exact route. "branch-and-cut" leaves the proof to SCIP;
            `cuts`, `branching`, `cut_policy` and `reduce=False` each select it. A heuristic runs
            alone, against a bound that needs no time grid.
        cuts, branching, heuristics: Plug-ins, each a name, "file.py:Class" or an object.
        constraints: Classes like those of `cuts`, but a schedule that one of them cuts is not
            feasible. They need a horizon, or a deadline for every job.
        horizon: No job ends later.
        reduce: False gives the algorithm of van den Akker et al. as published.
        time_limit: Seconds, without start-up and compilation.
        memory_limit: Gigabytes. No model is built that is estimated to need more. The default
            gives way to a lower limit of the control group or the address space.
        gap: Stop once (objective − bound) / |objective| is at most this.
        threads: At most so many share the heavy stages. By default, one for each core that the
            process may use. Where several schedules are optimal, the count can decide which it is.
        initial: A feasible schedule to start from.
        replan, now: An old plan, and the time. Jobs that started before `now` keep their slots, and
            no other starts before it. The rest keep their old order and starts where that costs
            nothing, and `Result.changes` says what moved. The plan may be a file or a data frame.
        report: Files, each .html, .xlsx or .csv, for the `Report` if there is a schedule.
        debug_solution: A known optimum. A plug-in that cuts it off is named in a PluginError.
        on_progress: Called at each new stage, schedule and bound.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"solve needs a bnc.Problem, not {problem!r}; bnc.read opens a file")
    if report is not None:
        others: dict[str, Any] = locals() | {"report": None}
        from bnc.formats.planning import with_reports

        return with_reports(report, problem, replan, partial(solve, **others))
    if objective is not None:
        problem = problem.replace(objective=objective)
    require_limits(time_limit, memory_limit, gap, seed, threads)
    plan = make_plan(method, cuts, branching, heuristics, cut_policy, reduce, reduced_cost_fixing)
    classes = () if constraints is None else load_all(CONSTRAINT, constraints)
    solved = Solved(problem, horizon, has_constraints=bool(classes))
    problem = ending_by(problem, horizon)
    _mention_ignored(problem)
    replanning = None
    if replan is not None or now is not None:
        from bnc.formats.planning import read_now, read_old_plan
        from bnc.planning.replan import Replan

        if initial is not None or debug_solution is not None:
            raise InputError("--replan goes with neither --initial nor --debug-solution")
        replanning = Replan(problem, read_old_plan(replan), read_now(now), solved)
        if replanning.settled is not None:
            return replanning.settled
        problem = replanning.rest.problem
        on_progress = None if on_progress is None else replanning.reporting_to(on_progress)
    elif found := clashes(problem):
        return refuted(found)
    routes.import_methods(plan)

    with catching_ctrl_c() as interrupted:
        run = Run(
            problem,
            time_limit=time_limit,
            memory_limit=memory_limit,
            gap=gap,
            seed=seed,
            threads=usable_cores() if threads is None else int(threads),
            may_shift=plan.has_only_built_ins(),
            may_scale=plan.method == AUTO and debug_solution is None,
            constraints=classes,
            on_progress=on_progress,
            interrupted=interrupted,
        )
        _mention_fine_steps(problem, run)
        run.constraints.mention_steps()
        known = None
        if debug_solution is not None:
            _, known, run.debug_starts = run.given(debug_solution, "debug solution")
        with run.clock.without_compilation():
            if initial is not None:
                run.start_from(run.given(initial, "initial schedule"))
            if replanning is not None:
                replanning.begin(run, routes.old_order_seconds(time_limit))
            result = dataclasses.replace(_finish(plan, run), _solved=solved)
            _mention_uncalled(plan, run)
            if known is not None:
                _compare_with_debug_solution(run, known)
            if result.status == "infeasible":
                at = replanning.rest.written_time if replanning else partial(written_time, problem)
                result = _explained(result, problem, at, run)
                return dataclasses.replace(result, seconds=run.clock.seconds())
            if replanning is not None:
                return replanning.finish(result)
    is_alone = plan.method not in (AUTO, BRANCH_AND_CUT) and result.stats.stopped_by is None
    guarantee = getattr(plan.heuristics[0], "guarantee", None) if is_alone else None
    if guarantee is not None and not (problem.units.is_rounded or problem.fixed_start):
        return dataclasses.replace(
            result, guarantee=run.usage.timed(plan.method, guarantee, problem)
        )
    return result


def _finish(plan: Plan, run: Run) -> Result:
    stopped_by: StopReason | None = None
    try:
        with observe(PASS, run.check_interrupt, lambda: None):
            routes.follow(plan, run)
    except StoppedError as stop:
        stopped_by = stop.reason
    except TooLargeError as error:
        if plan.method == BRANCH_AND_CUT:
            raise InputError(f"too large for the branch-and-cut: {error}") from None
        stopped_by, run.note = "memory-limit", str(error)
    except MemoryError:
        stopped_by, run.note = "memory-limit", "the machine ran out of memory"
    # Only here is the traceback gone, and with it the models that its frames hold.
    return run.result(stopped_by)


def _explained(result: Result, problem: Problem, at: Callable[[Exact], Time], run: Run) -> Result:
    """Say why there is no schedule. `at` gives a time as the user would write it."""
    if (found := without_gap(run.windows)) is not None:
        j, longest = found
        note = lack_of_gap(problem, j, longest * run.windows.units.time, at)
        return dataclasses.replace(result, conflict=(problem.names[j],), note=note)
    if run.constraints and not len(overloaded(run.windows)):
        last = max(
            deadline or 0 for deadline in run.windows.stated.deadline or [run.windows.horizon]
        )
        end = at(last * run.windows.units.time)
        note = f"no schedule that ends by {end} satisfies {run.constraints}"
        return dataclasses.replace(result, note=note)
    return dataclasses.replace(result, conflict=_conflict(run))


def _conflict(run: Run) -> tuple[str, ...]:
    """Jobs that cannot all fit, even without side constraints."""
    plan = make_plan()
    give_up_at = run.clock.seconds() + min(routes.CONFLICT_SECONDS, run.seconds_left)

    def is_infeasible(part: Problem) -> bool | None:
        seconds = give_up_at - run.clock.seconds()
        if seconds <= 0 or run.interrupted.is_set():
            return None
        try:
            trial = Run(
                part,
                time_limit=seconds / 2,
                memory_limit=run.budget.gigabytes,
                may_shift=True,
                may_scale=True,
                interrupted=run.interrupted,
            )
        except InputError:
            # Its wider windows can pass a limit that the whole problem keeps.
            return False
        with trial.clock.without_compilation():
            return _finish(plan, trial).status == "infeasible"

    return tuple(
        small_conflict(
            TimeWindows(run.windows.stated, run.budget) if run.constraints else run.windows,
            is_infeasible,
        )
    )


def _compare_with_debug_solution(run: Run, value: Exact) -> None:
    """A branching rule may drop one optimum, as long as it keeps another."""
    if run.translation.bound(run.bound) > value or (run.proved and run.starts is None):
        culprit = run.debug_suspect or "the solver itself"
        raise PluginError(f"{culprit} cut off the debug solution, which costs {shown(value)}")
    if run.debug_suspect is not None:
        message = f"{run.debug_suspect} cut off the debug solution, but the bound stayed true"
        warnings.warn(message, InputWarning, stacklevel=3)


def _mention_uncalled(plan: Plan, run: Run) -> None:
    reason = f"the {'problem was solved' if run.proved else 'solve ended'} before its turn"
    if plan.has_own_cuts:
        remedy = (
            "; bnc check-cuts tests it" + ", and --no-reduce leaves it more to do" * plan.reduce
        )
        parts = plan.load_parts()
        wanted = [each for each in parts.separators if parts.policy._runs(each, at_root=True)]
        run.usage.mention_uncalled(SEPARATOR, wanted, reason + remedy)
    if plan.has_own_branching:
        run.usage.mention_uncalled(BRANCHING_RULE, [plan.load_parts().branching], reason)
    if plan.has_own_heuristics:
        run.usage.mention_uncalled(HEURISTIC, plan.heuristics, reason)


def _mention_fine_steps(problem: Problem, run: Run) -> None:
    step, steps = problem.units.time, run.windows.horizon
    if step < 1 and not run.constraints and steps > MANY_STEPS_PER_JOB * len(problem):
        message = (
            f"the decimals make a grid of {steps:,} steps, so a proof may be slow or out of reach; "
            "--resolution gives a feasible schedule on coarser steps"
        )
        warnings.warn(message, InputWarning, stacklevel=3)


def _mention_ignored(problem: Problem) -> None:
    objective = problem.objective
    if callable(objective):
        return
    if problem.due is not None and objective not in DUE_OBJECTIVES:
        message = f"the objective {objective} ignores the due dates; try --objective tardiness"
        warnings.warn(message, InputWarning, stacklevel=3)
    if problem.start_costs is not None and objective != "costs":
        warnings.warn(f"the objective {objective} ignores the start costs", InputWarning, 3)
