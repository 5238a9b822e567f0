import subprocess
import sys

import pytest

from bnc.support.jit import claims
from bnc.support.jit.compile_events import PASS, observe

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it has no such locks")

HOLDING = """
import pathlib, sys
from bnc.support.jit import claims
with claims.claiming():
    claims.claim(pathlib.Path(sys.argv[1]), 30)
    print(flush=True)
    input()
"""


@pytest.fixture
def holder(tmp_path):
    command = [sys.executable, "-c", HOLDING, tmp_path / "code"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        with claims.claiming():
            yield process
        process.kill()


def test_a_claim_waits_for_its_holder_even_if_that_is_killed(holder, tmp_path):
    with observe(PASS, holder.kill, holder.wait):
        claims.claim(tmp_path / "code", 30)
    assert holder.returncode is not None
    claims.release(tmp_path / "code")
    assert not list(tmp_path.iterdir())


def test_it_does_not_wait_for_ever(holder, tmp_path):
    claims.claim(tmp_path / "code", 0.05)
    assert holder.poll() is None


def test_a_compilation_that_begins_during_the_wait_leaves_the_claim_alone(holder, tmp_path):
    def compile_and_end_the_wait():
        with claims.claiming():
            holder.kill()

    with observe(PASS, compile_and_end_the_wait, holder.wait):
        claims.claim(tmp_path / "code", 30)
    assert (tmp_path / "code.lock").exists()
