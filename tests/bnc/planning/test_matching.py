import pytest

import bnc

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

LENGTHS = [3, 4, 3, 5, 6]


def in_a_row(names, lengths=LENGTHS):
    return [(str(x), sum(lengths[:k]), sum(lengths[: k + 1])) for k, x in enumerate(names)]


NUMBERED = in_a_row(range(1, 6))


@pytest.mark.parametrize("make", [bnc.Problem, lambda p: bnc.read({"p": p})])
@pytest.mark.parametrize(
    "lengths",
    [[3, 5, 6], [3, 5, 6, 2, 2], [4, 3, 3, 5, 6], [3, 4, 3, 6], [9, 9, 9, 9, 9], [3]],
    ids=["deleted", "deleted and added", "sorted", "last but one", "others", "first or third"],
)
def test_rows_that_have_moved_are_refused(make, lengths):
    with pytest.raises(bnc.InputError, match=r"without names .* the name that the old plan has"):
        bnc.solve(make(lengths), replan=NUMBERED, now=5, objective="flow")


@pytest.mark.parametrize(
    "fields",
    [
        {"p": LENGTHS},
        {"p": [*LENGTHS, 1, 3]},
        {"p": LENGTHS[:4]},
        {"p": [3.5, 4, 3, 5, 7]},
        {"p": LENGTHS, "breaks": [(4, 30)]},
        {"p": [4, 3, 3], "names": [1, 2, 3]},
    ],
    ids=["same", "added", "last deleted", "longer", "breakdown", "named by numbers"],
)
def test_rows_that_are_in_place_are_matched(fields):
    assert bnc.solve(bnc.Problem(**fields), replan=NUMBERED, now=5).changes.started == ("1", "2")


def test_a_blank_name_among_others_is_a_row_too():
    old = in_a_row(["A", 2, 3], [3, 4, 5])
    with pytest.raises(bnc.InputError, match="job 2 takes 5, and there it took 4"):
        bnc.solve(bnc.read({"job": [None, None, "N"], "p": [4, 5, 1]}), replan=old, now=5)


def test_rows_cannot_match_a_plan_that_has_names():
    with pytest.raises(bnc.InputError, match="the old plan has names, such as 'A'"):
        bnc.solve(bnc.read({"p": LENGTHS}), replan=in_a_row("ABCDE"), now=5)


def test_a_plan_of_rows_serves_a_table_that_has_gained_names():
    with pytest.warns(bnc.InputWarning, match="taken as the rows"):
        result = bnc.solve(bnc.read({"Case": list("ABCDE"), "p": LENGTHS}), replan=NUMBERED, now=5)
    assert (result.changes.started, result.changes.added) == (("A", "B"), ())


@pytest.mark.parametrize(
    "heading",
    [
        "Request",
        "Service request no.",
        "Case ID",
        "Work order",
        "Ref #",
        "docId",
        "UUID",
        "Auftragsnr.",
    ],
)
def test_a_column_of_identifiers_names_the_jobs_of_a_table_and_of_a_plan(heading, tmp_path):
    (plan := tmp_path / "plan.csv").write_text(f"{heading},Start,End\nR-1,0,3\nR-2,3,7\n")
    changes = bnc.solve(bnc.read({heading: ["R-2"], "p": [4]}), replan=plan, now=3).changes
    assert (changes.started, changes.added, changes.dropped) == ((), (), ())


@pytest.mark.parametrize(
    ("was", "name"),
    [("Größe", "GRÖSSE"), (" a b ", "a  b"), ("7.0", "7"), ("7", "007"), ("1,200", "1200")],
)
def test_a_name_in_another_spelling_is_the_same_job(was, name):
    problem = bnc.Problem([3, 4], names=[name, "B"])
    with pytest.warns(bnc.InputWarning, match=f"taking the old plan's {was!r} as {name!r}"):
        changes = bnc.solve(problem, replan=in_a_row([was, "B"]), now=1).changes
    assert (changes.started, changes.added) == ((name,), ())


@pytest.mark.parametrize(
    ("planned", "names"), [(["ab", "C"], ["AB", "Ab", "C"]), (["1.1", "1.10"], ["1.10", "1.100"])]
)
def test_a_spelling_that_fits_several_jobs_matches_none(planned, names):
    problem = bnc.Problem([4] * len(names), names=names)
    with pytest.warns(bnc.InputWarning, match="several jobs are spelled nearly like"):
        assert bnc.solve(problem, replan=in_a_row(planned), now=1).changes.started == ()


def test_a_predecessor_in_the_old_spelling_is_awaited():
    table = {"job": ["a", "B"], "p": [3, 4], "after": [None, "A"]}
    assert bnc.read(table, replan=in_a_row("AB")).after == ((), ("a",))
