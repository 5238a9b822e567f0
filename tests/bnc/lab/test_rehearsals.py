import importlib
import pkgutil

from commands import run

from bnc.cli.commands import warm_up
from bnc.support.jit.compilation import Kernel, Part

PACKAGES = ("bnc", "bnc_branching", "bnc_heuristics", "bnc_separators")


def declared():
    for package in map(importlib.import_module, PACKAGES):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            source = module.module_finder.find_spec(module.name).loader.get_source(module.name)
            if "kernel" in source:
                members = vars(importlib.import_module(module.name)).values()
                yield from (each for each in members if isinstance(each, Kernel | Part))


def test_the_warm_up_leaves_no_kernel_out(monkeypatch):
    called, call = set(), Kernel.__call__
    monkeypatch.setattr(
        Kernel, "__call__", lambda self, *a, **k: called.add(self) or call(self, *a, **k)
    )
    monkeypatch.setattr(warm_up, "spare_processes", lambda: 0)
    assert "Everything is compiled" in run("warm-up").stdout
    everything = set(declared())
    inlined = {
        each.py_func.__globals__.get(name)
        for each in everything
        for name in each.py_func.__code__.co_names
        if isinstance(each.py_func.__globals__.get(name), Kernel)
    }
    left_out = {each for each in everything - called - inlined if isinstance(each, Kernel)}
    assert len(called) > 30
    names = sorted(f"{each.__module__}.{each.__name__}" for each in left_out)
    assert not names, f"no rehearsal in bnc/lab/rehearsals.py calls {names}"


def test_a_warm_up_that_could_keep_nothing_is_refused(monkeypatch):
    monkeypatch.setattr(warm_up, "has_cache", lambda: False)
    done = run("warm-up")
    assert done.exit_code != 0 and "NUMBA_CACHE_DIR" in done.stderr
