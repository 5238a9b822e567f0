"""What Numba sees of a kernel and of a part. Importing this imports Numba.

Whatever Numba does not document is looked for before it is used. Without it a kernel does the same,
only more slowly.
"""

import gc
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from types import FunctionType
from typing import Any

import numba

import bnc.support.jit.atomics_code
import bnc.support.jit.simd_code  # noqa: F401
from bnc.support.jit import claims
from bnc.support.jit.compile_events import LOADING, happening, relay_numbas_events
from bnc.support.jit.headroom import headroom
from bnc.support.jit.kernel_stamp import kernel_stamp
from bnc.support.jit.unrolling import without_unrolling

STACK_SLOTS = 2**16

relay_numbas_events()


def kernel_dispatcher(function: Callable[..., Any], allocates: bool) -> Any:
    # Both said outright, or it would inherit them from a kernel that calls it first.
    jit = partial(_jit, nogil=True, forceinline=not allocates, _nrt=allocates)
    try:
        dispatcher = _cached(jit, function, allocates)
    except (RuntimeError, OSError):
        # There is no source file, or no folder for Numba's own cache, so nothing is kept.
        dispatcher = jit(function)
    # Numba takes these steps only when it first meets a kernel's arguments.
    _intercept(dispatcher, "typeof_pyval", _loading)
    _intercept(dispatcher, "_compile_for_args", _compiling)
    return dispatcher


@cache
def part_dispatcher(function: Callable[..., Any]) -> Any:
    dispatcher = _jit(function, forceinline=True, _nrt=False, no_cpython_wrapper=True)
    _intercept(dispatcher, "get_call_template", _for_any_constant)
    return dispatcher


def _jit(function: Callable[..., Any], **options: Any) -> Any:
    """`_nrt` counts references to arrays. A wrapper is the code by which Python or C calls it."""
    options["no_cfunc_wrapper"] = True
    for name in ("_nrt", "no_cpython_wrapper", "no_cfunc_wrapper"):
        if not _has_option(name):
            options.pop(name, None)
    return numba.njit(**options)(function)


def _has_option(name: str) -> bool:
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return False
    return hasattr(CPUTargetOptions, name)


def _cached(jit: Callable[..., Any], function: Callable[..., Any], allocates: bool) -> Any:
    """A dispatcher with our cache, or else with Numba's."""
    with suppress(ImportError, AttributeError):
        from bnc.support.jit.kernel_cache import KernelCache

        if hasattr(dispatcher := jit(function), "_cache"):
            dispatcher._cache = KernelCache(function, allocates)
            return dispatcher
    return jit(_stamped(function), cache=True)


def _stamped(function: Callable[..., Any]) -> Callable[..., Any]:
    """A copy with the stamp in its name, by which Numba files it, so it finds no stale code."""
    code, closure = function.__code__, function.__closure__
    copy = FunctionType(code, function.__globals__, None, function.__defaults__, closure)
    copy.__kwdefaults__ = function.__kwdefaults__
    copy.__qualname__ = f"{function.__qualname__}_{kernel_stamp(function)}"
    return copy


def _intercept(dispatcher: Any, method: str, around: Callable[..., Any]) -> None:
    """If there is such a method, `around` is called in its place, with it and its arguments."""
    if hasattr(dispatcher, method):
        setattr(dispatcher, method, partial(around, getattr(dispatcher, method)))


def _for_any_constant(compile_for: Callable[..., Any], kinds: Any, named: Any) -> Any:
    """Numba would compile a part again for each constant that is passed to it."""
    plain: Any = numba.types.unliteral
    return compile_for(tuple(map(plain, kinds)), {name: plain(named[name]) for name in named})


def _loading(step: Callable[..., Any], *arguments: Any) -> Any:
    with happening(LOADING):
        return step(*arguments)


def _compiling(compile_for: Callable[..., Any], *arguments: Any) -> Any:
    # The compiler makes millions of objects, and each collection would walk through them again.
    if was_collecting := gc.isenabled():
        gc.disable()
    try:
        with claims.claiming(), without_unrolling(), headroom():
            return _loading(compile_for, *arguments)
    finally:
        if was_collecting:
            gc.enable()


# CPython keeps frames in blocks of 16 KB, and maps a new one for each call that crosses the end of
# one. In Numba's deep recursions that took a quarter of the time. A huge frame gets a block of
# twice its size, which leaves room for them.
_compiling.__code__ = _compiling.__code__.replace(co_stacksize=STACK_SLOTS)
