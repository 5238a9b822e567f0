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
