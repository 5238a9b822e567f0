from datetime import datetime, timedelta
from fractions import Fraction

import numpy as np
import pytest
from samples import INSTANCES

import bnc
from bnc import relaxations

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

THREE = bnc.Problem(p=[3, 5, 2], r=[0, 1, 4], w=[1, 4, 2])
TWENTY = INSTANCES / "small" / "n20_p5_1.csv"
MARCH = datetime(2027, 3, 1, 8)


def test_a_problem_shows_its_fields_in_steps():
    problem = bnc.Problem(
        [1.5, timedelta(hours=1)],
        [MARCH, MARCH + timedelta(hours=1)],
        [0.5, 2],
        names=["a", "b"],
        due=[4, None],
        deadline=[None, 9],
        earliness_weight=[1, 0],
        after=[[], ["a"]],
        objective="earliness-tardiness",
        unit="hours",
        start=MARCH,
        resolution=0.5,
    )
    arrays = problem.p, problem.r, problem.w, problem.earliness_weight
    assert [array.tolist() for array in arrays] == [[3, 2], [0, 2], [1, 4], [2, 0]]
    assert (len(problem), problem.names, problem.after) == (2, ("a", "b"), ((), ("a",)))
    assert (problem.due, problem.deadline) == ((8, None), (None, 18))
    assert (problem.start_costs, problem.rising_from) == (None, None)
    units = problem.units
    assert (units.time, units.weight, units.name, units.start) == (0.5, 0.5, "hours", MARCH)
    assert problem.replace(objective="flow").objective == "flow"
    assert bnc.solve(problem).schedule[0].end == MARCH + timedelta(hours=4)


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        *{"completion": 51, "flow": 39, "tardiness": 6, "earliness-tardiness": 7}.items(),
        *{"late-jobs": 1, "costs": 10}.items(),
        (lambda job, end: (end - 4) ** 2, 53),
    ],
)
def test_each_objective(objective, value):
    problem = THREE.replace(due=[5, 6, 9], start_costs=[range(12)] * 3, rising_from=4)
    assert bnc.solve(problem, objective=objective).objective == value


def test_a_solve_with_every_keyword():
    problem, reports = bnc.read(TWENTY), []
    best = bnc.solve(problem).schedule
    result = bnc.solve(
        problem,
        objective="completion",
        method="branch-and-cut",
        cuts=["precedence", "rhs1", "rhs2"],
        branching="gub",
        heuristics="ratio,mean-start",
        cut_policy=bnc.CutPolicy(
            scheme="R12T1", forcing="never", delete_after=9, max_cuts=50, max_rounds=9, frequency=2
        ),
        reduce=False,
        reduced_cost_fixing=False,
        time_limit=600,
        memory_limit=2,
        gap=0.0,
        seed=5,
        initial=bnc.solve(problem, method="ratio").schedule,
        debug_solution=best,
        on_progress=reports.append,
    )
    assert isinstance(result, bnc.Result) and isinstance(result.stats, bnc.Stats)
    assert (result.status, result.objective, result.bound, result.gap) == ("optimal", 2293, 2293, 0)
    assert (result.conflict, result.guarantee, result.note) == ((), None, None)
    assert bnc.check(problem, result.schedule) == 2293
    stats, last = result.stats, reports[-1]
    assert (stats.finished_by, stats.stopped_by) == ("branch-and-cut", None)
    assert stats.nodes > 0 < stats.cuts["rhs1"] == stats.plugins["rhs1"]["cuts"]
    assert {"calls", "cuts", "seconds"} <= set(stats.plugins["ratio"])
    assert 0 < sum(stats.stage_seconds.values()) <= result.seconds
    assert isinstance(last, bnc.Progress) and last.schedule == result.schedule
    assert (last.stage, last.objective, last.bound, last.gap) == ("branch-and-cut", 2293, 2293, 0)
    assert 0 < last.seconds <= result.seconds


LONG = 10**9
CROWN = {
    "p": [3, 3, 3, 3, 0, 0, 0, 1],
    "w": [0, 0, 0, 1, 3, 3, 3, 3],
    "after": [[], [], [], [], [1, 2], [2, 3], [3, 4], [4, 1]],
}


@pytest.mark.parametrize(
    ("problem", "options", "stages"),
    [
        (THREE, {}, ["start", "best-first"]),
        (THREE, {"method": "ratio"}, ["start", "heuristics"]),
        (THREE.replace(deadline=[4, 6, 7]), {}, ["start", "windows"]),
        (bnc.Problem(**CROWN), {"heuristics": "none"}, ["minimum-cut", "linear-ordering"]),
        (
            bnc.Problem([3 * LONG + 1, LONG, LONG], [0, LONG, 1], [1, 4, 2], after=[[], [], [2]]),
            {},
            ["positional-search"],
        ),
        (THREE, {"objective": "makespan"}, ["start", "carlier"]),
        (THREE.replace(due=[5, 6, 9]), {"objective": "late-jobs"}, ["start", "late-jobs"]),
        (THREE, {"method": "branch-and-cut"}, ["heuristics", "level-one", "branch-and-cut"]),
        (INSTANCES / "release" / "n200_R0.6.csv", {}, ["level-one", "level-two", "label-search"]),
    ],
)
def test_the_names_of_the_stages(problem, options, stages):
    problem, seen = problem if isinstance(problem, bnc.Problem) else bnc.read(problem), []
    stats = bnc.solve(problem, on_progress=seen.append, **options).stats
    assert list(stats.stage_seconds)[-len(stages) :] == stages
    assert stats.finished_by == seen[-1].stage == stages[-1]


class ReachedError(Exception):
    pass


def _with_matrix():
    setups = np.random.default_rng(1).integers(1, 100, (40, 40)).tolist()
    return bnc.Problem([1] * 40, setups=setups, objective="makespan")


def _tardy():
    draw = np.random.default_rng(0).integers
    p, w, due = draw(1, 3000, 30), draw(1, 5, 30), draw(9000, 30000, 30)
    return bnc.Problem(p, w=w, due=due, objective="tardiness")


def _with_huge_times():
    path = INSTANCES / "families" / "early-tardy-huge_n30.csv"
    return bnc.read(path, objective="earliness-tardiness")


@pytest.mark.parametrize(
    ("make", "gigabytes", "stages"),
    [
        (_with_matrix, 4, {"set-search", "tours"}),
        (_tardy, 0.36, {"capacity-dual", "due-order"}),
        (_with_huge_times, 4, {"coarse-grid"}),
    ],
)
def test_the_names_of_the_stages_of_long_solves(make, gigabytes, stages):
    seen = set()

    def watch(progress):
        seen.add(progress.stage)
        if seen >= stages:
            raise ReachedError

    with pytest.raises(ReachedError):
        bnc.solve(make(), memory_limit=gigabytes, on_progress=watch)


@pytest.mark.parametrize(
    ("changes", "options", "status", "stopped_by"),
    [
        ({}, {"time_limit": 0}, "feasible", "time-limit"),
        ({}, {"gap": 0.9}, "feasible", "gap-limit"),
        ({}, {"memory_limit": 0}, "feasible", "memory-limit"),
        ({"resolution": 2}, {}, "feasible", "resolution"),
        ({"deadline": [9] * 20}, {}, "infeasible", None),
        ({"r": [0] * 20, "deadline": [99] * 19 + [5]}, {"time_limit": 0}, "unknown", "time-limit"),
    ],
)
def test_statuses_and_reasons(changes, options, status, stopped_by):
    result = bnc.solve(bnc.read(TWENTY).replace(**changes), **options)
    assert (result.status, result.stats.stopped_by) == (status, stopped_by)
    assert bool(result.conflict) == (status == "infeasible")
    assert bool(result.note) == (stopped_by == "memory-limit")


def test_reading_with_every_keyword(tmp_path):
    (path := tmp_path / "jobs.csv").write_bytes("job;p;r\nž;1,250;02/03/2027\n".encode("cp1250"))
    problem = bnc.read(
        source=path,
        objective="flow",
        unit="days",
        start="2027-03-01",
        resolution=0.25,
        encoding="cp1250",
        decimal=",",
        date_order="day-first",
        format="table",
    )
    assert bnc.solve(problem).schedule == (("ž", datetime(2027, 3, 2), datetime(2027, 3, 3, 6)),)
    path.write_text("1\n2\n4 1 2\n6 3 4\n")
    assert bnc.read(path, format="orlib-sch", instance=1, due_fraction=0.5).due == (5, 5)
    assert bnc.read({"p": [1, 2]}).names == bnc.read([{"p": 1}, {"p": 2}]).names == ("1", "2")


def test_each_bound():
    names = "preemptive", "lp", "rhs1", "rhs2", "completion-time", "precedence", "linear-ordering"
    values = [bnc.bound(THREE, relaxation=name, memory_limit=1) for name in names]
    assert values == pytest.approx([47, 51, 51, 51, 42, 42, 42], abs=0.5)


def test_bounds_with_cuts_and_their_completions():
    problem = bnc.read(TWENTY)
    assert bnc.bound(problem, cuts=["rhs1"]) > bnc.bound(problem)
    *_, last = bnc.relaxed_completions(THREE, relaxation="completion-time")
    assert last @ THREE.w == pytest.approx(42)
    assert relaxations.alpha_conversion(THREE, 1.0).tolist() == [20, 15, 8]
    assert relaxations.unit_time_optimum(bnc.Problem([1, 1], w=[1, 2])).tolist() == [2, 1]


def test_the_report_on_a_cut_class():
    report = bnc.check_cuts("rhs1", jobs=6, instances=2)
    assert isinstance(report, bnc.CutReport) and report.valid and report.calls > 0
    assert (report.name, report.instances, report.skipped, report.pool) == ("rhs1", 2, 0, 0)
    assert report.maximal + report.not_maximal == report.proved == report.checked > 0
    assert (report.caveats, report.lifting, report.counterexample) == (set(), None, None)
    assert isinstance(report.example[0], bnc.Cut) and isinstance(report.example[1], bnc.Point)
    alone = report.trials["alone"]
    assert all(hasattr(alone, name) for name in ("gap_closed", "cuts", "seconds"))


def test_the_errors():
    with pytest.raises(bnc.InputError):
        bnc.Problem([-1])
    with pytest.raises(bnc.ScheduleError):
        bnc.check(problem=THREE, schedule=[bnc.Slot(job="1", start=0, end=3)])
    with pytest.warns(bnc.InputWarning):
        bnc.read({"p": [1], "colour": ["red"]})


def test_the_online_scheduler():
    for machine in (bnc.OnlineScheduler(alpha=0.5), bnc.OnlineScheduler(seed=1)):
        machine.add(name="a", p=1, w=2)
        assert (machine.advance(time=3), machine.now, machine.finish()) == ([("a", 0, 1)], 3, [])


def test_the_open_shop():
    result = bnc.open_shop(
        w=[3, 1, 2],
        machines=2,
        cost="exp-lateness",
        names="abc",
        due=[2, 2, 2],
        rate=0.5,
        preemptive=False,
        parallel=True,
        tolerance=1e-3,
    )
    assert isinstance(result, bnc.OpenShopResult) and result.seconds > 0
    assert (result.status, result.method) == ("optimal", "unimodular-lp")
    assert (result.tolerance, result.gap) == (1e-3, 0)
    assert result.objective == result.bound == pytest.approx(5 + np.e)
    first = result.schedule[0]
    assert first == bnc.Operation(job=first.job, machine=1, start=0, end=first.end)


def test_the_relaxations():
    pieces = relaxations.lp_schedule(THREE)
    assert isinstance(pieces, relaxations.Pieces)
    assert np.array(pieces).tolist() == [[0, 1, 2, 1, 0], [0, 1, 4, 6, 8], [1, 4, 6, 8, 10]]
    assert pieces.shares(THREE)[1] == pytest.approx([1 / 3, 0.6, 1, 1, 1])
    assert relaxations.ratio_ranks(THREE).tolist() == [2, 1, 0]
    assert relaxations.mean_busy_times(THREE) == [Fraction(37, 6), Fraction(43, 10), 5]
    assert float(relaxations.preemptive_bound(THREE)) == pytest.approx(46 + 13 / 15)
    assert relaxations.alpha_points(THREE, 0.5).tolist() == [8.5, 3.5, 5]
    assert relaxations.alpha_order(THREE, 0.5).tolist() == [1, 2, 0]
    assert relaxations.canonical_decomposition(THREE, [0, 2]) == [[0], [2]]
    assert (relaxations.g(THREE, [0, 2]), relaxations.defines_facet(THREE, [0, 2])) == (21, False)
    assert relaxations.most_violated(THREE, relaxations.greedy_optimum(THREE)) is None
    bounded = THREE.replace(deadline=[20] * 3)
    assert relaxations.k(bounded, [0]) == 60
    assert relaxations.most_violated_mirrored(bounded, [20, 20, 6]) == [0, 1]
    slo = relaxations.half_integral(relaxations.exchanged(THREE))
    assert isinstance(slo, relaxations.HalfIntegral)
    assert (slo.bound, slo.before.sum(), len(slo.blocks())) == (42, 3, 3)
    for density in (relaxations.COMMON_ALPHA, relaxations.INDEPENDENT_ALPHAS):
        assert density == relaxations.Density(c=density.c)
        assert density.quantile(np.ones(1)) == pytest.approx(density.delta)
        assert density.on(np.zeros(1), np.ones(1))[0] == pytest.approx(1)
