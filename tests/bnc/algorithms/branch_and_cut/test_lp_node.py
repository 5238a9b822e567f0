"""What a plug-in sees of a node, its probes, and the starts that it forbids."""

import copy
import math
import random
import runpy
import threading

import numpy as np
import pytest
from commands import run as command
from goal_samples import goal_case, values_of
from oracles import optimum_by_time
from rules import optimum_under, random_rules
from samples import ROOT

import bnc
from bnc.algorithms.branch_and_cut import probing
from bnc.engine.grid import build_grid
from bnc.lab.generators import paper
from bnc.lab.workbench.enumeration import cheapest
from bnc.model.features import MEANINGS
from bnc.model.solution import SKIPPED

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

EXAMPLE = ROOT / "examples/strong.py"
BARE = {"reduce": False, "heuristics": "none", "cuts": "none"}
FRACTIONAL = paper(12, 5, seed=1)


class Calls:
    """A plug-in of every kind, which only calls a function."""

    name = "calls"
    supported_features = tuple(MEANINGS)

    def __init__(self, function):
        self.function = function

    def separate(self, point):
        self.function(point)

    propose = branch = separate


def forbid_dear_starts(point, margin=0.5):
    if point.best_value is not None:
        is_dear = point.lp_value + point.reduced_costs > point.best_value - margin
        point.forbid([(j, s, s + 1) for j, s in np.argwhere(is_dear & point.allowed)])


def forbid_support(point):
    point.forbid([(j, s, s + 1) for j, s in zip(*point.support[:2], strict=True)])


class Strong(runpy.run_path(str(EXAMPLE))["Strong"]):
    supported_features = tuple(MEANINGS)


class Audited(Strong):
    """Compares what it is shown with the best schedules that enumeration finds at the node."""

    supported_features = tuple(MEANINGS)

    def __init__(self, seed):
        super().__init__(candidates=2)
        self.draw, self.calls = random.Random(seed), 0

    def branch(self, point):
        self.calls += 1
        if self.calls <= 4:
            self.audit(point)
        return super().branch(point)

    def audit(self, point):
        n, times = point.allowed.shape
        best = math.inf if point.best_value is None else point.best_value
        margin = 1e-5 * max(1, abs(point.lp_value) * 1e-3)
        for j in range(n):
            first = self.draw.choice([*point.support.start[point.support.job == j].tolist(), 0])
            first, stop = self.draw.choice([(0, first + 1), (first, times)])
            allowed = point.allowed.copy()
            allowed[j, first:stop] = False
            cost, starts = self.least(point, allowed)
            bound = point.probe([(j, first, stop)])
            assert bound >= point.lp_value
            if cost < best:
                runs = np.flatnonzero(starts != SKIPPED)
                assert bound <= cost + margin
                rise = point.reduced_costs[runs, starts[runs]].sum()
                assert point.lp_value + rise <= cost + margin
        assert len(point.arcs) or point.probe([]) == pytest.approx(point.lp_value)
        assert np.array_equal(np.isfinite(point.reduced_costs), point.allowed)
        assert point.reduced_costs[point.support[:2]].max(initial=0) <= margin

    def least(self, point, allowed):
        node = point._node
        run, (job, start, *_) = node._run, node._formulation.columns
        windows = copy.copy(run.windows)
        windows.is_optional = np.isin(range(len(allowed)), job[node.free & (start == SKIPPED)])
        starts = cheapest(windows, build_grid(run.windows, run.budget)._replace(allowed=allowed))
        return (math.inf if starts is None else run.timing.cost(run.timing.at(starts))), starts


def case(seed):
    """In turn: any features, set-ups with optional jobs, and random costs in large steps."""
    if seed % 3 < 2:
        chances = {"setups": 1, "optional": 1} if seed % 3 else {}
        return goal_case(seed, 5, zeros=0, then=0, far=0, largest=0.1, **chances)
    draw = np.random.default_rng(seed)
    costs = draw.integers(40, size=(7, 24)) * [7, 10**7 + 19, 10**11][seed // 3 % 3] - 100
    costs += draw.integers(2, size=costs.shape) * (seed // 3 % 3 == 1)
    problem = bnc.Problem(draw.integers(2, 5, 7), start_costs=costs.tolist(), objective="costs")
    optimum = optimum_by_time(problem)
    return problem, None if optimum is None else [optimum]


def solved_with_audit(seed):
    (problem, best), rule = case(seed), Audited(seed)
    options = [BARE, BARE | {"heuristics": "ratio"}, {"heuristics": "none"}, BARE][seed % 4]
    cuts = [Calls(forbid_dear_starts)]
    options = options | {"cuts": cuts, "reduced_cost_fixing": seed % 5 == 0}
    if best is not None and seed % 2:
        options["debug_solution"] = bnc.solve(problem, **BARE).schedule
    result = bnc.solve(problem, branching=rule, **options)
    assert result.status == ("infeasible" if best is None else "optimal")
    assert best is None or values_of(problem, result.schedule) == best
    return rule.calls


@pytest.mark.parametrize("kind", range(3))
def test_the_bounds_are_true_and_fixing_by_them_keeps_the_optimum(kind):
    assert sum(map(solved_with_audit, range(kind, 36, 3))) > 5


@pytest.mark.parametrize("seed", range(6))
def test_probes_and_fixings_keep_the_optimum_under_side_constraints(seed):
    problem, rules = bnc.Problem([2, 3, 1, 2], w=[3, 4, 1, 2]), random_rules(seed, 4, 13)
    options = {"cuts": [Calls(forbid_dear_starts)], "branching": Strong(), "reduce": seed % 2 == 0}
    result = bnc.solve(problem, constraints=rules, horizon=13, heuristics="none", **options)
    assert result.objective == optimum_under(rules, problem, 13)


@pytest.mark.parametrize("reduce", [False, True])
def test_the_values_are_in_the_units_of_the_costs(reduce):
    problem, seen = paper(25, 8, seed=1), []
    problem = problem.replace(w=problem.w * 6)

    def look(point):
        job, start, value = point.support
        assert point.lp_value == pytest.approx(point.w[job] * (start + point.p[job]) @ value)
        seen.append(point.best_value)

    options = {"heuristics": "ratio", "branching": Calls(look), "cuts": [Calls(look)]}
    result = bnc.solve(problem, reduce=reduce, **options)
    assert seen == sorted(seen, reverse=True) and seen[-1] >= result.objective
    assert seen[0] <= bnc.solve(problem, method="ratio").objective


def test_a_reduced_cost_and_a_probe_are_as_high_as_the_lp_allows(monkeypatch):
    monkeypatch.setattr(probing, "TURN_ITERATIONS", 1)
    problem, gains = FRACTIONAL.replace(w=FRACTIONAL.w * 6), []

    def look(point):
        for j in np.flatnonzero(np.bincount(point.support.job) > 1)[: 0 if gains else 4]:
            r = int(point.support.start[point.support.job == j][-1])
            later = [r if k == j else each for k, each in enumerate(problem.r.tolist())]
            bound = point.probe([(j, 0, r)])
            assert bound == pytest.approx(bnc.bound(problem.replace(r=later)))
            gains.append(bound - point.lp_value)
            # So late, the capacity has no price.
            assert np.diff(point.reduced_costs[j, point.allowed[j]])[-1] == pytest.approx(
                point.w[j]
            )

    bnc.solve(problem, branching=Calls(look), **BARE)
    assert max(gains) > 1


def test_probing_leaves_the_node_as_it_was():
    def look(point):
        formulation = point._node._formulation
        before = formulation.lp_values(), formulation.free_columns(), formulation.lp_objective()
        for j, s in zip(*point.support[:2], strict=True):
            point.probe([(j, s, s + 1)])
        after = formulation.lp_values(), formulation.free_columns(), formulation.lp_objective()
        assert all(map(np.array_equal, before, after))

    result = bnc.solve(FRACTIONAL, branching=Calls(look), **BARE)
    assert result.objective == bnc.solve(FRACTIONAL).objective
    assert result.stats.plugins["calls"]["calls"]


def test_a_limit_ends_a_rule_that_probes_for_ever():
    def look(point):
        point._node._run.interrupted = stop = threading.Event()
        stop.set()
        while True:
            point.probe([])

    assert bnc.solve(FRACTIONAL, branching=Calls(look), **BARE).stats.stopped_by == "interrupt"


def test_strong_branching_needs_fewer_nodes():
    nodes = {"gub": 0, f"{EXAMPLE}:Strong": 0}
    for seed in (1, 4, 9):
        problem = paper(12, 5, seed=seed)
        for rule in nodes:
            result = bnc.solve(problem, reduce=False, cuts="none", branching=rule)
            assert (result.status, result.objective) == ("optimal", bnc.solve(problem).objective)
            nodes[rule] += result.stats.nodes
    assert nodes[f"{EXAMPLE}:Strong"] < nodes["gub"]


@pytest.mark.parametrize("kind", ["cuts", "branching", "children"])
def test_forbidden_starts_stay_forbidden_below(kind):
    lost = []

    class Forbids(Calls):
        def branch(self, point):
            self.function(point)
            j = int(np.bincount(point.support.job).argmax())
            split = point.support.start[point.support.job == j][-1]
            return [[(j, 0, split)], [(j, split, 999)]] if kind == "children" else None

    def look(point):
        if lost:
            lost.append(point.allowed[0, point.latest[0]])
        else:
            lost.append(not point.allowed[0, point.latest[0]])
            point.forbid([(0, point.latest[0], 999)])

    options = {"cuts": [Calls(look)]} if kind == "cuts" else {"branching": Forbids(look)}
    bnc.solve(FRACTIONAL, reduced_cost_fixing=False, **BARE | options)
    assert len(lost) > 1 and not any(lost)


@pytest.mark.parametrize("noun", ["cut class", "branching rule"])
def test_a_wrong_fixing_is_blamed_on_its_author(noun):
    schedule = bnc.solve(FRACTIONAL).schedule
    start = next(slot.start for slot in schedule if slot.job == "1")
    wrong = Calls(lambda point: point.forbid([(0, start, start + 1)]))
    options = BARE | ({"cuts": [wrong]} if noun == "cut class" else {"branching": wrong})
    message = rf"{noun} 'calls' forbade a start wrongly: %s has job 0 \('1'\) at {start},"
    with pytest.raises(bnc.PluginError, match=message % "the debug solution"):
        bnc.solve(FRACTIONAL, debug_solution=schedule, **options)

    class Late:
        name = "late"

        def propose(self, point):
            if not point.allowed[0, start]:
                yield bnc.Starts([s.start for s in sorted(schedule, key=lambda s: int(s.job))])

    with pytest.raises(bnc.PluginError, match=message % "a feasible schedule"):
        bnc.solve(FRACTIONAL, reduced_cost_fixing=False, **options | {"heuristics": [Late()]})
    # Once an optimum is known, nothing is lost.
    result = bnc.solve(FRACTIONAL, initial=schedule, debug_solution=schedule, **options)
    assert result.status == "optimal"


@pytest.mark.parametrize("seed", [9, 50, 64])
def test_no_blame_where_a_branch_on_successions_has_left_the_debug_solution(seed):
    draw = np.random.default_rng(seed)
    fields = {"setup_costs": draw.integers(1, 30, size=(6, 6)).tolist(), "deadline": [6] * 6}
    problem = bnc.Problem([1] * 6, w=draw.integers(1, 5, 6), **fields)
    best = bnc.solve(problem, **BARE)

    def forbid_if_no_better(point):
        if point.lp_value > best.objective + 0.5:
            point.forbid([(0, 0, 9)])

    options = BARE | {"branching": "deviation", "cuts": [Calls(forbid_if_no_better)]}
    assert bnc.solve(problem, debug_solution=best.schedule, **options).objective == best.objective


def test_a_root_bound_is_that_of_the_cuts_alone():
    assert bnc.bound(FRACTIONAL, cuts=[Calls(forbid_support)]) == bnc.bound(FRACTIONAL, "lp")


@pytest.mark.parametrize("objective", [None, "tardiness + setup-time + skip-cost"])
def test_check_cuts_judges_fixings(objective):
    options = {"jobs": 6, "instances": 6, "objective": objective}
    report = bnc.check_cuts(Calls(forbid_dear_starts), **options)
    assert report.valid and any("forbids" in caveat for caveat in report.caveats)
    assert not any(report.trials["alone"].shares)
    found = bnc.check_cuts(Calls(lambda at: forbid_dear_starts(at, 99)), **options).counterexample
    assert any(first <= found.starts[j] < stop for j, first, stop in found.cut.terms)
    assert found.left_side > found.cut.rhs == 0


def test_the_command_shows_a_wrong_fixing(tmp_path):
    code = "class All:\n name = 'all'\n def separate(self, point): point.forbid([(0, 0, 999)])"
    (file := tmp_path / "all.py").write_text(code)
    done = command("check-cuts", f"{file}:All", "--jobs", 6)
    assert done.exit_code == 1 and "'all' forbade a start of an optimal schedule" in done.stderr
    assert "as a cut, at the LP point:\nCut([(0, 0, " in done.stdout


@pytest.mark.parametrize(
    ("method", "kind"),
    [
        *(("probe", kind) for kind in ("cuts", "heuristics", "constraints")),
        *(("forbid", kind) for kind in ("heuristics", "constraints")),
    ],
)
def test_a_call_by_the_wrong_kind_of_plug_in_is_refused(method, kind):
    misuse = Calls(lambda point: point.lp_value and getattr(point, method)([(0, 0, 1)]))
    with pytest.raises(bnc.PluginError, match=f"branching rule may call point.{method},") as raised:
        bnc.solve(FRACTIONAL, horizon=60, **BARE | {kind: [misuse]})
    assert "'calls'" in raised.value.__notes__[0]


def test_a_point_that_is_kept_has_no_node():
    kept = []

    def look(point):
        for old in kept:
            assert_no_node(old)
        kept[:] = point, copy.copy(point)

    def assert_no_node(point):
        assert point.reduced_costs is None
        for method in (point.probe, point.forbid):
            with pytest.raises(bnc.PluginError, match="while the solver calls it"):
                method([])

    assert bnc.solve(FRACTIONAL, branching=Calls(look), **BARE).stats.plugins["calls"]["calls"] > 1
    for point in (*kept, own := bnc.Point(FRACTIONAL)):
        assert_no_node(point)
    assert own.lp_value is own.best_value is None


@pytest.mark.parametrize("method", ["probe", "forbid"])
def test_malformed_starts_are_refused(method):
    with pytest.raises(bnc.PluginError, match="branching rule 'calls' must give a list of"):
        bnc.solve(FRACTIONAL, branching=Calls(lambda at: getattr(at, method)((0, 1, 2))), **BARE)


def test_a_heuristic_sees_the_best_value_without_an_lp():
    seen = []
    looks = Calls(lambda point: seen.append((point.best_value, point.lp_value)))
    looks.when = "improve"
    result = bnc.solve(FRACTIONAL, heuristics=["ratio", looks])
    assert seen and all(best >= result.objective and lp is None for best, lp in seen)
