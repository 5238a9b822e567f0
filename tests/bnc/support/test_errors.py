import pytest

import bnc


def test_a_warning_points_at_the_callers_line():
    old = bnc.solve(bnc.Problem([1], names=["old"]))
    with pytest.warns(bnc.InputWarning, match="no job has a name from the old plan") as caught:
        bnc.solve(bnc.Problem([1], names=["new"]), replan=old, now=0)
    assert {warning.filename for warning in caught} == {__file__}
