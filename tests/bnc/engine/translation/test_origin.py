"""Times that count from 1970 solve like those that count from 0."""

import pytest
from oracles import optimum_by_time
from samples import INSTANCES, KINDS, general_problem

import bnc
from bnc.engine.run import Run
from bnc.lab.generators import paper
from bnc.plugins.discovery import HEURISTIC, installed
from bnc_heuristics.ratio import RatioRule

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

EPOCH = 1_700_000_000


def later(problem, by=EPOCH):
    changes = {
        name: column and [None if time is None else time + by for time in column]
        for name, column in (("due", problem.due), ("deadline", problem.deadline))
    }
    if callable(cost := problem.objective):
        changes["objective"] = lambda j, end: cost(j, end - by)
        changes["rising_from"] = problem.rising_from + by
    return problem.replace(r=problem.r + by, **changes)


def offset(problem, by=EPOCH):
    return by * int(problem.w.sum()) * (problem.objective == "completion")


@pytest.mark.parametrize("options", [{}, {"method": "branch-and-cut"}, {"reduce": False}])
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "costs"])
def test_every_objective_and_exact_method(kind, options):
    for seed in range(6):
        problem = general_problem(seed, kind, 5)
        best, result = optimum_by_time(problem), bnc.solve(later(problem), **options)
        if best is None:
            assert (result.status, result.conflict) == ("infeasible", bnc.solve(problem).conflict)
        else:
            assert (result.status, result.bound) == ("optimal", best + offset(problem))
            assert bnc.check(later(problem), result.schedule) == result.bound


@pytest.mark.parametrize("method", installed(HEURISTIC))
def test_every_heuristic_alone(method):
    problem = paper(8)
    near, far = (bnc.solve(each, method=method) for each in (problem, later(problem)))
    assert far.objective == near.objective + offset(problem)
    assert far.bound >= near.bound + offset(problem)
    assert far.guarantee == near.guarantee


@pytest.mark.parametrize(
    ("p", "r", "steps"),
    [
        ([60, 120], [EPOCH + 1, EPOCH + 181], ([1, 2], [0, 3])),
        ([60, 120], [1, 181], ([1, 2], [0, 3])),
        ([60, 120], [60, 180], ([1, 2], [1, 3])),
        ([5, 7], [3, 4], ([5, 7], [3, 4])),
    ],
)
def test_the_origin_moves_if_it_is_far_or_hides_a_divisor(p, r, steps):
    problem = bnc.Problem(p, r)
    inside = Run(problem, may_shift=True, may_scale=True).problem
    assert (inside.p.tolist(), inside.r.tolist()) == steps
    assert bnc.solve(problem).bound == r[0] + p[0] + max(r[1], r[0] + p[0]) + p[1]


def test_a_deadline_before_every_release_stays_impossible():
    assert bnc.solve(bnc.Problem([0, 1], [EPOCH] * 2, deadline=[EPOCH - 1, None])).conflict == (
        "1",
    )


@pytest.mark.parametrize(
    ("option", "method"),
    [
        *(("heuristics", "propose"), ("method", "propose"), ("cuts", "separate")),
        *(("constraints", "separate"), ("branching", "branch")),
    ],
)
def test_another_plug_in_sees_the_stated_times(option, method):
    seen, problem = set(), later(bnc.read(INSTANCES / "small" / "n20_p5_1.csv"), 300)
    look = {"name": "own", "when": "start"}
    look[method] = lambda _, point: seen.add(tuple(point.r.tolist()))
    options = {option: type("Own", (), look)()}
    if option in ("cuts", "branching"):
        options = {"cuts": "none", "reduce": False, "heuristics": "none"} | options
    bnc.solve(problem, horizon=450 if option == "constraints" else None, **options)
    assert seen == {tuple(problem.r.tolist())}


def test_so_does_a_built_in_that_is_extended_or_altered():
    seen, altered = [], RatioRule()

    class Extended(RatioRule):
        def propose(self, point):
            seen.append(int(point.r[0]))

    altered.propose = Extended().propose
    for heuristic in (Extended(), altered):
        bnc.solve(bnc.Problem([1], [EPOCH]), method=heuristic)
    assert seen == [EPOCH, EPOCH]


@pytest.mark.parametrize(
    ("cost", "message"),
    [
        (lambda _, end: -end, f"falls after time {EPOCH + 2}, but rising_from is 5"),
        (lambda _, end: 0.5, f"at time {EPOCH + 1};"),
    ],
)
def test_a_faulty_cost_function_is_reported_in_the_stated_times(cost, message):
    with pytest.raises(bnc.InputError, match=message):
        bnc.solve(bnc.Problem([1, 2], [EPOCH] * 2, objective=cost, rising_from=5))


def test_progress_and_given_schedules_are_in_the_stated_terms():
    problem, reports = later(paper(12)), []
    best = bnc.solve(problem, on_progress=reports.append)
    assert all(bnc.check(problem, each.schedule) == each.objective for each in reports)
    assert all(offset(problem) < each.bound <= best.objective for each in reports)
    assert bnc.solve(problem, debug_solution=best.schedule, reduce=False).bound == best.objective
    run = Run(problem, may_shift=True)
    run.start_from(run.given(best.schedule, "initial schedule"))
    assert run.objective + offset(problem) == best.objective


def test_the_gap_is_a_share_of_the_stated_objective():
    options = {"gap": 1e-6, "reduce": False}
    assert bnc.solve(paper(12), **options).status == "optimal"
    result = bnc.solve(later(paper(12)), **options)
    assert result.stats.stopped_by == "gap-limit" and 0 < result.gap <= 1e-6


@pytest.mark.parametrize("relaxation", ["preemptive", "lp", "rhs1"])
@pytest.mark.parametrize("objective", ["completion", "flow"])
def test_bounds(relaxation, objective):
    problem = paper(8).replace(objective=objective)
    far = bnc.bound(later(problem), relaxation) - offset(problem)
    assert far == pytest.approx(bnc.bound(problem, relaxation), abs=1e-3)


def test_a_resolution_keeps_its_bound():
    problem = paper(10).replace(objective="flow")
    near, far = (bnc.solve(each.replace(resolution=4)) for each in (problem, later(problem)))
    assert far.objective == near.objective
    assert far.bound == pytest.approx(near.bound) and near.bound > 0


@pytest.mark.parametrize("objective", ["completion", "flow"])
def test_the_size_limit_counts_from_the_origin(objective):
    problem = paper(8).replace(w=paper(8).w * 10**10, objective=objective)
    far = later(problem)
    assert bnc.solve(far).bound == bnc.solve(problem).bound + offset(problem)
    assert bnc.bound(far, "preemptive") == pytest.approx(
        bnc.bound(problem, "preemptive") + offset(problem)
    )
    with pytest.raises(bnc.InputError, match="too large"):
        bnc.solve(far, method=type("Own", (RatioRule,), {"__module__": "own"}))
