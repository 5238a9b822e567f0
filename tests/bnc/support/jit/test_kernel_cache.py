import os
import pickle
import subprocess
import sys

import pytest

INNER = "import bnc\n@bnc.inner_kernel\ndef value(x): return x + {}\n"
OUTER = """
import sys, bnc, inner
@bnc.inner_kernel
def twice(x): return 2 * inner.value(x)
print(twice(eval(sys.argv[1])), sum(twice.stats.cache_hits.values()))
"""


def start(folder, argument, **environment):
    command = [sys.executable, "-B", folder / "outer.py", argument]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, env=os.environ | environment
    )


def outputs(*children):
    return [child.communicate()[0].strip() for child in children]


def test_first_runs_at_once_and_an_edit(tmp_path):
    (tmp_path / "inner.py").write_text(INNER.format(1))
    (tmp_path / "outer.py").write_text(OUTER)
    assert outputs(start(tmp_path, "1"), start(tmp_path, "0.5")) == ["4 0", "3.0 0"]
    assert outputs(start(tmp_path, "1"), start(tmp_path, "0.5")) == ["4 1", "3.0 1"]
    (tmp_path / "inner.py").write_text(INNER.format(2))
    assert outputs(start(tmp_path, "1")) == ["6 0"]


def test_only_the_content_of_the_sources_counts(tmp_path):
    (tmp_path / "inner.py").write_text(INNER.format(1))
    (tmp_path / "outer.py").write_text(OUTER)
    (beside := tmp_path / "extension.py").write_text("VERSION = 1")
    (tmp_path / "folder.py").mkdir()
    assert outputs(start(tmp_path, "1")) == ["4 0"]
    for file in tmp_path.glob("*.py"):
        os.utime(file, (0, 0))
    assert outputs(start(tmp_path, "1")) == ["4 1"]
    beside.write_text("VERSION = 2")
    os.utime(beside, (0, 0))
    assert outputs(start(tmp_path, "1")) == ["4 0"]


def flipped(content):
    place = len(content) // 4
    return content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]


DAMAGES = {
    "empty": lambda own, other: b"",
    "cut": lambda own, other: own[:-50],
    "flipped": lambda own, other: flipped(own),
    "longer": lambda own, other: own + b"\0",
    "pickle": lambda own, other: pickle.dumps([1, 2]),
    "swapped": lambda own, other: other,
}
MANY = """
import bnc
@bnc.inner_kernel
def count(numbers): return len(numbers)
print(*[count((0,) * k) for k in range(1, {} + 1)], sum(count.stats.cache_hits.values()))
"""


def test_a_damaged_file_is_compiled_again(tmp_path):
    (tmp_path / "outer.py").write_text(MANY.format(len(DAMAGES) + 1))
    assert outputs(start(tmp_path, "")) == ["1 2 3 4 5 6 7 0"]
    sound, *files = tmp_path.rglob("*.nbc")
    for file, damage in zip(files, DAMAGES.values(), strict=True):
        file.write_bytes(damage(file.read_bytes(), sound.read_bytes()))
    assert outputs(start(tmp_path, "")) == ["1 2 3 4 5 6 7 1"]
    assert outputs(start(tmp_path, "")) == ["1 2 3 4 5 6 7 7"]


# Permissions do not bind an administrator, so this refuses to open files for writing.
READ_ONLY = """
import os, sys
def refuse(event, arguments):
    if event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
        if any(folder in str(arguments[0]) for folder in os.environ["LOCKED"].split()):
            raise PermissionError(arguments[0])
sys.addaudithook(refuse)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="its tempfile takes a refusal for a clash")
@pytest.mark.parametrize(
    ("warmed_in", "chosen", "locked", "keeps_more"),
    [
        ("", "", "__pycache__", True),
        ("", "other-cache", "__pycache__", True),
        ("image-cache", "image-cache", "image-cache", True),
        ("image-cache", "image-cache", "image-cache __pycache__ user-home", False),
    ],
)
def test_a_cache_that_is_read_only_is_used(tmp_path, warmed_in, chosen, locked, keeps_more):
    def output(argument, cache, locked):
        homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(tmp_path / "user-home"))
        cache = cache and str(tmp_path / cache)
        return outputs(start(tmp_path, argument, NUMBA_CACHE_DIR=cache, LOCKED=locked, **homes))[0]

    (tmp_path / "inner.py").write_text(INNER.format(1))
    (tmp_path / "outer.py").write_text(READ_ONLY + OUTER)
    assert output("1", warmed_in, "") == "4 0"
    assert output("1", chosen, locked) == "4 1"
    assert output("0.5", chosen, locked) == "3.0 0"
    assert output("0.5", chosen, locked) == f"3.0 {keeps_more:d}"


SHARED = """
import enum, typing, numba.extending, numpy as np, bnc
CONSTANT, TABLE = 1, np.array([2])
class Pair(typing.NamedTuple):
    first: int
    second: int
class Colour(enum.IntEnum):
    RED = 3
@numba.extending.register_jitable
def part(x): return x + 4
@bnc.inner_kernel
def kernel(x, step=5): return part(x) + step
"""
USER = """
import bnc, far.shared
from far.shared import CONSTANT, TABLE, Colour, Pair, kernel
@bnc.inner_kernel
def use(pair): return {}
print(use(Pair(first=10, second=20)), sum(use.stats.cache_hits.values()))
"""


@pytest.mark.parametrize(
    ("expression", "edit", "before", "after"),
    [
        ("kernel(0)", ("x + 4", "x + 8"), 9, 13),
        ("far.shared.kernel(0)", ("step=5", "step=7"), 9, 11),
        ("CONSTANT + 0", ("= 1,", "= 6,"), 1, 6),
        ("TABLE[0]", ("[2]", "[7]"), 2, 7),
        ("Colour.RED + 0", ("= 3", "= 8"), 3, 8),
        ("pair.first", ("first: int\n    second", "second: int\n    first"), 10, 10),
    ],
)
def test_an_edit_in_another_folder_compiles_anew(tmp_path, expression, edit, before, after):
    (tmp_path / "outer.py").write_text(USER.format(expression))
    (tmp_path / "far").mkdir()
    (shared := tmp_path / "far" / "shared.py").write_text(SHARED)
    assert outputs(start(tmp_path, "")) == [f"{before} 0"]
    assert outputs(start(tmp_path, "")) == [f"{before} 1"]
    # Some installers give every version of a file the same date.
    dated = shared.stat()
    shared.write_text(SHARED.replace(*edit))
    os.utime(shared, ns=(dated.st_atime_ns, dated.st_mtime_ns))
    assert outputs(start(tmp_path, "")) == [f"{after} 0"]


def test_with_nowhere_to_write(tmp_path):
    (tmp_path / "inner.py").write_text(INNER.format(1))
    (tmp_path / "outer.py").write_text(OUTER)
    # A file in a folder's place stops even an administrator.
    blocked = tmp_path / "__pycache__"
    blocked.write_text("")
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked))
    assert (
        outputs(start(tmp_path, "1", **homes)) == outputs(start(tmp_path, "1", **homes)) == ["4 0"]
    )


PASSING_A_PART = """
import bnc
@bnc.kernel_part
def negative(x): return -x
@bnc.kernel_part
def apply(function, x): return function(x)
@bnc.inner_kernel
def outer(x): return apply(negative, x)
print(outer(4), sum(outer.stats.cache_hits.values()))
"""


def test_a_kernel_that_passes_a_part_along_is_cached(tmp_path):
    (tmp_path / "outer.py").write_text(PASSING_A_PART)
    assert outputs(start(tmp_path, "")) + outputs(start(tmp_path, "")) == ["-4 0", "-4 1"]


ALLOCATING = """
import bnc, numpy as np
@bnc.kernel
def total(n): return np.arange(n).sum()
@bnc.inner_kernel
def outer(n): return total(n) + 1
print(outer(4), sum(outer.stats.cache_hits.values()))
"""


def test_a_cached_inner_kernel_may_call_one_that_allocates(tmp_path):
    (tmp_path / "outer.py").write_text(ALLOCATING)
    assert outputs(start(tmp_path, "")) + outputs(start(tmp_path, "")) == ["7 0", "7 1"]
