import json

import pytest
from commands import run

from bnc.lab.config import read_config

JOBS = "job,Hours,Class,State,Release\na,8,A,Open,2027-04-09 08:00\nb,2,B,Held,2027-04-09 08:00\n"
SHOP = """
objective = "makespan"
time_limit = 20
threads = 1
shifts = "hours.csv"
breaks = ["off.csv"]
column = {w = "Class"}
map = {w = {A = 2, B = 1}}
where = ["State=Open,Held"]
relaxation = "lp"
output = "plan.csv"
json = true
"""


@pytest.fixture
def shop(tmp_path):
    (tmp_path / "jobs.csv").write_text(JOBS)
    (tmp_path / "hours.csv").write_text("days,start,end\nmon-fri,08:00,16:00\n")
    (tmp_path / "off.csv").write_text("date\n2027-04-12\n")
    (tmp_path / "other.csv").write_text("date\n2027-04-20\n")
    (tmp_path / "shop.toml").write_text(SHOP)
    return tmp_path


def solved(shop, *words):
    done = run("solve", shop / "jobs.csv", *words, "--settings", shop / "shop.toml")
    return json.loads(done.stdout)["objective"], done.stderr


def test_one_file_serves_every_command(shop):
    assert solved(shop)[0] == 4 * 24 + 2
    done = run("check", shop / "jobs.csv", shop / "plan.csv", "--settings", shop / "shop.toml")
    assert json.loads(done.stdout)["objective"] == 4 * 24 + 2


def test_the_command_line_overrules_it(shop):
    assert solved(shop, "--objective", "completion", "--where", "state=Open")[0] == 2 * 8
    assert solved(shop, "--where", "Class=B", "--column", "job=job")[0] == 2
    assert solved(shop, "--shifts", "2027-04-10 06:00-12:00")[0] == 24
    (shop / "saturday.csv").write_text("date,hours\n2027-04-10,06:00-12:00\n")
    assert solved(shop, "--shifts", shop / "saturday.csv")[0] == 24
    assert solved(shop, "--shifts", "daily 08:00-16:00")[0] == 26
    value, notes = solved(shop, "--breaks", shop / "other.csv")
    assert value == 3 * 24 + 2
    assert "off.csv'; to keep that, give it too" in notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("shfits = 'x'", "unknown key 'shfits'; the nearest known one is 'shifts'"),
        ("[solve]\ngap = 1", "unknown key 'solve'; options stand at the top"),
        ("time-limit = 'soon'", "time-limit: 'soon' is not a valid float"),
        ("unit = ['hours', 'days']", "unit takes one value"),
        ("json = 'no'", "json must be true or false"),
        ("day_end = 1\nday-end = 2", "are one option"),
        ("unit = hours", "text goes in quotes"),
    ],
)
def test_a_bad_file_is_refused(shop, text, message):
    (shop / "shop.toml").write_text(text)
    done = run("solve", shop / "jobs.csv", "--settings", shop / "shop.toml")
    assert done.exit_code == 2
    assert "shop.toml: " in done.stderr
    assert message in done.stderr


@pytest.mark.filterwarnings("ignore::bnc.InputWarning")
def test_an_experiment_has_the_same_keys(shop):
    keys = (
        "column = ['w=Class', 'p=Hours*2']\nunit = 'hours'\nmap = ['w:B=5']\nwhere = ['State=Held']"
    )
    (shop / "study.toml").write_text(f"[[instances]]\nfiles = ['jobs.csv']\n{keys}")
    problem = read_config(shop / "study.toml").instances[0].load()
    assert (problem.p.tolist(), problem.w.tolist()) == ([4], [5])
