"""Kernels under a Numba that lacks a name which it does not document."""

import os
import subprocess
import sys

import pytest

FAR = "import bnc\n@bnc.kernel_part\ndef shifted(x, step=1): return x + step + {}\n"
SCRIPT = """
import sys, numba, numba.core.caching, numpy as np
from numba.core import cpu
{}
import bnc
from bnc.support.jit import atomics, compilation, simd
from far.away import shifted

@bnc.inner_kernel
def least(numbers):
    simd.store(numbers, 0, simd.load(numbers, 0) + shifted(1))
    return simd.least(simd.load(numbers, 0)) + atomics.fetch_add(numbers, 1, 1)

compilation.is_first_run()
print(least(np.arange(8)), compilation.has_cache() and sum(least.stats.cache_hits.values()))
"""
OPAQUE_DISPATCHER = """
import numba.extending
class Opaque:
    __slots__ = ["hidden"]
    def __init__(self, hidden): self.hidden = hidden
    def __call__(self, *arguments): return self.hidden(*arguments)
    stats = property(lambda self: self.hidden.stats)
numba.extending.typeof_impl.register(Opaque, lambda opaque, _: numba.typeof(opaque.hidden))
njit = numba.njit
numba.njit = lambda *given, **options: (
    (lambda f: Opaque(njit(**options)(f))) if "forceinline" in options else njit(*given, **options)
)
"""
RENAMED_LOADING = """
Cache = numba.core.caching.Cache
load = Cache._load_overload
del Cache._load_overload
Cache.load_overload = lambda self, kinds, context: context.refresh() or load(self, kinds, context)
"""
OTHER_TYPE_PROTOCOL = """
from numba.core.typing.typeof import typeof_impl
generic = typeof_impl.dispatch(object)
is_ours = lambda value: type(value).__module__.startswith("bnc.")
typeof_impl.register(object, lambda value, c: None if is_ours(value) else generic(value, c))
"""
CACHES = {
    "no cache class": "numba.njit(lambda: 0)(); del numba.core.caching.FunctionCache",
    "no files in it": "numba.core.caching.FunctionCache = type('Other', (), dict("
    "__init__=lambda *_: None, cache_path='.'))",
    "no private part of a dispatcher": OPAQUE_DISPATCHER,
}
OTHERS = {
    "no quick loading": RENAMED_LOADING,
    "no options": "del cpu._options_mixin._nrt, cpu._options_mixin.no_cfunc_wrapper",
    "no list of options": "numba.njit(lambda: 0)(); del cpu.CPUTargetOptions",
    "no events": "numba.njit(lambda: 0)(); sys.modules['numba.core.event'] = None",
    "no event for a pass": "import bnc.support.jit.compile_events as e; e.PASS = 'numba:gone'",
    "no _numba_type_": OTHER_TYPE_PROTOCOL,
}


def write(folder, change):
    (folder / "script.py").write_text(SCRIPT.format(change))
    (folder / "far").mkdir()
    (folder / "far" / "away.py").write_text(FAR.format(0))


def output(folder):
    command = [sys.executable, "-B", folder / "script.py"]
    # Or the kernel by which bnc probes the cache would be filed beside the package.
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert done.stderr == ""
    return done.stdout.strip()


@pytest.mark.parametrize("lack", CACHES)
def test_numbas_cache_takes_over_and_serves_no_stale_code(tmp_path, lack):
    write(tmp_path, CACHES[lack])
    assert [output(tmp_path), output(tmp_path)] == ["5 0", "5 1"]
    assert list(tmp_path.rglob("*.nbi"))
    (tmp_path / "far" / "away.py").write_text(FAR.format(10))
    assert output(tmp_path) == "25 0"


@pytest.mark.parametrize("lack", OTHERS)
def test_a_kernel_runs_and_keeps_our_cache(tmp_path, lack):
    write(tmp_path, OTHERS[lack])
    assert output(tmp_path) == "5 0"
    assert list(tmp_path.rglob("script.least-*.nbc")) and not list(tmp_path.rglob("*.nbi"))
