import json

import pytest
from commands import run

BANS = {"A": {"B": "x"}, "B": {"A": "x"}}


@pytest.mark.parametrize(
    ("jobs", "more", "said"),
    [
        (
            [{}, {}],
            {"setups": BANS},
            "jobs 'A', 'B' cannot all fit without a forbidden change. Allow another change",
        ),
        (
            [{"fixed_start": 0}, {"fixed_start": 4}],
            {"setups": BANS},
            "with the fixed starts of 'A', 'B' and the forbidden changes.",
        ),
        ([{"deadline": 1}, {}], {"setups": {"A": {"B": "x"}}}, "job 'A' cannot fit. A deadline"),
        (
            [{"r": 3, "deadline": 6, "setup": 2}, {}],
            {"setup_after_release": True},
            "job 'A' cannot fit, with set-ups that wait for the release. A deadline",
        ),
        (
            [{"deadline": 1, "skip_cost": 1}, {"skip_cost": 1, "after": ["A"]}, {"after": ["B"]}],
            {},
            "cannot fit. Job 'A' has a skip cost, but 'C' comes after it and must run. A deadline",
        ),
    ],
)
def test_the_message_names_the_rules_that_touch_the_jobs(jobs, more, said):
    jobs = [{"job": name, "p": 2} | job for name, job in zip("ABC", jobs, strict=False)]
    done = run("solve", "-", input=json.dumps({"jobs": jobs} | more))
    assert done.exit_code == 3 and said in done.stderr
