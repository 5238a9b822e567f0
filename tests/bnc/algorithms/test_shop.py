"""The general methods with breaks, set-ups and min-max objectives, against brute force."""

from collections import Counter
from functools import cache

import pyscipopt
import pytest
from oracles import shop_optimum
from samples import KINDS, SHOP_KINDS, shop_problem
from tunings import POSITIONAL_ONLY, WEAK_BOUNDS, solve

import bnc
from bnc.algorithms.branch_and_cut.export import model_file
from bnc.algorithms.coarse_grid.coarsening import coarsened
from bnc.algorithms.lagrangian.network.costs import network_costs
from bnc.algorithms.lagrangian.network.partial_order import OrderTuning
from bnc.engine.grid import build_grid
from bnc.engine.run import Run
from bnc.engine.tuning import Tuning
from bnc.windows.time_windows import CostTables

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")


@cache
def case(seed, kind, **chances):
    problem = shop_problem(seed, kind, **chances)
    return problem, shop_optimum(problem)


def last_stage(problem, best, *records, **options):
    result = solve(problem, *records, **options)
    status = "infeasible" if best is None else "optimal"
    assert (result.status, result.objective, result.bound) == (status, best, best), options
    return result.stats.finished_by


@pytest.mark.parametrize("listed_cells", [0, 10**6])
def test_the_lagrangian_method_with_breaks(listed_cells):
    records = *WEAK_BOUNDS, CostTables(most_wall_clock_cells=listed_cells)
    cases = [case(seed, kind, breaks=1, setups=0) for kind in KINDS for seed in range(5)]
    stages = Counter(last_stage(*each, *records, heuristics="none") for each in cases)
    assert stages["label-search"] > 10


@pytest.mark.parametrize(
    "fields",
    [
        # The second fits before the break only if it goes first.
        {"pausable": [True, False], "breaks": [(3, 4)]},
        # Both are due at the same working time, and the second sooner on the wall clock.
        {"due": [9, 3], "breaks": [(3, 9)], "objective": "tardiness"},
    ],
)
def test_jobs_of_one_length_are_not_equal_if_a_break_tells_them_apart(fields):
    def first_goes_first(problem):
        run = Run(problem)
        grid = build_grid(run.windows, run.budget)
        every_pair = Tuning(OrderTuning(least_pairs_per_job=0))
        _, costs, _ = network_costs(run.windows, grid, run.objective, True, every_pair)
        return costs.order.precedes[0, 1]

    assert first_goes_first(bnc.Problem([2, 2], breaks=fields["breaks"]))
    assert not first_goes_first(bnc.Problem([2, 2], **fields))


def test_late_jobs_on_a_calendar_need_no_grid():
    fields = {"due": [9, 9, 12, 6], "breaks": [(3, 7), (8, 10)], "objective": "late-jobs"}
    problem = bnc.Problem([2, 3, 2, 1], [0, 0, 4, 1], [2, 3, 1, 2], **fields)
    assert last_stage(problem, shop_optimum(problem)) == "late-jobs"
    rigid = problem.replace(pausable=[False] * 4)
    assert last_stage(rigid, shop_optimum(rigid)) == "late-jobs"


@pytest.mark.parametrize("kind", ["flow", "tardiness", "late-jobs", "rising function"])
def test_the_positional_search(kind):
    records = POSITIONAL_ONLY, CostTables(most_wall_clock_cells=0)
    cases = [case(seed, kind, n=4, setups=0.8) for seed in range(20)]
    stages = Counter(last_stage(*each, *records, heuristics="none") for each in cases)
    assert stages["positional-search"] > 5


def test_long_setups_and_jobs_that_may_not_pause_need_no_grid():
    def stretched(unit):
        setups = [[0, 5 * unit, 0], [unit, 0, 3 * unit], [0, unit, 0]]
        fields = {"setups": setups, "breaks": [(4 * unit, 6 * unit)], "pausable": [0, 0, 1]}
        # This keeps the times from having a common divisor.
        fields["deadline"] = [None, None, 99 * unit + 1]
        return bnc.Problem([3 * unit, 2 * unit, unit], w=[2, 1, 1], **fields)

    best = shop_optimum(stretched(1)) * 10**9
    assert last_stage(stretched(10**9), best) == "positional-search"


@pytest.mark.parametrize("kind", ["flow", "tardiness", "earliness-tardiness", "late-jobs"])
def test_a_coarse_calendar_gives_a_bound_and_on_steps_of_one_the_optimum(kind):
    for seed in range(5):
        problem, best = case(seed, kind, breaks=1, setups=0)
        if best is not None:
            problems = [coarsened(Run(problem).windows, step) for step in (1, 2, 3)]
            bounds = [each.bound(bnc.solve(each.problem).objective) for each in problems]
            assert max(bounds) <= best
            assert bounds[0] == best or kind == "earliness-tardiness" or not problem.p.all()


@pytest.mark.parametrize("kind", SHOP_KINDS)
def test_the_branch_and_cut(kind):
    for seed in range(3):
        problem, best = case(seed, kind, n=4, setups=0.8)
        last_stage(problem, best, method="branch-and-cut", reduce=seed == 0, heuristics="none")
        assert best is None or bnc.bound(problem) <= best + 1e-6


def test_only_a_direct_successor_needs_its_setup():
    setups = [[0, 0, 9], [9, 0, 0], [9, 9, 0]]
    problem = bnc.Problem([1, 1, 1], setups=setups, initial_setups=[2, 9, 9], objective="makespan")
    last_stage(problem, 5, reduce=False, heuristics="none")


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("kind", ["flow", "makespan", "max-lateness"])
def test_an_exported_model_has_the_optimum_in_the_users_units(tmp_path, kind, suffix):
    fields = {"due": [9, None, 7.5], "setups": [[0, 2, 1], [0.5, 0, 2], [1, 0, 0]]}
    fields |= {"initial_setups": [1, 2, 0.5], "breaks": [(2, 3.5)], "pausable": [1, 0, 1]}
    problem = bnc.Problem([1.5, 2, 0.5], [0, 0, 1], objective=kind, **fields)
    (path := tmp_path / f"model{suffix}").write_bytes(model_file(problem, suffix, 1))
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    assert scip.getObjVal() == pytest.approx(bnc.solve(problem).objective)
    chosen = [x.name for x in scip.getVars() if x.name[:2] == "x_" and scip.getVal(x) > 0.5]
    slots = []
    for _, j, step in (name.split("_") for name in chosen):
        start = int(step) / 2
        end = start + problem.p[int(j)] / 2
        slots.append(bnc.Slot(problem.names[int(j)], start, end + 1.5 * (start < 2 < end)))
    assert bnc.check(problem, slots) == pytest.approx(scip.getObjVal())


class SecondRests:
    """Job 1 starts after at least 6 units of working time."""

    name = "rests"

    def separate(self, point):
        if point.x[1, :6].sum() > 0.01:
            yield bnc.Cut([(1, 0, 6)], rhs=0)

    def branch(self, point):
        return None


SHOPS = {
    "breaks": bnc.Problem([2, 1], breaks=[(1, 3)]),
    "setups": bnc.Problem([2, 1], setups=[[0, 1], [2, 0]]),
    "min-max": bnc.Problem([2, 1], objective="makespan"),
}


@pytest.mark.parametrize("option", ["cuts", "branching", "constraints"])
@pytest.mark.parametrize("feature", SHOPS)
def test_a_plug_in_that_does_not_declare_a_feature_is_refused(feature, option):
    plugin = SecondRests() if option == "branching" else [SecondRests()]
    with pytest.raises(bnc.InputError, match=f"'rests' does not support {feature}.*supported_feat"):
        bnc.solve(SHOPS[feature], horizon=20, **{option: plugin})


def test_positional_branching_is_refused_with_setups():
    with pytest.raises(bnc.InputError, match=r"'positional' does not support setups.* Use deviat"):
        bnc.solve(SHOPS["setups"], branching="positional")


def test_a_side_constraint_that_declares_the_features_counts_working_time():
    rests = SecondRests()
    rests.supported_features = "deadlines nonlinear-costs side-constraints breaks setups min-max"
    problem = SHOPS["setups"].replace(breaks=[(1, 3)], objective="makespan")
    result = bnc.solve(problem, constraints=[rests], horizon=20)
    assert (result.status, result.objective) == ("optimal", 9)
    with pytest.raises(bnc.InputError, match="job '2' at 5"):
        bnc.solve(problem, constraints=[rests], horizon=20, initial=[("1", 0, 4), ("2", 5, 6)])


def test_set_ups_with_a_milestone_and_heavy_weights_are_proved():
    problem = bnc.Problem(
        p=[1, 10, 0, 29, 16, 22],
        r=[4, 27, 4, 19, 53, 27],
        w=[163765, 276183, 681709, 61611, 301172, 345073],
        after=[["4", "2"], [], [], [], ["3"], ["2"]],
        setup=[8, 0, 24, 24, 6, 22],
        initial_setups=[28, 28, 28, 24, 24, 28],
        breaks=[(18, 26), (55, 84), (117, 127), (129, 199)],
    )
    result = bnc.solve(problem)
    assert (result.status, result.stats.finished_by) == ("optimal", "positional-search")
