import warnings

import pytest
from commands import run
from samples import INSTANCES, ROOT, point_of

import bnc
from bnc_separators.rhs1 import Rhs1

SMALL = INSTANCES / "small" / "n20_p5_1.csv"
STRADDLE = f"{ROOT / 'examples' / 'straddle.py'}:Straddle"


class AtLeast:
    """RHS-1, with its first job's term turned into that job's other starts."""

    name = "at-least"

    def separate(self, point):
        for cut in Rhs1().separate(point):
            (job, first, stop), *others = cut.terms
            outside = [(job, 0, first), (job, stop, point.x.shape[1])]
            yield bnc.Cut(outside + [(*term, -1) for term in others], 0, sense=">=")


class Fixed:
    name = "fixed"

    def __init__(self, cut):
        self.cut = cut

    def separate(self, point):
        if (self.cut.sense, point.x[0, 5:].sum()) != (">=", 1):
            yield self.cut


def test_at_least_cuts_as_deep_as_at_most():
    problem = bnc.read(SMALL)
    expected = bnc.bound(problem, "rhs1")
    assert bnc.bound(problem, cuts=[AtLeast()]) == pytest.approx(expected)
    assert expected > bnc.bound(problem) + 1
    report = bnc.check_cuts(AtLeast(), instances=4)
    assert report.valid and report.maximal > 0


def test_at_least_in_a_constraint():
    late = Fixed(bnc.Cut([(0, 5, 99)], 1, sense=">="))
    assert bnc.solve(bnc.Problem([2]), constraints=[late], horizon=9).objective == 7


@pytest.mark.parametrize(
    ("cut", "message"),
    [
        (
            bnc.Cut([(0, 0, 9)], 2, sense=">="),
            r"Cut\(\[\(0, 0, 9, 1.0\)\], rhs=2, sense='>='\).* job 0 \('1'\) at \d",
        ),
        (bnc.Cut([(3, 0.5, 9)], 1), r"for job 3 \('4'\)"),
        (bnc.Cut([(3, 0, 9)], 1, sense="="), "sense is '='"),
    ],
)
def test_a_message_shows_the_cut_as_written_and_names_its_jobs(cut, message):
    class Always(Fixed):
        def separate(self, point):
            yield self.cut

    with pytest.raises(bnc.PluginError, match=message):
        bnc.bound(bnc.read(SMALL), cuts=[Always(cut)])


def test_the_diagram():
    point = point_of([2, 3], {(0, 1): 0.5, (0, 4): 0.5, (1, 40): 1.0})
    assert bnc.Cut([(0, 0, 3), (0, 1, 2), (0, 3, 4, -1)], rhs=0).diagram(point).splitlines() == [
        "start        0   1   2   3",
        "job 0 ('1') ░░░░.50▓░░░░▒▒▒▒  ▒ -1",
        "░ counts once and ▓ twice. Here the sum is 1 > 0.",
    ]
    assert bnc.Cut([(0, 3, 36)], rhs=1, sense=">=").diagram(point).splitlines() == [
        "start        3   4   5   35",
        "job 0 ('1') ░░░░.50░░░░░░░░░",
        "A column stands for every start up to the next column's.",
        "░ counts once and ▓ twice. Here the sum is 0.5 < 1.",
    ]


def test_the_bound_command_adds_cuts_to_each_lp():
    words = "bound", SMALL, "--cuts", f"{STRADDLE},rhs1", "--relaxation"
    done = run(*words, "preemptive,lp,rhs1")
    assert done.stdout.split()[1::2] == ["2239.0000", "2284.0000", "2284.0000"]
    assert "does not apply to preemptive" in done.stderr
    assert run(*words, "preemptive").exit_code == 2


@pytest.mark.parametrize(
    ("words", "note"),
    [
        (("solve", "--cuts", STRADDLE), "cut class 'straddle' was never called: the problem was"),
        (("solve", "--branching", "gub"), "branching rule 'gub' was never called"),
        (("solve", "--heuristics", "max-start"), "heuristic 'max-start' was never called"),
        (("bound", "--cuts", STRADDLE), "cut class 'straddle' was never called"),
    ],
)
def test_a_plug_in_that_was_never_called_gets_a_note(words, note):
    done = run(*words, "-", input="p\n3\n")
    assert done.exit_code == 0 and note in done.stderr


def test_a_plug_in_that_was_called_gets_none():
    with warnings.catch_warnings(action="error", category=bnc.InputWarning):
        without_rhs2 = bnc.CutPolicy(scheme="R1T1")
        bnc.solve(bnc.read(SMALL), cuts="rhs1,rhs2", cut_policy=without_rhs2, reduce=False)
        bnc.solve(bnc.Problem([3]), method="branch-and-cut")
