import json
import subprocess
import sys
from importlib.util import find_spec

import pytest
from commands import run
from samples import ROOT

import bnc
from bnc.lab.config import read_config
from bnc.lab.generators import generate_instance
from bnc.lab.metrics import METRICS
from bnc.lab.peers import run_peer
from bnc.lab.tasks import tasks_of
from bnc.lab.worker import execute
from bnc.model.features import stated_features

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

NEW = {"optional-jobs", "setup-costs", "forbidden-changes", "setup-after-release"}


@pytest.mark.parametrize("kind", ["family", "matrix"])
def test_generate_draws_what_the_goals_need_and_changes_nothing_else(tmp_path, kind):
    words = ["generate", "--jobs", 5, "--setups", kind, "--output"]
    goals = ["--objective", "flow + setup-cost + skip-cost", "--then", "tardiness"]
    run(*words, tmp_path / "old.json")
    run(*words, tmp_path / "new.json", *goals, "--forbidden", 0.4, "--setup-after-release")
    old, new = bnc.read(tmp_path / "old.json"), bnc.read(tmp_path / "new.json")
    assert stated_features(new) >= NEW and new.then == ("tardiness",)
    assert (*new.p, *new.r, new.initial_setups) == (*old.p, *old.r, old.initial_setups)


@pytest.mark.parametrize("seed", range(4))
def test_forbidden_changes_leave_a_schedule(seed):
    drawn = {"jobs": 4, "setups": ["family", "matrix"][seed % 2], "forbidden": 1, "seed": seed}
    assert bnc.solve(generate_instance("paper", drawn)).status == "optimal"


def test_a_loose_order_book_has_the_same_orders_and_later_dates():
    tight, loose = (generate_instance("press", {"jobs": 60} | x) for x in ({}, {"load": 0.5}))
    assert list(tight.p) == list(loose.p) and max(loose.due) > 1.5 * max(tight.due)


@pytest.mark.parametrize(
    ("words", "fault"),
    [
        (["--objective", "setup-time"], "setup-time goes with setups"),
        (["--setups", "job", "--forbidden", 0.1], "by family or as a matrix"),
        (["--optional", 2], "optional is a share"),
        (["--distribution", "oven", "--load", 0], "load must be from"),
        (["--then", "flow", "--output", "jobs.csv"], "must end in .json"),
    ],
)
def test_generate_refuses(words, fault):
    assert fault in run("generate", *words).stderr


def test_a_run_gets_the_goals_and_its_digest_follows_them(tmp_path):
    (tmp_path / "jobs.csv").write_text("job,p,r,skip_cost\na,2,1,\nb,1,0,\nc,9,0,1\n")
    (tmp_path / "both.csv").write_text("from,to,time,cost\na,b,1,2\nb,a,1,7\nc,a,0,0\n")
    lines = ["[[instances]]", 'files = ["jobs.csv"]', 'setups = "both.csv"']
    more = ['setup_costs = "both.csv"', "setup_after_release = true", 'then = ["setup-cost"]']
    tasks = []
    for count in range(4):
        (tmp_path / "study.toml").write_text("\n".join(lines + more[:count]))
        tasks += [task for _, task in tasks_of(read_config(tmp_path / "study.toml"))]
    assert len({task.key for task in tasks}) == 4
    outcome = json.loads(json.dumps(execute(tasks[-1], tmp_path)))
    figures = [METRICS[name](outcome, None) for name in ("objective", "skipped", "then_objective")]
    assert figures == [6, 1, 7]


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ({"then": "flow"}, "--then"),
        ({"objective": "2*flow"}, "weighted-sum"),
        ({"skip_cost": [1, None]}, "optional-jobs"),
        ({"initial_setup_costs": [1, 0]}, "setup-costs"),
        ({"initial_setups": ["x", 0]}, "forbidden-changes"),
    ],
)
def test_a_peer_names_what_it_would_misread(given, name):
    outcome = run_peer(bnc.Problem([1, 2], **given), {"options": {"peer": "scip"}})
    assert outcome["status"] == "unsupported" and name in outcome["error"]


# In a process of its own, as in a benchmark.
PYJOBSHOP = """
import sys
from goal_samples import goal_arguments, goal_values
import bnc
from bnc.lab.peers import run_peer

for seed in range(int(sys.argv[1])):
    rare = dict.fromkeys(("then", "zeros", "after_release", "setup_costs", "breaks"), 0.05)
    given = goal_arguments(seed, 4, mixed=0.5, **rare)
    given |= {"earliness_weight": given["w"], "objective": given["objective"].replace("0.5", "3")}
    outcome = run_peer(bnc.Problem(**given), {"options": {"peer": "pyjobshop"}, "time_limit": 600})
    if outcome["status"] != "unsupported":
        assert outcome["status"] in ("optimal", "infeasible"), (seed, outcome)
        assert outcome.get("objective") == (goal_values(given) or [None])[0], (seed, outcome)
    print(outcome.get("error", "right"))
"""


@pytest.mark.skipif(find_spec("pyjobshop") is None, reason="needs the extra bench")
def test_pyjobshop_is_right_or_names_what_it_lacks():
    command = [sys.executable, "-c", PYJOBSHOP, "40"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT / "tests" / "support")
    assert done.returncode == 0 and done.stdout.count("right") > 12, done.stderr
