import json
import math
import subprocess
import sys

import pytest
from tunings import LAGRANGIAN_ONLY, solve

import bnc
from bnc.algorithms.lagrangian.ssdp import reduction
from bnc.formats.jobs.writer import as_csv
from bnc.lab.generators import release
from bnc.support import memory
from bnc.support.machine import cgroup_limit

GIGABYTE = memory.GIGABYTE


@pytest.mark.parametrize(
    ("groups", "files", "limit"),
    [
        ("0::/a/b", {"a/b/memory.max": "max", "a/memory.max": "900", "memory.max": "999"}, 900),
        ("4:memory:/a\n3:cpu:/b", {"memory/a/memory.limit_in_bytes": "700\n"}, 700),
        ("4:memory:/outside/the/container", {"memory/memory.limit_in_bytes": "500"}, 500),
        ("0::/", {"memory.max": "max"}, math.inf),
    ],
)
def test_the_limit_of_a_control_group(tmp_path, groups, files, limit):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert cgroup_limit(tmp_path) == limit


def test_only_the_default_gives_way_to_it(monkeypatch):
    monkeypatch.setattr(memory, "cgroup_limit", lambda: GIGABYTE)
    assert [memory.usable_gigabytes(limit) for limit in (memory.DEFAULT_LIMIT, 8)] == [0.8, 8]
    assert "limit is 0.8 GB" in bnc.solve(release(500, spread=0.6)).note


@pytest.mark.parametrize("method", ["auto", "branch-and-cut"])
def test_the_best_schedule_survives_a_failed_allocation(monkeypatch, method):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(reduction, "build_time_indexed", fail)
    result = solve(release(30, spread=0.6), LAGRANGIAN_ONLY, method=method)
    assert (result.status, result.stats.stopped_by) == ("feasible", "memory-limit")
    assert "ran out of memory" in result.note and 0 < result.gap < 0.1


@pytest.mark.skipif(sys.platform != "linux", reason="caps the address space")
@pytest.mark.parametrize(("limit", "note"), [("4", "the memory limit is"), ("9", "ran out of")])
def test_under_a_real_limit_of_the_address_space(tmp_path, limit, note):
    (jobs := tmp_path / "jobs.csv").write_text(as_csv(release(600, spread=0.6)))
    command = 'ulimit -v 1500000; exec "$0" -m bnc solve "$1" --json --memory-limit "$2"'
    done = subprocess.run(["sh", "-c", command, sys.executable, jobs, limit], capture_output=True)
    record = json.loads(done.stdout)
    assert (done.returncode, len(record["schedule"]), note in record["note"]) == (0, 600, True)
