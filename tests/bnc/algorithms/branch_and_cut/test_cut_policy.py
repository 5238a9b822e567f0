from collections import Counter

import pytest
from samples import INSTANCES

import bnc
from bnc.algorithms.branch_and_cut.separation import Separation
from bnc_separators.rhs1 import Rhs1
from bnc_separators.rhs2 import Rhs2

PROBLEM, OPTIMUM = bnc.read(INSTANCES / "small" / "n20_p10_3.csv"), 5377


class Watched:
    def __init__(self, separator):
        self.separator, self.name, self.depths = separator, separator.name, Counter()
        self.deferred = getattr(separator, "deferred", False)

    def separate(self, point):
        self.depths[point.depth] += 1
        return self.separator.separate(point)


def solve(**policy):
    one, two = Watched(Rhs1()), Watched(Rhs2())
    options = {"reduce": False, "branching": "positional", "cut_policy": bnc.CutPolicy(**policy)}
    result = bnc.solve(PROBLEM, cuts=[one, two], **options)
    assert (result.status, result.objective) == ("optimal", OPTIMUM)
    return result.stats, one.depths, two.depths


@pytest.mark.parametrize(
    ("scheme", "rhs1", "rhs2"),
    [("R12T12", "RT", "RT"), ("R12T1", "RT", "R"), ("R12", "R", "R"), ("R1T1", "RT", "")],
)
def test_schemes(scheme, rhs1, rhs2):
    _, *calls = solve(scheme=scheme, forcing="never")
    places = [{"T" if depth else "R" for depth in depths} for depths in calls]
    assert places == [set(rhs1), set(rhs2)]


def test_forcing_at_the_root_ends_its_rounds_sooner():
    rounds = {forcing: solve(forcing=forcing)[1][0] for forcing in ("never", "tree", "always")}
    assert rounds["always"] < rounds["tree"] == rounds["never"]


def test_limits_on_cuts_and_rounds():
    stats, calls, _ = solve(scheme="R12", max_cuts=2, max_rounds=3)
    assert (calls[0], sum(stats.cuts.values())) == (3, 6)


def test_frequency():
    stats, calls, _ = solve(max_rounds=1, frequency=4)
    assert 1 < calls.total() <= (stats.nodes + 3) // 4


def test_deletion_keeps_the_lp_smaller(monkeypatch):
    rows, separate = [], Separation._separate

    def counting(self):
        rows.append(self._formulation.scip.getNLPRows())
        return separate(self)

    monkeypatch.setattr(Separation, "_separate", counting)
    solve(delete_after=None)
    kept = max(rows)
    rows.clear()
    solve(delete_after=1)
    assert max(rows) < kept


def test_reduced_cost_fixing_takes_starts_away_at_the_root():
    class Counting:
        name = "counting"

        def branch(self, point):
            allowed.setdefault(fixing, point.allowed.sum())

    allowed = {}
    for fixing in (True, False):
        bnc.solve(PROBLEM, reduce=False, branching=Counting(), reduced_cost_fixing=fixing)
    assert allowed[True] < allowed[False] / 2
