"""The seconds that each stage gets, and the figures that decide which stages run."""

import math
from typing import NamedTuple

from bnc.algorithms.late_jobs import relaxes_little
from bnc.algorithms.min_max.rounds import Rounds
from bnc.engine.run import Run
from bnc.routes.sizes import cells, grid_fits, has_rival_of_grid, only_scip_knows_the_setups, work


class Budgets(NamedTuple):
    """Seconds are estimates for one core. A cell is one job at one time of the grid."""

    few_jobs: int = 200
    """With more, a search over sets of jobs seldom finishes."""
    many_jobs: int = 400
    """With so many, the warm start may be all that there is time for."""
    first_schedule_per_cell: float = 5e-9
    """A small part of the time that the Lagrangian method will take."""
    first_with_rules_per_triple: float = 3e-6
    most_first_with_rules: float = 0.5
    """In its place under side constraints: for each three jobs, and in all."""
    machines_per_triple: float = 2e-6
    most_first_on_machines: float = 3.0
    """For the heuristics on several machines, ahead of a bound: for each three jobs, and in all."""
    first_share: float = 0.3
    """They get no more than this share of the time left."""
    best_first: float = 6e-3
    best_first_per_cell: float = 2e-8
    """Together about a sixth of that time."""
    unnoticed: float = 0.02
    """A best-first search this short goes ahead of the heuristics."""
    brief_best_first: float = 0.5
    """Its most where there are more than `few_jobs`, or the grid does not fit."""
    most_best_first_jobs: int = 2000
    most_linear_ordering_jobs: int = 500
    """The minimum cut cannot be interrupted, and takes about a second at this size."""
    late_jobs: float = 60.0
    """Without a time limit. With one, that search gets all of it: no later stage does better."""
    late_jobs_before_grid: float = 1.0
    late_jobs_per_cell: float = 3e-6
    """Together its time where its relaxation can be weak, so that the grid may do better."""
    late_jobs_share: float = 0.4
    """It then gets no more than this share of the time that it would have alone."""
    positional_per_cell: float = 3e-8
    most_positional: float = 1.0

    large_grid_cells: int = 10**7
    """From here on a warm start, of the capacity dual and the local search, precedes the grid."""
    ample_per_cell: float = 2e-6
    """With this much time, Σ w·C with release dates does as well without it."""
    warm_start_per_cell: float = 2e-8
    most_warm_start: float = 2.0
    rival_factor: float = 4
    """It is so many times as long where it may beat the grid to the proof."""
    many_jobs_per_cell: float = 2e-7
    most_for_many_jobs: float = 15.0
    least_per_cell: float = 2e-7
    """With less time left, the Lagrangian method would not get past building a large grid."""

    stretches_from_jobs: int = 600
    """With fewer, the bound over stretches would only delay a proof."""
    before_stretches: float = 6.3
    """It comes after so much of the warm start, for it needs only rough prices."""
    stretches_per_cell: float = 9e-8
    """It needs so much time left after that, of which it takes about a third. Else the dual, which
    is slow to settle on such a grid, gains more by going on."""
    opening_share: float = 0.65
    most_opening: float = 15.0
    """For solving its first stretch: of the time left, and at most."""
    after_opening: float = 1.0
    """For the beam search that goes on from there."""

    turn_lengths: tuple[float, float] = (0.1, 4.0)
    """A dual and the heuristics take turns, which double from the first length to the second."""
    dual_share: float = 0.7
    dual_share_with_setups: float = 0.25
    """There schedules are slow to improve, and the dual's bound cannot come close."""
    setup_turns_per_job: float = 0.02
    due_order_per_arc: float = 1e-7
    """The due-order relaxation does not begin with less time."""
    most_due_order_arcs: float = 8e8
    """No sweep of its network can be interrupted."""
    first_multipliers_per_arc: float = 6e-9
    """For the capacity dual ahead of it, unless the grid is the better hope."""
    due_order_share: float = 0.25
    """Of the time left, ahead of the coarse grids, which can prove nothing."""

    coarse_cells: tuple[float, ...] = (2e5, 1.5e6, 6e6, 2.5e7, 1e8)
    """The sizes of the coarse grids, which follow if the true one is too large."""
    most_unlimited_coarse_cells: float = 6e6
    unlimited_coarse_gigabytes: float = 1.0
    """These two hold without a time limit, and the second for the folded problem too."""
    function_grids: int = 2
    """A cost function is called for each cell, so it gets only the first few sizes."""
    least_coarse_length: int = 10
    """In steps, of the mean job. On a coarser grid the bound is of no use."""
    share_of_time_left: float = 0.7
    """For each coarse grid, and for the search without a grid that is the last hope."""
    last_hope: float = 30.0
    """For that search without a time limit."""
    share_of_patience: float = 0.5
    """The most that it, or the search for late jobs, may take of an order book's seconds."""
    few_jobs_with_setups: int = 40
    """With more, its seconds shrink fast."""

    pooled_share: float = 0.2
    most_pooled: float = 5.0
    """For the capacity dual of several machines: of the time left, and at most."""
    pooled_turn: float = 0.25
    """It is asked whether it is over after each such turn."""
    least_tree: float = 0.05
    tree_cells: int = 3000
    """On several machines, the tree of the families first gets so long, or a second for a grid of
    so many cells. That grows with the square of the cells, as the time of SCIP after it does."""
    tree_share: float = 0.3
    """Its share of the time left, with more than `quick_jobs_with_setups`."""

    quick_jobs_with_setups: int = 70
    """With more, the stored network may stay under the bound of the folded problem."""
    slight_setups: float = 0.02
    """If folding spares the best schedule no more of its time, that bound comes first."""
    folded_trial_per_job: float = 2e-4
    """For the heuristics, to see whether it can be higher than the present one."""
    folded_share: float = 0.25
    """Of the time left, for solving the folded problem."""

    without_rules_share: float = 0.4
    """Of the time left, for solving the problem without its side constraints."""

    node_per_column: float = 5e-7
    """For the heuristics at a node of the branch-and-cut: a small part of the time of an LP."""
    most_left_columns: int = 50_000
    """With more, SCIP seldom gets past the root of what the label search leaves."""
    unlimited_node_columns: int = 10**7
    """Without a time limit, SCIP then gets nodes of so many columns in all."""

    conflict: float = 10.0
    """After a proof of infeasibility, for shrinking the set of jobs that cannot all fit."""


def first_schedule(run: Run) -> float:
    if run.constraints:
        budgets = run.tuning[Budgets]
        seconds = len(run.problem) ** 3 * budgets.first_with_rules_per_triple
        return min(seconds, budgets.most_first_with_rules)
    return cells(run) * run.tuning[Budgets].first_schedule_per_cell if grid_fits(run) else math.inf


def none(_: Run) -> float:
    """The heuristics still take their least effort."""
    return 0.0


def first_on_machines(run: Run) -> float:
    budgets = run.tuning[Budgets]
    most = min(budgets.most_first_on_machines, budgets.first_share * run.seconds_left)
    return min(len(run.problem) ** 3 * budgets.machines_per_triple, most)


def first_round(run: Run) -> float:
    return run.tuning[Rounds].first_seconds


def best_first(run: Run) -> float:
    budgets = run.tuning[Budgets]
    seconds = budgets.best_first + cells(run) * budgets.best_first_per_cell
    is_promising = len(run.problem) <= budgets.few_jobs and grid_fits(run)
    return seconds if is_promising else min(seconds, budgets.brief_best_first)


def late_jobs(run: Run) -> float:
    if relaxes_little(run):
        return late_jobs_alone(run)
    budgets = run.tuning[Budgets]
    seconds = budgets.late_jobs_before_grid + cells(run) * budgets.late_jobs_per_cell
    return min(seconds, budgets.late_jobs_share * min(run.seconds_left, late_jobs_alone(run)))


def late_jobs_alone(run: Run) -> float:
    budgets = run.tuning[Budgets]
    seconds = min(budgets.late_jobs, budgets.share_of_patience * run.patience)
    return seconds if math.isinf(run.seconds_left) else math.inf


def positional(run: Run) -> float:
    budgets = run.tuning[Budgets]
    if only_scip_knows_the_setups(run):
        return budgets.most_positional
    return min(cells(run) * budgets.positional_per_cell, budgets.most_positional)


def warm_start(run: Run) -> float:
    budgets = run.tuning[Budgets]
    if len(run.problem) >= budgets.many_jobs:
        return min(work(run) * budgets.many_jobs_per_cell, budgets.most_for_many_jobs)
    factor = budgets.rival_factor if has_rival_of_grid(run) else 1
    return factor * min(work(run) * budgets.warm_start_per_cell, budgets.most_warm_start)


def due_order(run: Run) -> float:
    budgets = run.tuning[Budgets]
    return min(budgets.due_order_share * run.seconds_to_plan_for, budgets.last_hope)


def folded(run: Run) -> float:
    budgets = run.tuning[Budgets]
    seconds = budgets.folded_share * run.seconds_to_plan_for
    return min(seconds, budgets.last_hope) if math.isinf(run.seconds_left) else seconds


def without_rules(run: Run) -> float:
    budgets = run.tuning[Budgets]
    seconds = budgets.without_rules_share * run.seconds_left
    return budgets.last_hope if math.isinf(seconds) else seconds


def setup_turns(run: Run) -> float:
    budgets = run.tuning[Budgets]
    return min(budgets.setup_turns_per_job * len(run.problem), budgets.most_for_many_jobs)


def family_tree(run: Run) -> float:
    """With many jobs, the plans gain more than the tree does."""
    budgets, seconds = run.tuning[Budgets], run.seconds_to_plan_for
    if math.isinf(run.seconds_left):
        seconds = min(budgets.last_hope, budgets.share_of_patience * run.patience)
    return seconds * (
        budgets.tree_share if len(run.problem) > budgets.quick_jobs_with_setups else 1
    )


def tree_before_scip(run: Run) -> float:
    budgets = run.tuning[Budgets]
    return max((cells(run) / budgets.tree_cells) ** 2, budgets.least_tree)


def pooled_dual(run: Run) -> float:
    budgets = run.tuning[Budgets]
    return min(budgets.pooled_share * run.seconds_to_plan_for, budgets.most_pooled)


def last_plans(run: Run) -> float:
    """Until the time limit, if there is one."""
    return setup_turns(run) if math.isinf(run.seconds_left) else math.inf


def coarse_grid(run: Run) -> float:
    return run.tuning[Budgets].share_of_time_left * max(run.seconds_left, 0)


def last_hope(run: Run) -> float:
    budgets = run.tuning[Budgets]
    unlimited = min(budgets.last_hope, budgets.share_of_patience * run.patience)
    seconds = unlimited if math.isinf(run.seconds_left) else coarse_grid(run)
    if "setups" in run.features:
        seconds *= min(budgets.few_jobs_with_setups / len(run.problem), 1) ** 2
    return seconds
