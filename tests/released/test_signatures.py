"""Each released parameter keeps its name, place and default. A new one must be optional."""

import inspect
from functools import reduce
from math import inf

import pytest

import bnc

READING = (
    "objective=None, unit=None, start=None, resolution=None, encoding=None, decimal=None, "
    "date_order=None, format='table', instance=None, due_fraction=None, column=None, sheet=None, "
    "dates=None, day_end=None, shifts=None, breaks=None, setups=None, replan=None, "
    "then=None, setup_costs=None, setup_after_release=None"
)
SIGNATURES = {
    "BranchingRule.branch": "self, point",
    "Changes": "*, now, started, moved, added, dropped",
    "Costs": "pivot, early, late, penalty, table",
    "Cut": "terms, rhs, sense='<='",
    "Cut.diagram": "self, point",
    "CutPolicy": "*, scheme='R12T12', forcing='tree', delete_after=50, max_cuts=None, "
    "max_rounds=None, frequency=1",
    "Guarantee": "factor, in_expectation=False",
    "Heuristic.propose": "self, point",
    "OnlineScheduler": "*, alpha=None, seed=None",
    "OnlineScheduler.add": "self, name, p, w=1",
    "OnlineScheduler.advance": "self, time",
    "OnlineScheduler.finish": "self",
    "OpenShopResult": "*, status, objective, bound, tolerance, seconds, schedule, method",
    "Operation": "job, machine, start, end",
    "Point": "problem, support=None, *, starts=None, depth=0, seed=0, effort=inf",
    "Problem": "p, r=None, w=None, *, names=None, due=None, deadline=None, earliness_weight=None, "
    "after=None, start_costs=None, objective=None, rising_from=None, unit=None, start=None, "
    "resolution=None, shifts=None, breaks=None, pausable=None, family=None, setups=None, "
    "initial_setups=None, setup=None, fixed_start=None, then=None, skip_cost=None, "
    "setup_costs=None, initial_setup_costs=None, setup_after_release=False",
    "Problem.replace": "self, **changes",
    "Report": "subject, schedule=None, *, constraints=None, horizon=None",
    "Report.plot": "self, file, *, convergence=()",
    "Report.save": "self, file",
    "Report.to_frame": "self",
    "Result": "*, objective, bound, seconds, status, schedule, stats, conflict=(), guarantee=None, "
    "note=None, changes=None",
    "Result.to_frame": "self",
    "Separator.separate": "self, point",
    "Slot": "job, start, end",
    "Starts": "times",
    "Stats": "*, nodes, cuts, finished_by, stopped_by, stage_seconds, plugins",
    "Support": "job, start, value",
    "bound": "problem, relaxation='lp', *, cuts=None, memory_limit=4.0",
    "check": "problem, schedule, *, constraints=None, horizon=None",
    "check_cuts": "cuts, *, on=None, jobs=None, objective=None, instances=None, seed=0, "
    "time_limit=30.0, memory_limit=4.0",
    "inner_kernel": "function",
    "kernel": "function",
    "kernel_part": "function",
    "open_shop": "w, machines, cost='linear', *, names=None, due=None, rate=None, "
    "preemptive=False, parallel=False, tolerance=1e-6",
    "read": f"source, *, {READING}",
    "read_schedule": "file, *, date_order=None, decimal=None, encoding=None",
    "relaxed_completions": "problem, relaxation",
    "solve": "problem, *, objective=None, method='auto', cuts=None, branching=None, "
    "heuristics=None, cut_policy=None, reduce=True, reduced_cost_fixing=True, time_limit=None, "
    "memory_limit=4.0, gap=0.0, seed=0, initial=None, debug_solution=None, on_progress=None, "
    "constraints=None, horizon=None, threads=None, replan=None, now=None, report=None",
    "relaxations.Density": "c",
    "relaxations.Density.on": "self, low, high",
    "relaxations.Density.quantile": "self, uniform",
    "relaxations.HalfIntegral": "bound, before",
    "relaxations.HalfIntegral.blocks": "self",
    "relaxations.Pieces": "job, start, end",
    "relaxations.Pieces.shares": "self, problem",
    "relaxations.alpha_conversion": "problem, alpha",
    "relaxations.alpha_order": "problem, alpha",
    "relaxations.alpha_points": "problem, alpha",
    "relaxations.canonical_decomposition": "problem, jobs",
    "relaxations.defines_facet": "problem, jobs",
    "relaxations.exchanged": "problem",
    "relaxations.g": "problem, jobs",
    "relaxations.greedy_optimum": "problem",
    "relaxations.half_integral": "problem",
    "relaxations.k": "problem, jobs",
    "relaxations.lp_schedule": "problem",
    "relaxations.mean_busy_times": "problem",
    "relaxations.most_violated": "problem, completions",
    "relaxations.most_violated_mirrored": "problem, completions",
    "relaxations.preemptive_bound": "problem",
    "relaxations.ratio_ranks": "problem",
    "relaxations.unit_time_optimum": "problem",
}
OTHER_NAMES = (
    *("CutReport", "InputError", "InputWarning", "PluginError", "Progress", "ScheduleError"),
    *("relaxations.COMMON_ALPHA", "relaxations.INDEPENDENT_ALPHAS"),
)


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_released_call_still_binds(name):
    released = inspect.signature(eval(f"lambda {SIGNATURES[name]}: 0", {"inf": inf})).parameters
    today = inspect.signature(reduce(getattr, name.split("."), bnc)).parameters
    for place, old in enumerate(released.values()):
        new = today[old.name]
        assert old.default is old.empty or new.default == old.default
        if old.kind is old.POSITIONAL_OR_KEYWORD:
            assert (list(today).index(old.name), new.kind) == (place, old.kind)
    assert all(new.default is not new.empty for new in today.values() if new.name not in released)


def test_a_star_import_brings_every_released_name():
    top, relaxations = {}, {}
    exec("from bnc import *", top)
    exec("from bnc.relaxations import *", relaxations)
    for name in (*SIGNATURES, *OTHER_NAMES):
        first, *rest = name.split(".")
        assert first in top and first in dir(bnc)
        assert first != "relaxations" or rest[0] in relaxations


def test_the_errors_keep_their_bases():
    assert issubclass(bnc.InputError, ValueError) and issubclass(bnc.ScheduleError, ValueError)
    assert issubclass(bnc.InputWarning, UserWarning) and issubclass(bnc.PluginError, Exception)
