import subprocess
import sys

import pytest

SCRIPT = """
import resource, psutil, bnc
bnc.inner_kernel(lambda: 0)()
@bnc.inner_kernel
def twice(x): return 2 * x
for megabytes in (1, 64, 1024):
    limit = psutil.Process().memory_info().vms + megabytes * 2**20
    resource.setrlimit(resource.RLIMIT_AS, (limit, resource.getrlimit(resource.RLIMIT_AS)[1]))
    try:
        print(twice(2))
    except MemoryError:
        print("none")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="caps the address space")
def test_without_room_to_compile_or_to_load_a_kernel_raises(tmp_path):
    (script := tmp_path / "script.py").write_text(SCRIPT)
    first, second = (subprocess.check_output([sys.executable, script], text=True) for _ in range(2))
    assert (first.split(), second.split()) == (["none", "none", "4"], ["none", "4", "4"])
