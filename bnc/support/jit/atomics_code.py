"""What the functions of `atomics` compile to."""

import platform
import sys
from typing import Any

from llvmlite import ir
from numba import types

from bnc.support.jit import atomics
from bnc.support.jit.simd_code import add_function

_INT = ir.IntType(32)
_FULL_SYSTEM = 15


def _publish(code: Any, array: Any, place: Any, value: Any) -> None:
    code.builder.store_atomic(value, code.builder.gep(array, [place]), "release", align=8)


def _published(code: Any, array: Any, place: Any) -> Any:
    return code.builder.load_atomic(code.builder.gep(array, [place]), "acquire", align=8)


def _fetch_add(code: Any, array: Any, place: Any, amount: Any) -> Any:
    return code.builder.atomic_rmw("add", code.builder.gep(array, [place]), amount, "acq_rel")


def _spin(code: Any) -> None:
    if (machine := platform.machine().lower()) in ("x86_64", "amd64"):
        code.call("llvm.x86.sse2.pause", ir.VoidType())
    elif machine in ("aarch64", "arm64"):
        code.call("llvm.aarch64.isb", ir.VoidType(), _INT(_FULL_SYSTEM))


def _nap(code: Any, microseconds: Any) -> None:
    builder, length, name = code.builder, code.builder.trunc(microseconds, _INT), "usleep"
    if sys.platform == "win32":
        length, name = builder.udiv(length, _INT(1000)), "Sleep"
    code.call(name, _INT, length)


add_function(atomics.publish, types.none, _publish)
add_function(atomics.published, types.int64, _published)
add_function(atomics.fetch_add, types.int64, _fetch_add)
add_function(atomics.spin, types.none, _spin)
add_function(atomics.nap, types.none, _nap)
