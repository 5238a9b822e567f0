import io
import os
import subprocess
import sys
import time

import pytest
from rich.console import Console

from bnc.cli import helpers
from bnc.cli.display import progress
from bnc.lab.generators import paper
from bnc.support.jit import compilation
from bnc.support.jit.compile_events import COMPILING, LOADING, happening


@pytest.mark.parametrize("is_first_run", [True, False])
def test_only_a_first_run_prints_its_progress(monkeypatch, is_first_run):
    now, printed = [0.0], io.StringIO()
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    monkeypatch.setattr(compilation, "is_first_run", lambda: is_first_run)
    with progress.compile_notice(Console(file=printed)):
        for _ in range(5):
            with happening(COMPILING), happening(COMPILING):
                now[0] += 1
    lines = printed.getvalue().splitlines()
    assert lines[1:] == ["compiling kernel 3  2 s", "compiling kernel 5  4 s"] * is_first_run
    assert bool(lines) == is_first_run


@pytest.fixture
def started(monkeypatch):
    processes, start = [], subprocess.Popen
    monkeypatch.setattr(helpers, "spare_processes", lambda: 1)
    monkeypatch.setattr(helpers, "_affordable_processes", lambda: 1)
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: processes.append(start(*a, **k)) or processes[-1]
    )
    return processes


def compile_a_kernel():
    with happening(COMPILING):
        pass


def test_one_helper_starts_when_a_solve_compiles_and_ends_with_it(started):
    with helpers.compiling_ahead(paper(100), None):
        assert not started
        compile_a_kernel()
        compile_a_kernel()
    assert len(started) == 1 and started[0].returncode not in (None, 0)


@pytest.mark.parametrize("is_empty", [True, False])
def test_an_empty_cache_starts_it_before_numba_loads(started, tmp_path, monkeypatch, is_empty):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    (tmp_path / "folder").mkdir()
    (tmp_path / "folder" / ("kernel.lock" if is_empty else "kernel.nbc")).touch()
    with helpers.compiling_ahead(paper(100), None), happening(LOADING):
        assert len(started) == is_empty


def test_a_helper_runs_whatever_the_folder_holds(started, tmp_path, monkeypatch):
    (tmp_path / "numpy.py").write_text("raise SystemExit(3)")
    monkeypatch.chdir(tmp_path)
    with helpers.compiling_ahead(paper(100), None):
        compile_a_kernel()
        assert started[0].wait() == 0


PARENT = """
import subprocess, sys
from bnc.cli.helpers import helper
# The helper holds our output open, so its end shows there.
start = subprocess.Popen
subprocess.Popen = lambda command, **streams: start(command, **streams | {"stdout": None})
with helper(["lagrangian"]):
    print("started", flush=True)
    sys.stdin.read()
"""


def test_a_helper_ends_with_a_killed_parent_while_it_compiles(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", PARENT], env=environment, **pipes) as parent:
        parent.stdout.readline()
        for _ in range(6000):
            if any(tmp_path.rglob("*.lock")):
                break
            time.sleep(0.02)
        parent.kill()
        parent.stdout.read()
    assert any(tmp_path.rglob("*.lock")) and not any(tmp_path.rglob("*take_steps*"))


def test_a_read_only_cache_beside_the_package_is_not_empty(tmp_path, monkeypatch):
    package = tmp_path / "bnc"
    (package / "__pycache__").mkdir(parents=True)
    (package / "__pycache__" / "kernel.nbc").touch()
    monkeypatch.setattr(compilation, "__file__", str(package / "support/jit/compilation.py"))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "empty"))
    assert compilation.cache_looks_empty()
    monkeypatch.setattr(os, "access", lambda folder, _: folder != package)
    assert not compilation.cache_looks_empty()


def test_one_thread_gets_no_helper(started):
    with helpers.compiling_ahead(paper(100), threads=1):
        compile_a_kernel()
    assert not started
