"""One solve: check the problem, follow a route, and explain the outcome."""

import dataclasses
import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

from bnc import routes
from bnc.engine.clashes import clashes, refuted
from bnc.engine.conflicts import Shrinking, lack_of_gap, overloaded, small_conflict, without_gap
from bnc.engine.options import AUTO, BRANCH_AND_CUT, Plan, make_plan
from bnc.engine.run import Run, StoppedError
from bnc.engine.tuning import DEFAULT_TUNING, Tuning
from bnc.model.constraints.horizon import ending_by
from bnc.model.problem import DUE_OBJECTIVES, Moment, Problem
from bnc.model.problem.clock import written_time
from bnc.model.result import Progress, Result, Solved, StopReason
from bnc.model.schedule import Slot
from bnc.model.units import Exact, Time, shown
from bnc.plugins.discovery import BRANCHING_RULE, HEURISTIC, SEPARATOR
from bnc.plugins.protocols import Separator
from bnc.routes.budgets import Budgets
from bnc.support.clock import catching_ctrl_c
from bnc.support.errors import InputError, InputWarning, PluginError
from bnc.support.jit.compile_events import PASS, observe
from bnc.support.machine import usable_cores
from bnc.support.memory import DEFAULT_LIMIT, TooLargeError
from bnc.windows.time_windows import TimeWindows

# Decimals that make more steps than this for each job are worth a mention.
MANY_STEPS_PER_JOB = 3000


class Options(NamedTuple):
    """The arguments of `bnc.solve`, checked and with their plug-ins loaded."""

    plan: Plan
    constraints: Sequence[Separator] = ()
    horizon: Moment | None = None
    time_limit: float | None = None
    memory_limit: float = DEFAULT_LIMIT
    gap: float = 0.0
    seed: int = 0
    threads: int | None = None
    initial: Iterable[Slot] | None = None
    debug_solution: Iterable[Slot] | None = None
    on_progress: Callable[[Progress], None] | None = None
    tuning: Tuning = DEFAULT_TUNING


def solve(problem: Problem, options: Options, replan: Any = None, now: Any = None) -> Result:
    plan, initial, debug_solution = options.plan, options.initial, options.debug_solution
    on_progress, horizon = options.on_progress, options.horizon
    solved = Solved(problem, horizon, has_constraints=bool(options.constraints))
    problem = ending_by(problem, horizon)
    _mention_ignored(problem)
    replanning = None
    if replan is not None or now is not None:
        from bnc.formats.schedules import read_now, read_old_plan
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
            time_limit=options.time_limit,
            memory_limit=options.memory_limit,
            gap=options.gap,
            seed=options.seed,
            threads=usable_cores() if options.threads is None else int(options.threads),
            may_shift=plan.has_only_built_ins(),
            may_scale=plan.method == AUTO and debug_solution is None,
            constraints=options.constraints,
            on_progress=on_progress,
            interrupted=interrupted,
            tuning=options.tuning,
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
                replanning.begin(run, options.time_limit)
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
    give_up_at = run.clock.seconds() + min(run.tuning[Budgets].conflict, run.seconds_left)

    def is_infeasible(part: Problem) -> bool | None:
        seconds = give_up_at - run.clock.seconds()
        if seconds <= 0 or run.interrupted.is_set():
            return None
        try:
            trial = run.sub_solve(part, seconds=seconds / 2, may_translate=True)
        except InputError:
            # Its wider windows can pass a limit that the whole problem keeps.
            return False
        return _finish(plan, trial).status == "infeasible"

    return tuple(
        small_conflict(
            TimeWindows(run.windows.stated, run.budget) if run.constraints else run.windows,
            is_infeasible,
            run.tuning[Shrinking],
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
