"""Small runs that between them call every kernel, with each kind of argument."""

import random
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import bnc
from bnc.algorithms import lagrangian, positional, stretches
from bnc.algorithms.capacity.dual import CapacityDual
from bnc.algorithms.lagrangian import setups
from bnc.algorithms.lagrangian.due_order import beam
from bnc.algorithms.lagrangian.due_order.ascent import Ascent
from bnc.algorithms.lagrangian.due_order.best_paths import BestPaths
from bnc.algorithms.lagrangian.due_order.layers import Layers
from bnc.algorithms.lagrangian.machines.dual import ShopDual
from bnc.algorithms.lagrangian.machines.searches import Searches
from bnc.algorithms.lagrangian.rehearsal import rehearse_networks
from bnc.algorithms.lagrangian.setups.tuning import SetupEffort
from bnc.algorithms.min_max.sets.guide import guide_for
from bnc.algorithms.min_max.sets.held_karp import HeldKarp
from bnc.algorithms.min_max.sets.tables import tables_for
from bnc.algorithms.min_max.sets.tuning import SetSearchEffort
from bnc.algorithms.min_max.targets import Targets
from bnc.algorithms.min_max.with_setups import WithSetups
from bnc.engine.grid import build_grid
from bnc.engine.primal.heuristics import Primal
from bnc.engine.run import Run
from bnc.engine.tuning import Tuning
from bnc.lab.generators import costs, paper, release
from bnc.lab.workbench.pool import Pool
from bnc.model.problem import Problem
from bnc.support.errors import without_notes


def rehearse(name: str) -> None:
    with without_notes():
        REHEARSALS[name]()


def _with_due_dates(objective: Any, jobs: int = 12, seed: int = 0) -> Problem:
    problem, draw = release(jobs, 20, 0.5, seed), random.Random(seed)
    due = [int(end + 5 * jobs * draw.random()) for end in problem.r + problem.p]
    return problem.replace(due=due, objective=objective)


def _with_precedence(problem: Problem) -> Problem:
    return problem.replace(after=[problem.names[: j % 2] for j in range(len(problem))])


def _with_setups(problem: Problem) -> Problem:
    jobs, draw = range(len(problem)), random.Random(0)
    return problem.replace(setups=[[int(40 * draw.random()) for _ in jobs] for _ in jobs])


def _first_stages() -> None:
    bnc.solve(paper(20))
    bnc.solve(paper(6), replan=bnc.solve(paper(6)).schedule[1:], now=0)
    for problem in (paper(12), _with_due_dates("earliness-tardiness"), costs(8)):
        bnc.solve(problem, method="local-search")


def _precedence() -> None:
    bnc.solve(_with_precedence(paper(10, 10**6)))
    for objective in ("completion", "tardiness", "max-lateness"):
        bnc.solve(_with_precedence(_with_due_dates(objective)))


def _capacity() -> None:
    run = Run(_with_precedence(_with_due_dates("tardiness")))
    run.offer(np.arange(len(run.problem)))
    CapacityDual(run, Primal(run, ())).improve(0.01)


def _stretches() -> None:
    run = Run(paper(12))
    run.offer(np.arange(len(run.problem)))
    prices = np.zeros(run.windows.horizon + 1)
    stretches.solve(run, prices, run.objective, prove=lambda *_: None, seconds=1)


def _due_order() -> None:
    run = Run(Problem([1, 5, 5], due=[1, 2, 3], objective="tardiness"))
    ascent = Ascent(run, layers := Layers(run.windows, least_row_length=1))
    beam.search(
        BestPaths(layers.network(), ascent.multipliers), ascent.threshold, 1, run.check_limits
    )
    list(ascent.solve(layers.network()))


def _machine_networks() -> None:
    run = Run(_with_due_dates("tardiness").replace(machines=2))
    dual = ShopDual(run, Primal(run, ()), keeps_incumbent=False, breaks_ties=True)
    second = dual.with_arcs(dual.solved(dual.level_one(), most=1), run.budget)
    searches = Searches(dual, dual.solved(second, most=1), [False], run.budget)
    searches.beams(0.0, run.budget).advance(0.0, run.budget)


def _late_jobs() -> None:
    for seed in range(3):
        bnc.solve(_with_due_dates("late-jobs", 40, seed))
    rigid = Problem([3, 3, 4], due=[11] * 3, breaks=[(5, 6)], pausable=[False] * 3)
    bnc.solve(rigid, objective="late-jobs")


def _setups() -> None:
    # Without heuristics and with narrow beams, even this needs its states refined.
    problem = _with_setups(_with_due_dates("tardiness", 14))
    run = Run(_with_precedence(problem), tuning=Tuning(SetupEffort(first_width=1)))
    setups.solve(run, Primal(run, ()))
    bnc.solve(problem)
    run = Run(_with_setups(paper(4)).replace(breaks=[(30, 35)], pausable=[False] * 4))
    run.offer(np.arange(len(run.problem)))
    positional.solve(run, 1.0)


def _batches() -> None:
    problem = _with_due_dates("tardiness").replace(
        family=["a", "b"] * 6, setups={"a": {"b": 9}, "b": {"a": 7}}
    )
    bnc.solve(problem, method="local-search")
    bnc.solve(problem.replace(machines=2), method="local-search")
    # Pairs of close families call for cuts.
    family = [j // 3 for j in range(24)]
    gaps = [[(f != g) + 60 * (f // 2 != g // 2) for g in family] for f in family]
    run = Run(Problem([10] * 24, due=[290] * 24, setups=gaps, objective="tardiness"))
    run.offer(np.arange(24))
    setups.raise_bound(run, Primal(run, ()))


def _min_max() -> None:
    bnc.solve(_with_due_dates("max-lateness", 40))
    for problem in (Problem(paper(30).p), release(30, 20)):
        bnc.solve(_with_setups(problem), objective="makespan")
    # Pairs of near jobs make subtours.
    gaps = [[abs(i * i - j * j) + 5 * (i // 2 != j // 2) for j in range(10)] for i in range(10)]
    run = Run(Problem([1] * 10, setups=gaps, objective="makespan"))
    jobs = (targets := Targets(run)).at(run.objective - 1).by_due_date()
    tables_for(jobs, HeldKarp(run).of(jobs, 0), np.zeros(len(jobs.p)), SetSearchEffort())
    guide_for(jobs, 1)
    WithSetups(run, targets).tour(1, 1)
    run = Run(
        Problem(
            [1] * 4,
            family=["a", "a", "b", "b"],
            setups={"a": {"b": 3}, "b": {"a": 3}},
            objective="makespan",
        )
    )
    WithSetups(run, Targets(run)).size_lots(1)


class _Apart:
    name = "apart"

    def separate(self, point: bnc.Point) -> Iterator[bnc.Cut]:
        for t in point.support.start.tolist():
            if point.x[:3, t : t + 9].sum() > 1.001:
                yield bnc.Cut([(j, t, t + 9) for j in range(3)], rhs=1)


def _side_constraints() -> None:
    run = Run(paper(8).replace(deadline=[80] * 8), constraints=[_Apart()])
    lagrangian.solve(run, Primal(run, ()), None)
    bnc.solve(paper(8), constraints=[_Apart()], horizon=80)


def _cuts() -> None:
    for cuts in ("rhs1", "rhs2", "mod-k", "capacity"):
        bnc.check_cuts(cuts, instances=3)
    bnc.solve(paper(8), method="branch-and-cut")
    run = Run(paper(4))
    grid = build_grid(run.windows, run.budget)
    Pool(run, grid).most_valuable(grid.cost.astype(np.float64), should_search=True)


REHEARSALS: dict[str, Callable[[], None]] = {
    "first-stages": _first_stages,
    "lagrangian": lambda: rehearse_networks(Run(paper(12))),
    "precedence": _precedence,
    "machine-networks": _machine_networks,
    "capacity": _capacity,
    "stretches": _stretches,
    "due-order": _due_order,
    "late-jobs": _late_jobs,
    "set-ups": _setups,
    "batches": _batches,
    "min-max": _min_max,
    "cuts": _cuts,
    "side-constraints": _side_constraints,
}
