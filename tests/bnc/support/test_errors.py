import pytest

import bnc


def test_a_warning_points_at_the_callers_line():
    old = bnc.solve(bnc.Problem([1], names=["old"]))
    with pytest.warns(bnc.InputWarning, match="no job has a name from the old plan") as caught:
        bnc.solve(bnc.Problem([1], names=["new"]), replan=old, now=0)
    assert {warning.filename for warning in caught} == {__file__}


def test_so_does_one_from_inside_a_context_manager():
    with pytest.warns(bnc.InputWarning, match="the decimals make a grid") as caught:
        bnc.solve(bnc.Problem([1.00001, 2]))
    assert {warning.filename for warning in caught} == {__file__}


@pytest.mark.filterwarnings("error")
def test_an_order_book_is_not_told_to_round_its_times():
    assert bnc.solve(bnc.Problem([1.00001, 2], unit="hours")).status == "optimal"
