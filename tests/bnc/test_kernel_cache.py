import os
import subprocess
import sys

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


def test_first_runs_at_once_an_edit_and_a_damaged_file(tmp_path):
    (tmp_path / "inner.py").write_text(INNER.format(1))
    (tmp_path / "outer.py").write_text(OUTER)
    assert outputs(start(tmp_path, "1"), start(tmp_path, "0.5")) == ["4 0", "3.0 0"]
    assert outputs(start(tmp_path, "1"), start(tmp_path, "0.5")) == ["4 1", "3.0 1"]
    (tmp_path / "inner.py").write_text(INNER.format(2))
    assert outputs(start(tmp_path, "1")) == ["6 0"]
    for file in tmp_path.rglob("*.nbc"):
        file.write_bytes(file.read_bytes()[:50])
    assert outputs(start(tmp_path, "1")) == ["6 0"]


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
