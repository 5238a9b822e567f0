import csv
import json
import os
import shlex
import subprocess
import sys

import pytest
from commands import run
from samples import INSTANCES, ROOT

FOLDER = ROOT / "tests" / "exports"
CASES = list(csv.DictReader((FOLDER / "expected.csv").read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['file']} {case['arguments']}")
def test_each_export_has_its_outcome(case):
    done = run("solve", FOLDER / case["file"], *shlex.split(case["arguments"]), "--json")
    assert done.exit_code == int(case["exit"])
    printed = done.output.replace(str(FOLDER / case["file"]), "").lower()
    assert all(word in printed for word in case["message_contains"].lower().split())
    if case["objective"]:
        record = json.loads(done.stdout)
        assert (record["status"], str(record["objective"])) == ("optimal", case["objective"])


def shown_in_a_terminal(file):
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "bnc", "solve", file, "--json"]
    subprocess.run(command, stdout=terminal, stderr=terminal, check=True)
    shown = " ".join(os.read(screen, 1 << 16).decode().split())
    os.close(terminal)
    os.close(screen)
    return shown


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_only_a_terminal_shows_which_column_became_which_field():
    file, legend = FOLDER / "day_number_start.csv", "'Job' as job, 'Duration' as p, 'Due' as due"
    assert legend in shown_in_a_terminal(file)
    assert legend not in run("solve", file).output
    assert "Read " not in shown_in_a_terminal(INSTANCES / "sample.csv")
