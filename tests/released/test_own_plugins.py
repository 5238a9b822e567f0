"""Plug-ins as their authors wrote them for the first release: they declare nothing."""

from importlib import import_module
from importlib.metadata import entry_points

import numpy as np
import pytest
from oracles import optimum_by_time
from samples import INSTANCES, KINDS, general_problem

import bnc

BUILT_IN = {
    "bnc.separators": "precedence rhs1 rhs2",
    "bnc.branching": "deviation gub positional variable",
    "bnc.heuristics": "ratio due-date mean-start max-start first-start lp-alpha local-search alpha "
    "slo-completion slo-exchange best-alpha random-alpha random-alphas derandomized online "
    "random-online uniform-alpha ct-completion lo-completion",
}


class OneStart:
    name, deferred = "one-start", True

    def separate(self, point):
        yield bnc.Cut(terms=[(0, 0, point.x.shape[1]), (0, 0, 1, -1)], rhs=1)


class ByMean:
    name, when = "by-mean", "lp"

    def propose(self, point):
        yield np.argsort(point.mean_start)
        yield bnc.Starts(times=point.earliest)


class FirstSplit:
    name, depth_first = "first-split", True

    def branch(self, point):
        job, start, value = point.support
        for j, s in zip(job[value < 0.999], start[value < 0.999], strict=True):
            return [[(j, s + 1, point.x.shape[1])], [(j, 0, s + 1)]]
        return None


@pytest.mark.parametrize("kind", KINDS)
def test_they_run_on_every_kind_of_problem(kind):
    called = set()
    for seed in range(25):
        problem = general_problem(seed, kind)
        own = {"cuts": [OneStart()], "branching": FirstSplit, "heuristics": [ByMean()]}
        result = bnc.solve(problem, reduce=False, **own)
        assert result.objective == result.bound == optimum_by_time(problem)
        called |= set(result.stats.plugins)
    assert called - {"first-split"} == {"one-start", "by-mean"}
    assert "first-split" in called or kind == "late-jobs"


def test_needs_regular_refuses_costs_that_fall():
    class Packing(FirstSplit):
        needs_regular = True

    problem = bnc.Problem([1, 1], due=[5, 5], objective="earliness-tardiness")
    assert bnc.solve(problem, objective="tardiness", branching=Packing()).objective == 0
    with pytest.raises(bnc.InputError, match="first-split"):
        bnc.solve(problem, branching=Packing())


def test_a_guarantee_and_a_faulty_result():
    class Claiming(ByMean):
        def guarantee(self, problem):
            return bnc.Guarantee(factor=len(problem), in_expectation=True)

    class Faulty(ByMean):
        def propose(self, point):
            yield [0, 0]

    assert bnc.solve(bnc.Problem([2, 1]), method=Claiming()).guarantee == (2, True)
    with pytest.raises(bnc.PluginError):
        bnc.solve(bnc.Problem([2, 1]), method=Faulty())


def test_every_attribute_of_a_point():
    problem = bnc.Problem([2, 1], [1, 0], [3, 4], after=[[], [1]], due=[3, 3], deadline=[4, None])
    support = bnc.Support(job=np.array([0, 1, 1]), start=np.array([1, 3, 2]), value=[1, 0.5, 0.5])
    point = bnc.Point(
        problem.replace(objective="tardiness"),
        support=support,
        starts=np.array([1, 3]),
        depth=2,
        seed=7,
        effort=0.5,
    )
    expected = {
        **{"p": [2, 1], "r": [1, 0], "w": [3, 4], "earliest": [1, 3], "latest": [1, 3]},
        **{"arcs": [[0, 1]], "precedes": [[0, 1], [0, 0]], "starts": [1, 3]},
        **{"x": [[0, 1, 0, 0, 0], [0, 0, 0.5, 0.5, 0]], "mean_start": [1, 2.5]},
        "allowed": [[0, 1, 0, 0, 0], [0, 0, 0, 1, 0]],
    }
    assert {name: getattr(point, name).tolist() for name in expected} == expected
    assert (point.depth, point.seed, point.effort, point.is_regular) == (2, 7, 0.5, True)
    assert (point.problem.objective, point.support.start.tolist()) == ("tardiness", [1, 2, 3])
    assert isinstance(point.costs, bnc.Costs) and point.costs.table.size == 0
    assert np.array(point.costs[:4]).tolist() == [[3, 3], [0, 0], [3, 4], [0, 0]]
    assert "1 > 0" in bnc.Cut([(0, 0, 2)], 0).diagram(point)


def test_kernels():
    @bnc.inner_kernel
    def weight(costs, j):
        return costs.late[j]

    @bnc.kernel
    def doubled(values):
        return 2 * values

    @bnc.kernel_part
    def squared(value):
        return value * value

    @bnc.kernel
    def area(side):
        return squared(side)

    assert area(3) == 9
    assert weight(bnc.Point(bnc.Problem([1], w=[7])).costs, 0) == 7
    assert doubled(np.arange(3)).tolist() == [0, 2, 4]


@pytest.mark.parametrize(("group", "names"), BUILT_IN.items())
def test_each_built_in_runs_by_its_name(group, names):
    problem = bnc.read(INSTANCES / "small" / "n20_p5_1.csv")
    for name in names.split():
        options = {
            "bnc.separators": {"cuts": name},
            "bnc.branching": {"branching": name, "cuts": "none"},
            "bnc.heuristics": {"method": name},
        }
        assert entry_points(group=group)[name].load().name == name
        assert name in bnc.solve(problem, **options[group]).stats.plugins


def test_a_built_in_can_be_imported_and_extended():
    class Mine(import_module("bnc_separators.rhs1").Rhs1):
        name = "mine"

    assert bnc.solve(bnc.read(INSTANCES / "small" / "n20_p5_1.csv"), cuts=[Mine]).stats.cuts["mine"]
