"""Warnings about what will not have the effect that the user may expect."""

from bnc.engine.options import Plan
from bnc.engine.run import Run
from bnc.model.objective import goals_of
from bnc.model.problem import Problem
from bnc.plugins.discovery import BRANCHING_RULE, HEURISTIC, SEPARATOR
from bnc.support.errors import warn

# Decimals that make more steps than this for each job are worth a mention.
MANY_STEPS_PER_JOB = 3000


def mention_ignored(problem: Problem) -> None:
    goals, name = goals_of(problem), problem.objective
    counted = {term.name for goal in goals for term in goal.terms}
    if goals[0].function is None:
        if problem.due is not None and not any(goal.needs_due_dates for goal in goals):
            warn(f"the objective {name} ignores the due dates; try --objective tardiness")
        if problem.start_costs is not None and not goals[0].has_listed_costs:
            warn(f"the objective {name} ignores the start costs")
    if problem.skip_cost and "skip-cost" not in counted:
        warn(f"the objective {name} ignores the skip costs, so every job runs")
    if (problem.setup_costs or problem.initial_setup_costs) and "setup-cost" not in counted:
        warn(f"the objective {name} ignores the set-up costs; try --then setup-cost")


def mention_fine_steps(run: Run) -> None:
    """An order book gets a good plan without a grid, which coarser steps would only spoil."""
    problem, steps = run.translation.stated, run.windows.horizon
    may_be_coarser = problem.units.time < 1 and not (run.constraints or run.is_order_book)
    if may_be_coarser and steps > MANY_STEPS_PER_JOB * len(problem):
        warn(
            f"the decimals make a grid of {steps:,} steps, so a proof may be slow or out of reach; "
            "--resolution gives a feasible schedule on coarser steps"
        )


def mention_uncalled(run: Run, plan: Plan) -> None:
    """Of the plug-ins that the user has chosen."""
    reason = f"the {'problem was solved' if run.proved else 'solve ended'} before its turn"
    if plan.has_own_cuts:
        remedy = "; bnc check-cuts tests it"
        if plan.reduce:
            remedy += ", and --no-reduce leaves it more to do"
        parts = plan.load_parts()
        wanted = [each for each in parts.separators if parts.policy._runs(each, at_root=True)]
        run.usage.mention_uncalled(SEPARATOR, wanted, reason + remedy)
    if plan.has_own_branching:
        run.usage.mention_uncalled(BRANCHING_RULE, [plan.load_parts().branching], reason)
    if plan.has_own_heuristics:
        run.usage.mention_uncalled(HEURISTIC, plan.heuristics, reason)
