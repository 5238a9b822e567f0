import json
import os
import stat
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from commands import run
from samples import INSTANCES

import bnc

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses modes, links and /dev/full")

SAMPLE = INSTANCES / "sample.csv"
AWKWARD = ["a\x01b", "c\rd", "e\0f", "g\x1b[31m", "h\uffffi", "_x0001_", "_x000D_", "_x005f_x0001_"]


def shell(command, *words):
    line = command.replace("bnc", '"$0" -m bnc')
    return subprocess.run(
        ["sh", "-c", line, sys.executable, *words], capture_output=True, text=True
    )


def test_a_read_only_file_is_refused_before_the_solve(tmp_path):
    (saved := tmp_path / "out.csv").write_text("old")
    saved.chmod(0o444)
    done = run("solve", SAMPLE, "--output", saved)
    assert (done.exit_code, done.stdout, saved.read_text()) == (2, "", "old")
    assert "out.csv: cannot write it: it is read-only" in done.stderr


def test_a_link_stays_a_link_and_its_target_keeps_its_mode(tmp_path):
    (target := tmp_path / "target.csv").write_text("old")
    target.chmod(0o640)
    (link := tmp_path / "link.csv").symlink_to(target)
    assert run("solve", SAMPLE, "--output", link).exit_code == 0
    assert link.is_symlink() and stat.S_IMODE(target.stat().st_mode) == 0o640
    assert len(bnc.read_schedule(target)) == 8 and len(list(tmp_path.iterdir())) == 2


def test_a_named_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "out.csv")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    assert run("solve", SAMPLE, "--output", pipe).exit_code == 0
    assert os.read(reader, 14) == b"job,start,end\n" and pipe.is_fifo()
    os.close(reader)


@pytest.mark.parametrize(
    ("option", "name"),
    [
        ("--write-model", "m.mps"),
        ("--write-model", "m.lp"),
        ("--output", "o.xlsx"),
        ("--plot", "p.svg"),
    ],
)
def test_a_file_that_is_cut_short_is_reported_and_the_schedule_is_shown(tmp_path, option, name):
    (jobs := tmp_path / "jobs.csv").write_text(
        "job,p\n" + "".join(f"{k:0999},1\n" for k in range(20))
    )
    (saved := tmp_path / name).write_text("old")
    run("solve", jobs, "--plot", tmp_path / "font-cache.svg")
    done = shell('ulimit -f 4; bnc solve "$@" --json', jobs, option, saved)
    assert (done.returncode, json.loads(done.stdout)["objective"]) == (2, 210)
    assert (
        done.stderr.startswith(f"Error: {saved}: cannot write it") and done.stderr.count("\n") == 1
    )
    assert saved.read_text() == "old" and not list(tmp_path.glob(".*"))


@pytest.mark.parametrize("words", [[], ["--json"]])
def test_a_full_standard_output_loses_no_file(tmp_path, words):
    done = shell('bnc solve "$@" > /dev/full', SAMPLE, "--output", tmp_path / "out.csv", *words)
    assert done.returncode == 2 and len(bnc.read_schedule(tmp_path / "out.csv")) == 8
    assert done.stderr.endswith(
        "Error: standard output: cannot write it: No space left on device\n"
    )
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_control_characters_come_back(tmp_path, suffix):
    jobs, saved, plot = tmp_path / "jobs.json", tmp_path / f"out.{suffix}", tmp_path / "out.svg"
    jobs.write_text(json.dumps([{"job": name, "p": k + 1} for k, name in enumerate(AWKWARD)]))
    done = run("solve", jobs, "--output", saved, "--plot", plot)
    assert (done.exit_code, "Note" in done.stderr, "\x1b" in done.stdout) == (0, False, False)
    assert [slot.job for slot in bnc.read_schedule(saved)] == AWKWARD
    assert ElementTree.parse(plot).getroot().tag.endswith("svg")


def test_missing_glyphs_give_one_note(tmp_path):
    (jobs := tmp_path / "jobs.csv").write_text("job,p\n旋盤,1\n研磨,2\n", encoding="utf-8")
    done = run("solve", jobs, "--plot", tmp_path / "out.png")
    assert done.stderr.count("Note") == 1 and "lacks 旋盤研磨" in done.stderr
