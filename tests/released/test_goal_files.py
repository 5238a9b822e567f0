"""Files and options that state sums of terms, later goals, optional jobs and costs of changes."""

import json
from pathlib import Path

import pytest
from commands import run
from samples import INSTANCES

import bnc

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

STORED = Path(__file__).parent / "stored" / "format-3"
SHOP = INSTANCES / "paint-shop"


def test_a_file_of_format_3_holds_its_goals():
    result = bnc.solve(bnc.read(STORED / "goals.json"))
    assert (result.status, result.objective, result.then[0].objective) == ("optimal", 243, 62)


def test_the_options_state_goals_and_costs():
    words = ["--setups", SHOP / "changes.csv", "--setup-costs", SHOP / "changes.csv"]
    words += ["--shifts", "mon-fri 08:00-12:00,13:00-17:00", "--setup-after-release"]
    words += ["--objective", "tardiness + skip-cost + setup-cost", "--then", "setup-time"]
    record = json.loads(run("solve", SHOP / "rush-week.csv", *words, "--json").stdout)
    assert (record["objective"], record["then"][0]["objective"]) == (825, 1.5)
    assert sorted(record["skipped"]) == ["benches", "shelves"]
