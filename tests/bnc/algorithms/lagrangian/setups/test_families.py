"""The network of families, against brute force and against a plain program for its relaxation."""

import random

import numpy as np
import pytest
from family_samples import by_orders, family_problem, goal_problems, pinned
from oracles import shop_optimum
from samples import KINDS, shop_problem

import bnc
from bnc.algorithms.lagrangian import setups
from bnc.algorithms.lagrangian.network.costs import UNREACHABLE
from bnc.algorithms.lagrangian.setups.ends import FLOOR, LIMIT, NO_PATH, EndCosts
from bnc.algorithms.lagrangian.setups.families import network as networks
from bnc.algorithms.lagrangian.setups.families.costs import family_costs
from bnc.algorithms.lagrangian.setups.families.cuts import Cuts, PricedCuts
from bnc.algorithms.lagrangian.setups.families.dual import _steps_of_time, solve_dual
from bnc.algorithms.lagrangian.setups.families.path import put_off_jobs, shortest_path
from bnc.algorithms.lagrangian.setups.families.tree import Tree
from bnc.algorithms.lagrangian.setups.periods.visits import Pairs
from bnc.algorithms.lagrangian.setups.tuning import PeriodEffort
from bnc.algorithms.simplification.folding import folded
from bnc.engine.limits import StoppedError
from bnc.engine.primal.heuristics import Primal
from bnc.engine.run import Run
from bnc.engine.tuning import Tuning

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")


class Relaxation:
    """Its network begins with too few entries."""

    def __init__(self, run, upper_bound, step=1, horizon=None, delay=0):
        windows = run.windows
        ends = EndCosts(windows, upper_bound, step)
        self.scale, horizon = ends.scale(delay), windows.horizon if horizon is None else horizon
        self.jobs, self.costs = family_costs(windows, ends, self.scale, horizon, run.check_limits)
        self.network, self.step = networks.family_network(self.costs, 2), step
        self.width = self.costs.fixed.shape[1]

    def add_cuts(self, draw, n):
        """Any six, at any prices."""
        families, times = len(self.costs.change), self.costs.fixed.shape[1] * self.step
        jobs, members = draw.integers(0, n, 6), draw.random((6, families)) < 0.4
        for cut, job in enumerate(jobs):
            places = np.flatnonzero(self.jobs == job)
            members[cut, np.searchsorted(self.costs.first_job, places, "right") - 1] = True
        bounds = np.unique([0, times, *draw.integers(0, times // 2, 8)])
        profiles = draw.integers(0, 5, (6, len(bounds) - 1)) / 4
        cuts = Cuts(Pairs(members, np.arange(6), jobs), bounds, profiles, *np.zeros((2, 6)))
        priced = PricedCuts(cuts, self.costs, self.jobs, self.step)
        multipliers = draw.integers(0, 5, 6) << draw.choice([2, min(self.scale.up, 24), 18, 25])
        self.costs = priced.costs_at(multipliers)
        return priced

    def path(self, multipliers):
        """Its value, jobs and starts."""
        costs, multipliers = self.costs, np.append(multipliers, 0).astype(np.int64)
        while not networks.sweep(costs, self.network, multipliers):
            self.network = networks.family_network(costs, 4 * len(self.network.entries))
        jobs, starts = np.empty((2, costs.fixed.shape[1] + len(multipliers)), np.int64)
        value, length = shortest_path(costs, self.network, multipliers, jobs, starts)
        rest, length = put_off_jobs(costs.put_off, multipliers, jobs, starts, length, self.width)
        return value + rest, jobs[:length], starts[:length]

    def best_bound(self, multipliers, target, steps=40):
        """Of subgradient steps that aim past `target`, so that a wrong bound would be found."""
        best, goal = -UNREACHABLE, 1.2 * self.scale.threshold(target + 2)
        for k in range(steps):
            value, jobs, _ = self.path(multipliers)
            best, slope = max(best, value), 1 - np.bincount(jobs, minlength=len(self.jobs))
            if not slope.any():
                break
            length = 0.93**k * min(goal - value, LIMIT) / (slope @ slope)
            multipliers = (multipliers + length * slope).clip(-LIMIT, LIMIT)
        return self.scale.bound(best)


class PlainProgram:
    """The same relaxation with every arc, one time after another."""

    def __init__(self, costs, multipliers):
        self.costs, self.multipliers = costs, multipliers.tolist()
        self.length, self.jobs = costs.length.tolist(), range(len(costs.length))
        self.family = np.repeat(range(len(costs.change)), np.diff(costs.first_job)).tolist()
        self.times, self.fixed = costs.fixed.shape[1], costs.fixed.tolist()
        self.waits = [[min(row[t:]) < cost for t, cost in enumerate(row)] for row in self.fixed]

    def tolls(self, time):
        return self.costs.toll[self.costs.period.take(time // 16, mode="clip")].tolist()

    def own(self, j, time):
        surcharge = int(self.costs.surcharge[self.costs.period[time // 16], j])
        return self.fixed[j][time] + surcharge - self.multipliers[j]

    def may_follow(self, i, j, time):
        if i == j or (len(self.costs.precedes) and self.costs.precedes[j, i]):
            return False
        if self.waits[j][time] or (len(self.costs.precedes) and self.costs.precedes[i, j]):
            return True
        first, fixed = time - self.length[i], self.fixed
        swapped = fixed[j][first] + fixed[i][first + self.length[j]]
        return (fixed[i][first] + fixed[j][time], i) < (swapped, j)

    def value(self):
        """`ready[j, t]` is that of the best path on, if job j is next and could begin at t."""
        ready, entering, family, change = {}, {}, self.family, self.costs.change.tolist()

        def after(i, end):
            yield min(self.tolls(end)[family[i]])
            for j in self.jobs:
                if family[i] != family[j]:
                    toll = self.tolls(end)[family[i]][family[j]]
                    yield toll + entering.get((j, end + change[family[i]][family[j]]), 0)
                elif ready.get((j, end), 0) < 0 and self.may_follow(i, j, end):
                    yield ready[j, end]

        for t in reversed(range(self.times)):
            for j in self.jobs:
                value = ready[j, t + 1] if self.waits[j][t] else 0
                if self.fixed[j][t] < NO_PATH:
                    onward = min(after(j, t + self.length[j]))
                    value = min(value, self.own(j, t) + onward)
                ready[j, t], entering[j, t] = value, min(value, entering.get((j, t + 1), 0))
        starts, tolls = self.costs.first_start.tolist(), self.costs.first_toll.tolist()
        firsts = [entering.get((j, starts[family[j]]), 0) + tolls[family[j]] for j in self.jobs]
        put_off = sum(map(min, self.multipliers, self.costs.put_off.tolist()))
        return min([0, *tolls, *firsts]) + put_off, min(entering.values(), default=0)

    def cost_of(self, jobs, starts):
        """Of a path, which must keep its distances."""
        total, free, last = sum(self.multipliers), self.costs.first_start, None
        tolls = self.costs.first_toll.tolist()
        for j, start in zip(jobs.tolist(), starts.tolist(), strict=True):
            if start == self.times:
                total += self.costs.put_off[j] - self.multipliers[j]
                continue
            assert start >= free[self.family[j]]
            if last is not None and self.family[last] == self.family[j]:
                assert self.may_follow(last, j, free[self.family[j]])
            total += self.own(j, start) + tolls[self.family[j]]
            tolls = self.tolls(start + self.length[j])[self.family[j]]
            free, last = start + self.length[j] + self.costs.change[self.family[j]], j
        # A last change may earn something.
        return total + min(0, *tolls)


def relaxations(problem, seed, optimum=None):
    """With any step, horizon, upper bound and cuts, each with multipliers of any size."""
    run, draw = Run(problem), np.random.default_rng(seed)
    if not setups.applies(run):
        return
    for step in (1, int(draw.choice([2, 3, 5, 11, 100]))):
        horizon = int(run.windows.horizon * draw.choice([0, 0.2, 0.5, 1, 1]))
        upper_bound = run.objective if optimum is None or draw.integers(2) else optimum + 1
        relaxation = Relaxation(run, upper_bound, step, horizon, draw.choice([0, 50]).item())
        if draw.integers(2):
            relaxation.add_cuts(draw, len(problem))
        unit = 2 ** draw.choice([relaxation.scale.up, 20, 22, 24])
        yield relaxation, (draw.integers(-2, 9, len(relaxation.jobs)) * unit).clip(max=LIMIT)


def check_bound(problem, seed, oracle):
    """How many of its relaxations reach the optimum."""
    if not setups.applies(Run(problem)) or (optimum := oracle(problem)) is None:
        return 0
    bounds = [
        each.best_bound(multipliers, optimum)
        for each, multipliers in relaxations(problem, seed, optimum)
    ]
    assert max(bounds) <= optimum, seed
    return bounds.count(optimum)


def check_sweep(problem, seed):
    for relaxation, multipliers in relaxations(problem, seed):
        plain = PlainProgram(relaxation.costs, multipliers)
        (value, jobs, starts), (expected, lowest) = relaxation.path(multipliers), plain.value()
        cost = plain.cost_of(jobs, starts)
        assert value == expected == cost if lowest > FLOOR else value <= expected, seed


@pytest.mark.parametrize("kind", KINDS)
def test_the_bound_holds_with_every_feature(kind, seeds=range(8)):
    problems = {seed: pinned(shop_problem(seed, kind, 4, setups=1), seed) for seed in seeds}
    assert sum(check_bound(problem, seed, shop_optimum) for seed, problem in problems.items())


def test_the_bound_holds_over_many_blocks_and_with_large_weights(seeds=range(40)):
    assert sum(check_bound(family_problem(seed), seed, by_orders) for seed in seeds)


@pytest.mark.parametrize("kind", KINDS)
def test_the_sweep_finds_the_shortest_path_with_every_feature(kind, seeds=range(5)):
    for seed in seeds:
        check_sweep(shop_problem(seed, kind, 6, setups=1), seed)


@pytest.mark.parametrize("objective", ["tardiness", "earliness-tardiness"])
def test_the_sweep_finds_the_shortest_path_over_many_blocks(objective, seeds=range(12)):
    for seed in seeds:
        problem = family_problem(seed)
        check_sweep(problem.replace(objective=objective, earliness_weight=problem.w[::-1]), seed)


def test_the_bound_and_the_sweep_hold_for_sums_of_terms(seeds=range(40)):
    reached = 0
    for seed, problem, optimum in goal_problems(seeds):
        reached += check_bound(problem, seed, lambda _, optimum=optimum: optimum)
        check_sweep(problem, seed)
    assert reached >= len(seeds) / 4


def test_the_dual_and_the_tree_hold_for_sums_of_terms(seeds=range(40, 60)):
    proved = 0
    for seed, problem, optimum in goal_problems(seeds):
        run = Run(problem, tuning=Tuning(PeriodEffort(least_jobs=0)))
        run.offer(np.flatnonzero(~run.windows.is_optional | (seed % 2 > 0)))
        relaxation = solve_dual(run, Primal(run, ()))
        if relaxation is not None:
            Tree(run, relaxation).grow(0.02)
        assert run.bound <= optimum, seed
        proved += run.proved
    assert proved >= len(seeds) / 3


def test_the_slopes_of_cuts_are_what_they_add_to_the_shortest_path(seeds=range(20)):
    for seed in seeds:
        run, draw = Run(family_problem(seed)), np.random.default_rng(seed)
        if not setups.applies(run):
            continue
        relaxation, slopes = Relaxation(run, run.objective), np.empty(6)
        own = draw.integers(0, 2 ** draw.choice([1, 19]), len(relaxation.jobs))
        plain, priced = PlainProgram(relaxation.costs, own), relaxation.add_cuts(draw, 6)
        relaxation.costs = priced.costs_at(heights := 4 * draw.integers(0, 2**16, 6))
        value, jobs, starts = relaxation.path(own)
        runs = starts < relaxation.width
        priced.write_slopes(relaxation.costs, jobs[runs], starts[runs], slopes)
        assert value - plain.cost_of(jobs, starts) == slopes @ heights, seed


def test_a_job_that_is_left_out_is_still_a_short_cut():
    setups = [[0, 0, 90], [90, 0, 0], [90, 90, 0]]
    problem = bnc.Problem([20, 1, 20], setups=setups, initial_setups=[0, 90, 90])
    relaxation = Relaxation(Run(problem), 1000, step=10)
    assert len(relaxation.jobs) == 2
    assert relaxation.best_bound(np.zeros(2), 1000) <= 20 + 21 + 41


def test_a_value_past_the_floor_gives_no_bound_if_only_a_change_reaches_it():
    """The jobs of family b cannot be first, and are worth more than a value can hold."""
    problem = bnc.Problem(
        [1] * 6,
        deadline=[20] * 6,
        family=[*"abbbbb"],
        setups={"a": {"b": 0}, "b": {"a": 50}},
        initial_setups={"b": 50},
    )
    relaxation = Relaxation(Run(problem), 100)
    multipliers = np.where(relaxation.jobs == 0, -LIMIT, LIMIT)
    assert relaxation.scale.bound(relaxation.path(multipliers)[0]) <= 21


@pytest.mark.parametrize("breaks", [None, [(7, 9), (40, 50)]])
def test_setups_that_forbid_an_order_need_no_room(breaks):
    never = 10**12
    problem = bnc.Problem(
        [3, 4, 5, 6, 2],
        family=[*"abbcc"],
        setups={"a": {"b": 2, "c": never}, "b": {"a": never, "c": 3}, "c": {"a": never, "b": 9}},
        initial_setups={"c": never},
        breaks=breaks,
    )
    run = Run(problem)
    optimum = run.offer(np.array([0, 1, 2, 4, 3]))
    relaxation = Relaxation(run, optimum + 1, horizon=30)
    assert relaxation.network.entering.size < 1000
    assert 0.8 * optimum < relaxation.best_bound(np.zeros(5), optimum) <= optimum


def with_full_matrix(n):
    draw = random.Random(0)
    return bnc.Problem(range(20, 20 + n), setups=[draw.choices(range(9), k=n) for _ in range(n)])


@pytest.mark.parametrize(
    ("problem", "multiplier"),
    [
        (bnc.Problem(range(20, 28), family=["a"] * 8, setups={"a": {"a": 3}}), 2**23),
        (with_full_matrix(8), 0),
    ],
)
def test_a_sweep_with_many_pairs_can_be_stopped(monkeypatch, problem, multiplier):
    run = Run(problem)
    relaxation, multipliers = Relaxation(run, run.objective), np.full(8, multiplier)
    value = relaxation.path(multipliers)[0]
    monkeypatch.setattr(networks, "PAIRS_PER_CALL", 1)
    assert relaxation.path(multipliers)[0] == value
    run.interrupted.set()
    with pytest.raises(StoppedError):
        networks.sweep(relaxation.costs, relaxation.network, multipliers, run.check_limits)


@pytest.mark.parametrize(("seconds", "has_grids"), [(2, False), (10**6, True)])
def test_a_full_matrix_gets_no_network_that_is_too_slow_for_the_time(seconds, has_grids):
    run = Run(with_full_matrix(150), time_limit=seconds)
    assert bool(_steps_of_time(run, [], 0.0)) == has_grids


@pytest.mark.parametrize("has_schedule", [False, True])
def test_the_dual_passes_the_optimum_with_each_setup_at_its_least(has_schedule):
    draw, n = random.Random(0), 12
    problem = bnc.Problem(
        draw.choices(range(20, 90), k=n),
        w=draw.choices(range(1, 5), k=n),
        due=draw.choices([240, 720, 1200], k=n),
        family=[*"abc"] * 4,
        setups={a: {b: draw.randint(30, 60) for b in "abc" if a != b} for a in "abc"},
        breaks=[(start, start + 240) for start in range(240, 4000, 480)],
        objective="tardiness",
    )
    run = Run(problem)
    if has_schedule:
        run.offer(np.argsort(problem.due))
    setups.raise_bound(run, Primal(run, ()))
    at_least = bnc.solve(folded(run.windows).problem).objective
    assert at_least < run.bound <= bnc.solve(problem).objective
