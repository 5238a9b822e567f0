"""Goals in order: their values, their bounds, and how they share the limits."""

import pickle
import random
import signal

import pytest
from goal_oracle import goal_values
from goal_samples import goal_arguments, goal_case, values_of
from tunings import solve

import bnc
from bnc.engine.options import make_plan
from bnc.engine.run import Run
from bnc.model.objective import goals_of
from bnc.model.solution import Solution
from bnc.routes.budgets import Budgets
from bnc.solver.goals import targets
from bnc.solver.goals.level import LevelSearch
from bnc.solver.goals.posing import Posing
from bnc.solver.goals.standings import Standings
from bnc.support.clock import Stopwatch

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

JOBS = {"p": [3, 1, 2, 2], "r": [0, 0, 1, 4], "w": [1, 2, 3, 1], "due": [3, 6, 4, 8]}
FAMILIES = {"family": list("abab"), "setups": {"a": {"b": 1}, "b": {"a": 2}}}


def figures(standing):
    levels = (standing, *standing.then)
    return [level.objective for level in levels], [level.bound for level in levels]


def require_proof(problem, values, **options):
    result = bnc.solve(problem, threads=1, **options)
    if values is None:
        assert result.status == "infeasible"
        assert figures(result)[0] == [None] * (1 + len(problem.then))
        return
    assert (result.status, *figures(result)) == ("optimal", values, values)
    assert values_of(problem, result.schedule) == values
    assert len(result.schedule) + len(result.skipped) == len(problem)


def require_true_bounds(standing, values):
    """A later bound must cover the optimum whenever that is as good by the earlier goals."""
    found, bounds = figures(standing)
    for k, bound in enumerate(bounds):
        assert bound <= found[k]
        assert bound <= values[k] or any(a < b for a, b in zip(found[:k], values, strict=False))


@pytest.mark.parametrize("seed", range(40))
def test_all_goals_are_proved(seed):
    require_proof(*goal_case(seed, 4, then=1, largest=0.3))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("chances", [{"optional": 1, "then": 1}, {"after_release": 1, "then": 0}])
def test_a_largest_cost_beyond_the_min_max_search_comes_first(seed, chances):
    arguments = goal_arguments(seed, 4, listed=0, **chances)
    arguments["objective"] = ("makespan", "max-lateness")[seed % 2]
    arguments["then"] = ["skip-cost"] * chances["then"]
    require_proof(bnc.Problem(**arguments), goal_values(arguments))


@pytest.mark.parametrize("then", ["setup-time", "makespan"])
def test_the_branch_and_cut_proves_later_goals(then):
    arguments = JOBS | FAMILIES | {"objective": "late-jobs", "then": then}
    options = {"method": "branch-and-cut", "heuristics": "ratio"}
    require_proof(bnc.Problem(**arguments), goal_values(arguments), **options)


def test_one_step_of_a_goal_outweighs_all_of_the_next():
    changes = {"setups": [[0, 1], [2, 0]], "setup_costs": [[0, 9], [0, 0]]}
    require_proof(bnc.Problem([1, 1], **changes, objective="setup-time", then="setup-cost"), [1, 9])


@pytest.mark.parametrize("least", range(3, 13))
def test_the_targets_close_in_from_both_sides(monkeypatch, least):
    """Each trial that can be met gives a schedule that only just meets it."""

    def is_refuted(level, target):
        if target >= least:
            level.standings.offer(Solution.of_spans([(target - 1, target)]))
        return target < least

    monkeypatch.setattr(targets, "_is_refuted", is_refuted)
    standings = Standings(Run(bnc.Problem([1], objective="makespan")), ())
    standings.offer(Solution.of_spans([(19, 20)]))
    targets._descend(LevelSearch(standings, make_plan(), 0))
    assert standings.values == standings.bounds == [least]


def test_a_cost_function_can_come_first():
    def late_jobs(job, end):
        return JOBS["w"][job] * (end > JOBS["due"][job])

    problem = bnc.Problem(**JOBS, objective=late_jobs, rising_from=0, then=["flow", "makespan"])
    require_proof(problem, goal_values(JOBS | {"objective": "late-jobs", "then": problem.then}))


def test_a_side_constraint_holds_for_every_goal():
    class HeavyJobWaits:
        name = "heavy-job-waits"

        def separate(self, point):
            [heavy] = (point.w == 3).nonzero()[0]
            if point.x[heavy, :4].sum() > 1e-6:
                yield bnc.Cut([(heavy, 0, 4)], rhs=0)

    goals = {"objective": "late-jobs", "then": ["completion", "makespan"]}
    values = goal_values(JOBS | goals | {"r": [0, 0, 4, 4], "deadline": [12] * 4})
    require_proof(bnc.Problem(**JOBS, **goals), values, constraints=[HeavyJobWaits()], horizon=12)


@pytest.mark.parametrize("scale", [60, 0.25])
def test_targets_keep_to_the_steps_of_the_times(scale):
    goals = {"objective": "tardiness", "then": ["max-lateness", "makespan"]}
    times = {name: [scale * time for time in JOBS[name]] for name in ("p", "r", "due")}
    values = [scale * value for value in goal_values(JOBS | goals)]
    require_proof(bnc.Problem(**JOBS | times, **goals), values)


def test_no_lateness_at_all_is_the_best_and_counts_as_zero():
    goals = {"objective": "max-lateness", "then": "skip-cost"}
    result = bnc.solve(bnc.Problem([1, 1], due=[9, None], skip_cost=[4, 7], **goals))
    assert (result.status, result.skipped, *figures(result)) == ("optimal", ("1",), [0, 4], [0, 4])


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("options", [{"gap": 0.3}, {"method": "due-date"}, {"time_limit": 0}])
def test_bounds_are_true_without_a_proof(seed, options):
    problem, values = goal_case(seed, 4, then=1, largest=0.25, deadlines=0, forbidden=0, pins=0)
    seen = []
    result = bnc.solve(problem, threads=1, on_progress=seen.append, **options)
    for standing in (*seen, result):
        if standing.objective is not None:
            require_true_bounds(standing, values)
            assert standing.objective == values_of(problem, standing.schedule)[0]
    if result.status == "feasible" and "method" not in options:
        assert result.stats.stopped_by is not None
    if result.objective is not None:
        assert (result.status == "optimal") == (figures(result) == (values, figures(result)[0]))


@pytest.mark.parametrize(
    ("objective", "value", "narrower"),
    [
        ("max-lateness", 2, {"deadline": (5, 8, 6, 10)}),
        ("tardiness", 0, {"deadline": (3, 6, 4, 8)}),
        ("skip-cost", 0, {"skip_cost": None}),
        ("changeovers", 0, {"_forbidden": ((0, 1), (1, 0))}),
    ],
)
def test_a_goal_that_constraints_can_hold_leaves_the_sum(objective, value, narrower):
    skip_cost = [5, 5, None, 5] if objective == "skip-cost" else None
    problem = bnc.Problem(**JOBS, **FAMILIES, objective=objective, skip_cost=skip_cost)
    narrowed, summed = Posing(Run(problem), goals_of(problem)).narrowed([value])
    assert (summed, {name: getattr(narrowed, name) for name in narrower}) == ([], narrower)


def test_a_sum_that_would_overflow_gives_a_true_bound_and_a_note():
    w = [10**13, 2 * 10**13 + 1, 10**13 + 7, 5]
    problem = bnc.Problem([3, 4, 5, 6], [0, 1, 2, 3], w, due=[3, 3, 3, 30], objective="tardiness")
    result = bnc.solve(problem, then=["flow", "makespan"])
    assert (result.status, result.stats.stopped_by) == ("feasible", "precision-limit")
    assert result.then[1].bound < result.then[1].objective == 18
    assert result.note.startswith("makespan cannot be weighed against the goals before it")


def test_a_plug_in_that_a_later_goal_is_beyond_is_refused_at_once():
    class Plain:
        name, when, supported_features = "plain", "start", "release-dates setups"

        def propose(self, point):
            raise AssertionError

    with pytest.raises(bnc.InputError, match="'plain' does not support setup-costs"):
        bnc.solve(bnc.Problem(**JOBS, **FAMILIES), then="setup-time", heuristics=[Plain()])


def order_book(latest_due):
    draw = random.Random(2)
    p, r, due = ([draw.randint(1, most) for _ in range(30)] for most in (20, 150, latest_due))
    setups = {a: {b: draw.randint(3, 9) * (a != b) for b in "abcd"} for a in "abcd"}
    due = [release + 20 + slack for release, slack in zip(r, due, strict=True)]
    fields = {"family": draw.choices("abcd", k=30), "setups": setups, "due": due}
    return bnc.Problem(p, r, **fields, objective="tardiness", then="setup-time")


@pytest.fixture
def now(monkeypatch):
    """The clock stands still, at the first entry."""
    times = [0.0]
    monkeypatch.setattr(Stopwatch, "seconds", lambda _: times[0])
    return times


@pytest.mark.parametrize(("limit", "end"), [(10, 10), (None, 50)])
def test_a_goal_without_a_proof_leaves_time_for_the_next(now, limit, end):
    turns = []

    def tick(progress):
        turns.append((now[0], bool(progress.then)))
        now[0] += end / 8

    options = {"time_limit": limit, "threads": 1, "on_progress": tick}
    result = solve(order_book(60), Budgets(setup_turns_per_job=1e-4), **options)
    assert (result.status, result.stats.stopped_by) == ("feasible", "time-limit")
    assert 0.6 * end <= min(at for at, is_later in turns if is_later) < end


def test_the_note_on_time_is_about_the_first_goal_without_a_proof(now):
    def run_out(progress):
        now[0] = 60 * bool(progress.then)

    result = bnc.solve(order_book(3000), threads=1, on_progress=run_out)
    assert (result.status, result.gap, result.stats.stopped_by) == ("feasible", 0, "time-limit")
    margin = result.then[0].objective - result.then[0].bound
    assert (
        f"before setup-time are proved. No plan can be better by more than {margin} " in result.note
    )


def test_ctrl_c_in_a_later_goal_keeps_the_plan():
    pressed = []

    def press(progress):
        if progress.then and not pressed:
            pressed.append(signal.raise_signal(signal.SIGINT))

    result = bnc.solve(problem := order_book(3000), threads=1, on_progress=press)
    assert (result.status, result.stats.stopped_by) == ("feasible", "interrupt")
    assert values_of(problem, result.schedule) == figures(result)[0]


def test_a_result_of_an_earlier_release_has_no_later_goals():
    result = bnc.solve(bnc.Problem(**JOBS), then="makespan")
    assert pickle.loads(pickle.dumps(result)).then == (bnc.Level("makespan", 8, 8),)
    del vars(result)["then"]
    assert pickle.loads(pickle.dumps(result)).then == ()
