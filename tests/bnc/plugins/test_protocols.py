import pytest
from samples import INSTANCES

import bnc

PROBLEM, OPTIMUM = bnc.read(INSTANCES / "small" / "n20_p5_1.csv"), 2293
OWN_CLASS = """
from bnc_separators.rhs1 import Rhs1

class Mine:
    name = "mine"

    def separate(self, point):
        return Rhs1().separate(point)
"""


class Yielding:
    name = "fixed"

    def __init__(self, *values):
        self.values = values

    def separate(self, point):
        return self.values

    propose = branch = separate


def test_a_class_in_a_file_works_like_a_built_in(tmp_path):
    (tmp_path / "mine.py").write_text(OWN_CLASS)
    mine = bnc.solve(PROBLEM, cuts=f"{tmp_path / 'mine.py'}:Mine")
    built_in = bnc.solve(PROBLEM, cuts=["rhs1"])
    assert mine.objective == OPTIMUM
    assert mine.stats.cuts["mine"] == built_in.stats.cuts["rhs1"] > 0


def test_cuts_are_clipped_to_the_columns_and_kept_only_if_violated():
    slack = bnc.Cut([(0, -5, 10**9), (0, 0, 10**9, 2), (1, 7, 3)], rhs=3)
    result = bnc.solve(PROBLEM, cuts=[Yielding(slack)])
    assert (result.objective, result.stats.cuts) == (OPTIMUM, {"fixed": 0})


@pytest.mark.parametrize(
    ("cut", "message"),
    [
        ("x <= 1", "must yield bnc.Cut"),
        (bnc.Cut([(0, 1)], 1), "must give a list of"),
        (bnc.Cut([(20, 0, 1)], 1), "numbered 0 to 19"),
        (bnc.Cut([(0, 0.5, 1)], 1), "whole numbers"),
        (bnc.Cut([(0, 0, 1, float("nan"))], 1), "finite"),
        (bnc.Cut([(0, 0, 1)], None), "rhs is None"),
        (bnc.Cut([(0, 0, 1000)], 0), "invalid cut"),
    ],
)
def test_a_faulty_cut_names_its_class(cut, message):
    with pytest.raises(bnc.PluginError, match=f"'fixed'.*{message}"):
        bnc.solve(PROBLEM, cuts=[Yielding(cut)])


def test_a_faulty_heuristic_or_rule_is_named():
    with pytest.raises(bnc.PluginError, match="'fixed' must yield orders"):
        bnc.solve(PROBLEM, method=Yielding([0] * 20))
    with pytest.raises(bnc.PluginError, match="'fixed' made a child that forbids no start"):
        bnc.solve(PROBLEM, cuts="none", branching=Yielding([]))


@pytest.mark.parametrize("kind", ["cuts", "branching", "heuristics"])
def test_an_exception_in_a_callback_keeps_its_traceback(kind):
    class Failing:
        name = "failing"

        def separate(self, point):
            raise ZeroDivisionError

        propose = branch = separate

    with pytest.raises(ZeroDivisionError) as caught:
        bnc.solve(PROBLEM, **{"cuts": "none", "reduce": False, kind: Failing()})
    assert caught.traceback[-1].name == "separate"


def test_one_cut_in_place_of_a_list():
    class Returning:
        name = "returning"

        def separate(self, point):
            return bnc.Cut([], 0)

    with pytest.raises(bnc.PluginError, match="'returning' must yield"):
        bnc.solve(PROBLEM, cuts=[Returning()])


def forbidding(schedule):
    """A cut that only this very schedule violates."""
    terms = [(PROBLEM.names.index(job), start, start + 1) for job, start, _ in schedule]
    return bnc.Cut(terms, rhs=len(terms) - 1)


def test_the_debug_solution_names_the_class_that_cuts_it_off():
    best = bnc.solve(PROBLEM).schedule
    options = {"cuts": [Yielding(forbidding(best))], "heuristics": "none", "reduce": False}
    with pytest.raises(bnc.PluginError, match=r"'fixed'.*the debug solution"):
        bnc.solve(PROBLEM, debug_solution=best, **options)
    assert bnc.solve(PROBLEM, cuts="rhs1,rhs2", debug_solution=best).objective == OPTIMUM


def test_a_later_schedule_exposes_an_earlier_cut():
    best = bnc.solve(PROBLEM).schedule
    starts = [next(slot.start for slot in best if slot.job == name) for name in PROBLEM.names]

    class Once:
        name, has_cut = "once", False

        def separate(self, point):
            j = max(range(20), key=lambda j: 0 < point.x[j, starts[j]] < 0.99)
            if not self.has_cut:
                self.has_cut = True
                yield bnc.Cut([(j, starts[j], starts[j] + 1)], rhs=0)

        def propose(self, point):
            return [bnc.Starts(starts)] * self.has_cut

    plugin = Once()
    with pytest.raises(bnc.PluginError, match="'once' made an invalid cut"):
        bnc.solve(PROBLEM, cuts=[plugin], heuristics=[plugin], reduce=False)
    assert plugin.has_cut


def test_the_debug_solution_names_a_rule_that_loses_the_optimum():
    options = {"cuts": "none", "branching": Yielding(), "heuristics": "none", "reduce": False}
    with pytest.raises(bnc.PluginError, match="rule 'fixed' cut off the debug solution"):
        bnc.solve(PROBLEM, debug_solution=bnc.solve(PROBLEM).schedule, **options)


def test_statistics_for_each_plug_in():
    stats = bnc.solve(PROBLEM, cuts="rhs1", reduce=False).stats
    assert stats.plugins["rhs1"]["cuts"] == stats.cuts["rhs1"] > 0
    assert all(stats.plugins[name]["seconds"] > 0 for name in ("rhs1", "gub", "mean-start"))
    assert stats.plugins["ratio"]["calls"] == 1


def test_a_point_can_be_kept_past_the_solve():
    points = []

    class Keeping:
        name = "keeping"

        def separate(self, point):
            points.append(point)

    bnc.solve(PROBLEM, cuts=[Keeping()])
    assert points and all(point.allowed[point.x > 0].all() for point in points)
