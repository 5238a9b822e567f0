"""What Numba sees of a kernel and of a part. Importing this imports Numba."""

import gc
import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any

import numba
from numba.core import compiler, types
from numba.core.imputils import user_function
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, fold_arguments

import bnc.support.jit.atomics_code
import bnc.support.jit.simd_code  # noqa: F401
from bnc.support.jit import claims
from bnc.support.jit.compile_events import LOADING, happening, relay_numbas_events
from bnc.support.jit.kernel_cache import KernelCache
from bnc.support.jit.pipeline import LeanCompiler

STACK_SLOTS = 2**16

relay_numbas_events()


def dispatcher_of(function: Callable[..., Any], allocates: bool) -> Any:
    # Both said outright, or it would inherit them from a kernel that calls it first.
    options: dict[str, Any] = {"_nrt": allocates, "forceinline": not allocates}
    options |= {"nogil": True, "no_cfunc_wrapper": True, "pipeline_class": LeanCompiler}
    dispatcher: Any = numba.njit(**options)(function)
    if hasattr(dispatcher, "_cache"):
        # Without a cache, each process compiles for itself.
        with suppress(RuntimeError, OSError):
            dispatcher._cache = KernelCache(function, allocates)
        # Numba takes these steps only when it first meets a kernel's arguments.
        dispatcher.typeof_pyval = happening(LOADING)(dispatcher.typeof_pyval)
        dispatcher._compile_for_args = partial(_compiling, dispatcher._compile_for_args)
    return dispatcher


def _compiling(compile_for: Callable[..., Any], *arguments: Any) -> Any:
    # The compiler makes millions of objects, and each collection would walk through them again.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        with claims.claiming(), happening(LOADING):
            return compile_for(*arguments)
    finally:
        if was_collecting:
            gc.enable()


# CPython keeps frames in blocks of 16 KB, and maps a new one for each call that crosses the end of
# one. In Numba's deep recursions that took a quarter of the time. A huge frame gets a block of
# twice its size, which leaves room for them.
_compiling.__code__ = _compiling.__code__.replace(co_stacksize=STACK_SLOTS)


@cache
def type_of_part(function: Callable[..., Any]) -> Any:
    parameters = inspect.signature(function)

    class Template(AbstractTemplate):
        key = staticmethod(function)

        def generic(self, arguments: Any, named: Any) -> Any:
            kinds = fold_arguments(
                parameters,
                arguments,
                named,
                normal_handler=lambda _place, _parameter, kind: types.unliteral(kind),
                default_handler=lambda _place, _parameter, value: types.Omitted(value),
                stararg_handler=lambda _place, _parameter, kinds: types.StarArgTuple(kinds),
            )
            return _compiled_part(function, kinds).signature.replace(pysig=parameters)

    return types.Function(Template)


@cache
def _compiled_part(function: Callable[..., Any], kinds: tuple[Any, ...]) -> Any:
    """Compile it for such arguments, and tell Numba how to call it."""
    flags: Any = compiler.Flags()
    flags.forceinline = flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt = False
    typing, target = cpu_target.typing_context, cpu_target.target_context
    result = compiler.compile_extra(
        typing, target, function, kinds, None, flags, {}, pipeline_class=LeanCompiler
    )
    target.insert_func_defn([(user_function(result.fndesc, [result.library]), function, kinds)])
    return result
