"""Windows' folders, laid out on Linux, with an extension that does not answer for SCIP."""

import ctypes
import shutil
import sys
from pathlib import Path

import numpy as np
import psutil
import pyscipopt
import pytest

from bnc.engine.scip.library import call_unwrapped, exported

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="links to loaded libraries")

SITE = "env/Lib/site-packages"
UNRELATED_LIBRARY = np.random.mtrand.__file__


@pytest.fixture
def place(tmp_path, monkeypatch):
    def place(name):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        return tmp_path / name

    (extension := place(f"{SITE}/pyscipopt/scip.cp312-win_amd64.pyd")).symlink_to(UNRELATED_LIBRARY)
    monkeypatch.setattr(pyscipopt.scip, "__file__", str(extension))
    monkeypatch.setenv("SCIPOPTDIR", f'"{tmp_path / "SCIP Suite"}"')
    exported.cache_clear()
    yield place
    exported.cache_clear()


@pytest.mark.parametrize(
    "dll",
    [
        f"{SITE}/pyscipopt.libs/libscip-124f84127289e961b10d4c9def2be268.dll",
        f"{SITE}/pyscipopt/libscip.dll",
        "env/Library/bin/libscip.dll",
        "SCIP Suite/bin/scip.dll",
    ],
)
def test_scips_functions_are_found_in_a_dll(place, dll):
    loaded = (Path(each.path) for each in psutil.Process().memory_maps())
    place(dll).symlink_to(next(file for file in loaded if file.match("libscip[-.]*")))
    place(f"{SITE}/pyscipopt/damaged-scip.dll").write_text("no library")
    scip = pyscipopt.Model()
    assert call_unwrapped(scip, "SCIPsetIntParam", b"display/freq", ctypes.c_int(7))
    assert scip.getParam("display/freq") == 7
    assert all(map(exported, ("SCIPinterruptLP", "SCIPgetLPRowsData", "SCIPchgRowRhs")))


def test_without_a_dll_nothing_is_called(place):
    assert not call_unwrapped(pyscipopt.Model(), "SCIPinterruptLP", ctypes.c_uint(1))


def test_a_copy_that_is_not_loaded_is_left_alone(place):
    shutil.copy(np.random.bit_generator.__file__, place("env/Library/bin/libscip.dll"))
    assert exported("PyInit_bit_generator") is None
