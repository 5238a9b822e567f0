"""Python's locks deadlock if one thread imports a package, and another a module inside it."""

import subprocess
import sys

import pytest

PROGRAM = """
import sys, threading, bnc
from bnc.support.clock import Stopwatch
from bnc.support.jit.compilation import has_cache

def open_a_solve():
    with Stopwatch().without_compilation():
        pass

other, seen = threading.Thread(target=lambda: {second}), []

def on_import(event, details):
    if event != "import" or not details[0].startswith("{package}."):
        return
    if threading.current_thread() is other:
        seen.append(details[0])
    elif "{package}" in sys.modules and other.ident is None:
        other.start()
        other.join(0.5)
        print(seen)

sys.addaudithook(on_import)
{first}
other.join()
"""


@pytest.mark.parametrize(
    ("package", "first", "second"),
    [
        ("numba", "has_cache()", "has_cache()"),
        ("numba", "has_cache()", "open_a_solve()"),
        ("bnc", "bnc.Problem", "bnc.read"),
    ],
)
def test_a_thread_keeps_out_of_a_package_that_another_is_importing(package, first, second):
    program = PROGRAM.format(package=package, first=first, second=second)
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, timeout=120
    )
    assert (done.stdout.strip(), done.stderr) == ("[]", "")
