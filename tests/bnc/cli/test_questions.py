"""The commands explain, promise and compare."""

import dataclasses
import html
import json
import re

import pytest
from commands import run
from samples import ROOT

import bnc

JOBS = "job,p,w,due\nA,4,1,4\nB,2,3,3\nC,3,1,9\n"
TARDINESS = "--objective", "tardiness"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(**texts):
        for name, text in texts.items():
            (tmp_path / f"{name}.csv").write_text(text)

    write(jobs=JOBS, old="job,start,end\nB,0,2\nA,2,6\n")
    write(ba="job,start,end\nB,0,2\nA,2,6\nC,6,9\n", ab="job,start,end\nA,0,4\nB,4,6\nC,6,9\n")
    return write


def answer(*words, exit_code=0):
    done = run(*words, *TARDINESS, "--json")
    assert done.exit_code == exit_code, done.output
    return json.loads(done.stdout)


def test_explain_prices_the_plan_with_the_job_on_time_and_saves_it():
    found = answer("explain", "jobs.csv", "A", "--output", "new.csv")
    assert (found["end"], found["earliest_end"], found["objective"]) == (6, 4, 2)
    on_time = found["on_time"]
    assert (on_time["status"], on_time["objective"], on_time["newly_late"]) == ("optimal", 9, ["B"])
    assert answer("check", "jobs.csv", "new.csv")["objective"] == 9


def test_an_unknown_job_gets_the_nearest_name():
    assert answer("explain", "jobs.csv", "b ")["job"] == "B"
    done = run("explain", "jobs.csv", "bb")
    assert done.exit_code == 2 and "the nearest name is 'B'" in done.stderr


def test_a_promise_is_saved_at_the_price_of_the_users_goal():
    found = answer("promise", "jobs.csv", "C", "--plan", "old.csv", "--output", "new.json")
    assert (found["status"], found["end"], found["plan"]["objective"]) == ("optimal", 9, 2)
    assert answer("check", "jobs.csv", "new.json")["objective"] == 2


def test_a_promise_that_an_overrun_has_broken_is_named(files):
    files(jobs=JOBS.replace("B,2", "B,3"))
    found = answer("promise", "jobs.csv", "C", "--plan", "old.csv", "--now", 1, exit_code=3)
    assert (found["status"], found["end"]) == ("infeasible", None)
    assert "Replan first" in found["sentences"][-1]


def test_compare_says_who_is_late_instead():
    found = answer("compare", "jobs.csv", "ba.csv", "ab.csv")
    assert [each["objective"] for each in found["summaries"]] == [2, 9]
    assert (found["newly_late"], found["newly_on_time"]) == (["B"], ["A"])
    assert {job: x["starts"] for job, x in found["moved"].items()} == {"A": [2, 0], "B": [0, 4]}


def test_a_change_of_machine_is_a_move(files):
    plan = "job,start,end,machine\nA,0,4,1\nB,0,2,2\nC,4,7,{}\n"
    files(a=plan.format(1), b=plan.format(2))
    found = answer("compare", "jobs.csv", "a.csv", "b.csv", "--machines", 2)
    assert found["moved"] == {"C": {"starts": [4, 4], "machines": ["1", "2"]}}


def test_compare_names_what_a_plan_lacks_or_breaks(files):
    files(bad="job,start,end\nA,0,4\nB,3,5\nC,6,9\nZ,9,10\n")
    found = answer("compare", "jobs.csv", "old.csv", "bad.csv", exit_code=1)
    assert (found["missing"], found["unknown"]) == ([["C"], []], [[], ["Z"]])
    assert list(map(len, found["violations"])) == [0, 1] and found["added"] == ["C"]
    assert "bad.csv is not feasible" in found["sentences"][1]


def test_the_page_has_both_charts_and_keeps_text_as_text(files, tmp_path):
    name = "<img src=x>&amp;"
    texts = {x: (tmp_path / f"{x}.csv").read_text() for x in ("jobs", "ba", "ab")}
    files(**{x: text.replace("A,", f"{name},") for x, text in texts.items()})
    answer("compare", "jobs.csv", "ba.csv", "ab.csv", "--report", "both.html")
    page = (tmp_path / "both.html").read_text()
    first, second = map(html.unescape, re.findall(r'srcdoc="([^"]*)"', page))
    for each in (page, first, second):
        assert "<img" not in each and html.escape(name) in each
        assert re.search("sha256-[^']*", page)[0] in each
    assert '"was":' in second and '"was":' not in first


@pytest.mark.parametrize(
    "words",
    [
        "promise jobs.csv C --plan old.csv --report old.csv",
        "compare jobs.csv ba.csv ab.csv --report old.csv",
    ],
)
def test_no_report_overwrites_a_plan(words, tmp_path):
    before = (tmp_path / "old.csv").read_text()
    assert run(*words.split()).exit_code == 2 and (tmp_path / "old.csv").read_text() == before


def test_a_what_if_does_not_replace_the_plan_that_the_settings_name(tmp_path):
    (tmp_path / "shop.toml").write_text('output = "plan.csv"\nreport = ["plan.html"]\n')
    answer("explain", "jobs.csv", "A", "--settings", "shop.toml")
    answer("promise", "jobs.csv", "C", "--plan", "old.csv", "--settings", "shop.toml")
    answer("compare", "jobs.csv", "ba.csv", "ab.csv", "--settings", "shop.toml")
    assert not list(tmp_path.glob("plan.*"))


def test_the_record_counts_only_with_now(files):
    files(jobs="job,p,w,due,actual_start\nA,4,1,4,\nB,2,3,3,1\nC,3,1,9,\n")
    assert answer("explain", "jobs.csv", "A")["earliest_end"] == 4
    assert answer("explain", "jobs.csv", "A", "--now", 2)["earliest_end"] == 7


def test_a_question_takes_the_options_of_the_branch_and_cut():
    flags = "--cuts", "rhs1", "--max-rounds", 2, "--no-reduce"
    assert answer("explain", "jobs.csv", "A", *TARDINESS, *flags)["on_time"]["objective"] == 9
    assert answer("promise", "jobs.csv", "C", "--plan", "old.csv", *flags)["end"] == 9


def test_side_constraints_hold_in_every_solve():
    rules = "--constraints", f"{ROOT}/examples/shift_load.py:ShiftLoad", "--horizon", 30
    found = answer("promise", "jobs.csv", "C", "--plan", "old.csv", *rules, "--output", "new.csv")
    assert found["proved"] and answer("check", "jobs.csv", "new.csv", *rules)["feasible"]
    assert answer("explain", "jobs.csv", "A", *rules)["earliest_end"] == 4


def test_the_old_plan_has_either_name():
    assert answer("promise", "jobs.csv", "C", "--replan", "old.csv")["end"] == 9
    assert answer("explain", "jobs.csv", "B", "--plan", "ab.csv", "--now", "1")["earliest_end"] == 6


def test_a_promise_counts_on_no_setup_before_now(files):
    files(new="job,p,setup,due\nB,2,0,3\nA,4,0,4\nC,3,2,9\n")
    assert answer("promise", "new.csv", "C", "--plan", "old.csv", "--now", "20")["end"] == 25


def test_a_plan_need_not_use_the_overtime_to_be_compared(files):
    files(
        long="job,Hours,Release,due\nA,10,2027-03-01 08:00,2027-03-01\n",
        usual="job,start,end\nA,2027-03-01 08:00,2027-03-02 10:00\n",
        more="job,start,end\nA,2027-03-01 08:00,2027-03-01 18:00\n",
    )
    words = "compare", "long.csv", "usual.csv", "more.csv", "--shifts", "mon-fri 08:00-16:00"
    found = answer(*words, "--shifts", "2027-03-01 16:00-20:00")
    assert found["newly_on_time"] == ["A"] and "usual.csv pauses jobs" in found["sentences"][0]
    assert [bool(x) for x in answer(*words, exit_code=1)["violations"]] == [False, True]


@pytest.mark.parametrize(
    ("start", "sentence"), [("00:59", "No job has moved"), ("01:00", "Moved (1")]
)
def test_seconds_are_no_move_to_speak_of(files, start, sentence):
    files(
        one="job,Hours,Release,due\nA,1,2027-03-01 08:00,2027-03-02\n",
        first="job,start,end\nA,2027-03-01 08:00,2027-03-01 09:00\n",
        then=f"job,start,end\nA,2027-03-01 08:{start},2027-03-01 09:{start}\n",
    )
    found = answer("compare", "one.csv", "first.csv", "then.csv")
    assert sentence in " ".join(found["sentences"]) and list(found["moved"]) == ["A"]


def test_a_planner_is_spared_the_figures_of_a_search_that_nobody_chose(monkeypatch):
    def solve(problem, real=bnc.solve, **options):
        result = real(problem, **options | {"method": "auto"})
        object.__setattr__(result, "stats", dataclasses.replace(result.stats, nodes=7))
        return result

    monkeypatch.setattr(bnc, "solve", solve)
    replan = "--replan", "old.csv", "--now", "1", "--keep-order"
    cases = (), replan, (*replan, "--method", "branch-and-cut")
    assert ["plug-in" in run("solve", "jobs.csv", *x).stdout for x in cases] == [True, False, True]
