import pytest

import bnc


def test_a_warning_points_at_the_callers_line(tmp_path):
    (jobs := tmp_path / "jobs.csv").write_text("job,p,colour\na,1,red\n")
    with pytest.warns(bnc.InputWarning) as caught:
        bnc.read(jobs)
    assert {warning.filename for warning in caught} == {__file__}
