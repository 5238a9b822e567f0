import json

import pytest
from commands import run
from rich.cells import cell_len
from samples import INSTANCES

from bnc.cli.exits import tell

SHOP = INSTANCES / "paint-shop"
SHOP_WORDS = ["--shifts", "mon-fri 08:00-12:00,13:00-17:00", "--setups", SHOP / "changeovers.csv"]
SHOP_WORDS += ["--objective", "tardiness"]
CLOCK = "job,p,r,due\na,1:30,08:00,09:00\nb,0:20,09:30,12:00\n"


@pytest.fixture
def solve(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def solve(text, *words):
        (tmp_path / "jobs.csv").write_text(text, encoding="utf-8")
        done = run("solve", "jobs.csv", "--method", "due-date", *words)
        assert done.exit_code == 0, done.output
        return done.stdout

    return solve


def rows_of(shown):
    return [line.split() for line in shown.splitlines()]


def test_the_summary_and_its_json(solve):
    text = "job,duration (h),due,w\na,4,6,1\nb,2,1,3\n"
    shown = solve(text, "--objective", "tardiness", "--output", "out.csv")
    assert rows_of(shown)[2:4] == [[*"b03021", "+1"], list("a012660")]
    summary = (
        "weighted tardiness: 3 weight·hours\n"
        "late jobs: 1 of 2 (b)\n"
        "total lateness: 1 hour\n"
        "largest lateness: 1 hour (b)\n"
        "makespan: 6 hours\n"
        "idle time: 0 hours\n"
        "set-up time: 0 hours\n"
        "gain over the file's order: 12 weight·hours (80% of 15)\n"
        "gain over due-date order: 0 weight·hours (that order is as good)\n\n"
    )
    checking = "check", "jobs.csv", "out.csv", "--objective", "tardiness"
    assert summary in shown and run(*checking).stdout.startswith(summary)
    record = json.loads(solve(text, "--objective", "tardiness", "--json"))
    assert record["schedule"][0] == {"job": "b", "start": 0, "end": 2, "due": 1, "lateness": 1}
    assert record["summary"]["file_order"]["gain"] == 12
    assert json.loads(run(*checking, "--json").stdout)["summary"] == record["summary"]


def test_output_keeps_its_three_columns_of_numbers(solve, tmp_path):
    solve(CLOCK, "--output", "out.csv")
    assert (tmp_path / "out.csv").read_text().splitlines()[:2] == ["job,start,end", "a,8,9.5"]


@pytest.mark.parametrize("words", [[], ["--unit", "minutes"]])
def test_clock_times_come_back(solve, tmp_path, words):
    shown = solve(CLOCK, "--objective", "tardiness", *words)
    assert rows_of(shown)[3] == ["b", "09:30", "1", "09:30", "09:50", "12:00", "-02:10"]
    assert "largest lateness: 00:30 (a)" in shown
    (tmp_path / "mine.csv").write_text("job,start,end\na,08:07,09:37\nb,09:31,09:51\n")
    *notes, complaint = run("check", "jobs.csv", "mine.csv", *words).stderr.splitlines()
    assert complaint == "Error: mine.csv: job 'b' starts at 09:31, but 'a' runs to 09:37"
    # Where minutes are the unit, 01:30 could also be minutes and seconds.
    assert ["as hours and minutes" in note for note in notes] == [True] * bool(words)


def test_a_start_on_the_clock_is_enough(solve):
    assert rows_of(solve("job,duration (min)\na,90\n", "--start", "08:00"))[2][-1] == "09:30"


def test_the_summary_is_last_and_names_the_option_for_due_dates(solve):
    shown = solve("p,due\n" + "1,5\n" * 400)
    assert "and 100 more" in shown
    last = "\n".join(shown.splitlines()[-16:])
    assert "total completion time: 80,200" in last and "--objective tardiness" in last
    assert "--objective" not in solve("p,due\n1,5\n", "--objective", "late-jobs")


@pytest.mark.parametrize("due", ["2027-03-09 12:00:07+01:00", "2031-03-09 12:00:07+01:00"])
def test_the_widest_plan_fits_in_80_columns(solve, due):
    dates = f"2027-03-01 08:00:01+01:00,{due},2032-01-01 00:00+01:00"
    rows = [f"{name},7.3333,0.125,1234.5,{dates}" for name in ("旋" * 45, "x" * 99, "\x1b[31m")]
    text = "\n".join(["job,duration (h),setup,w,r,due,deadline", *rows])
    shown = solve(text, "--shifts", "mon-fri 08:00-12:00", "--objective", "earliness-tardiness")
    assert max(map(cell_len, shown.splitlines())) <= 80 and "\x1b" not in shown
    assert rows_of(shown)[0] == ["job", "set-up", "start", "end", "pause", "due", "lateness"]


def test_a_long_name_stays_whole(solve):
    name = "housing, large, left and right, in white"
    shown = solve(f'job,Hours,r,due\n"{name}",1,2027-03-01 08:00,2027-03-01 09:00\n')
    assert shown.splitlines()[2] == name and rows_of(shown)[3][-1] == "0"


def test_only_a_terminal_gets_a_message_folded(monkeypatch, capsys):
    tell(text := "Note: " + "--some-word " * 20 + "end")
    assert capsys.readouterr().err == text + "\n"
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    tell(text)
    folded = capsys.readouterr().err
    assert folded.split() == text.split() and max(map(len, folded.splitlines())) <= 80


def test_the_table_and_the_chart_show_setups_and_pauses(solve, tmp_path):
    (tmp_path / "off.csv").write_text("start,end\n30,1000\n")
    shown = solve("job,p,setup\na,60,11\n", "--breaks", "off.csv")
    assert rows_of(shown)[2] == ["a", "0", "1", "11", "11", "1041", "970"]
    assert f"\n{'/' * 11}{'█' * 19}_{'█' * 41}\n" in shown and "/ set-up  _ time off" in shown


def test_with_shifts_a_due_day_stays_that_day(solve):
    shown = solve("Hours,r,due\n1,2027-03-01 08:00,2027-03-01\n", "--shifts", "08:00-17:00")
    assert rows_of(shown)[2][-3:] == ["2027-03-01", "24:00", "-15"]


def test_the_plot_has_the_convergence_only_on_request(tmp_path):
    words = ["solve", SHOP / "orders.csv", *SHOP_WORDS, "--method", "ratio", "--convergence"]
    run(*words[:-1], "--plot", alone := tmp_path / "alone.svg")
    run(*words, "--plot", both := tmp_path / "both.svg")
    assert all(f"<!-- {key} -->" in alone.read_text() for key in ("set-up", "paused", "time off"))
    assert ["seconds of solving" in file.read_text() for file in (alone, both)] == [False, True]
    assert "give --plot" in run(*words).stderr
