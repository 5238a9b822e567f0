"""SIMD for kernels: vectors of eight 64-bit integers, each of which is a lane.

LLVM does not vectorise the short, masked loops of the shortest paths by itself. These functions
compile to its vector instructions, which it maps to AVX-512, AVX2 or NEON. Their bodies say what
they mean. A mask is an integer whose bit k stands for lane k. An integer may stand for eight equal
lanes.
"""

import functools
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

from bnc.support.arrays import Ints
from bnc.support.compilation import Function

WIDTH = 8
ALL = 2**WIDTH - 1
Vector = Ints

_WORD, _INDEX = ir.IntType(64), ir.IntType(32)
_IR_VECTOR = ir.VectorType(_WORD, WIDTH)


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Vector")


_VECTOR = _VectorType()
register_model(_VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _IR_VECTOR))


class _Code:
    """Writes LLVM code. An array argument arrives as a pointer, and an integer in 64 bits."""

    def __init__(self, builder: Any) -> None:
        self.builder = builder

    def lanes(self, value: Any) -> Any:
        return value if value.type == _IR_VECTOR else self.joined([value] * WIDTH)

    def joined(self, values: list[Any]) -> Any:
        vector = ir.Constant(_IR_VECTOR, ir.Undefined)
        for lane, value in enumerate(values):
            vector = self.builder.insert_element(vector, value, _INDEX(lane))
        return vector

    def place(self, array: Any, index: Any) -> Any:
        return self.builder.bitcast(self.builder.gep(array, [index]), _IR_VECTOR.as_pointer())

    def gather(self, array: Any, indices: Any) -> Any:
        picked = (self.builder.extract_element(indices, _INDEX(lane)) for lane in range(WIDTH))
        return self.joined([self.builder.load(self.builder.gep(array, [k])) for k in picked])

    def compare(self, relation: str, a: Any, b: Any) -> Any:
        flags = self.builder.icmp_signed(relation, self.lanes(a), self.lanes(b))
        return self.builder.zext(self.builder.bitcast(flags, ir.IntType(WIDTH)), _WORD)

    def select(self, mask: Any, a: Any, b: Any) -> Any:
        bits = self.builder.trunc(mask, ir.IntType(WIDTH))
        flags = self.builder.bitcast(bits, ir.VectorType(ir.IntType(1), WIDTH))
        return self.builder.select(flags, self.lanes(a), self.lanes(b))

    def call(self, name: str, result: Any, *arguments: Any) -> Any:
        kind = ir.FunctionType(result, [argument.type for argument in arguments])
        function = cgutils.get_or_insert_function(self.builder.module, kind, f"llvm.{name}")
        return self.builder.call(function, arguments)

    def pairwise(self, name: str, a: Any, b: Any) -> Any:
        return self.call(f"{name}.v8i64", _IR_VECTOR, self.lanes(a), self.lanes(b))


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arguments = [
            context.make_array(kind)(context, builder, value).data
            if isinstance(kind, types.Array)
            else context.cast(builder, value, kind, kind if kind == _VECTOR else types.int64)
            for kind, value in zip(signature.args, values, strict=True)
        ]
        result = emit(_Code(builder), *arguments)
        return context.get_dummy_value() if signature.return_type == types.none else result

    return lower


def _compiled(result: Any, emit: Callable[..., Any]) -> Callable[[Function], Function]:
    def register(function: Function) -> Function:
        @functools.wraps(function)
        def typer(*kinds: Any) -> Any:
            arrays = [kind for kind in kinds if isinstance(kind, types.Array)]
            is_valid = all(each.dtype == types.int64 and each.layout == "C" for each in arrays)
            return result if is_valid else None

        type_callable(function)(lambda _: typer)
        lower_builtin(function, types.VarArg(types.Any))(_lowering(emit))
        return function

    return register


def _add_operator(function: Callable[[Any, Any], Any], instruction: str) -> None:
    def emit(code: _Code, a: Any, b: Any) -> Any:
        return getattr(code.builder, instruction)(a, code.lanes(b))

    type_callable(function)(lambda _: lambda a, b: _VECTOR if a == _VECTOR else None)
    for other in (_VectorType, types.Integer):
        lower_builtin(function, _VectorType, other)(_lowering(emit))


_add_operator(operator.add, "add")
_add_operator(operator.sub, "sub")
_add_operator(operator.mul, "mul")
_add_operator(operator.and_, "and_")


@_compiled(_VECTOR, _Code.lanes)
def spread(value: int) -> Vector:
    return np.full(WIDTH, value)


@_compiled(_VECTOR, lambda code, array, at: code.builder.load(code.place(array, at), align=8))
def load(array: Ints, first: int) -> Vector:
    """The caller sees to it that the array is long enough, here and in `store` and `gather`."""
    return array.reshape(-1)[first : first + WIDTH].copy()


@_compiled(
    types.none, lambda code, array, at, new: code.builder.store(new, code.place(array, at), align=8)
)
def store(array: Ints, first: int, lanes: Vector) -> None:
    array.reshape(-1)[first : first + WIDTH] = lanes


@_compiled(_VECTOR, _Code.gather)
def gather(array: Ints, indices: Vector) -> Vector:
    return array.reshape(-1)[indices]


@_compiled(_VECTOR, lambda code, a, b: code.pairwise("smin", a, b))
def minimum(a: Vector | int, b: Vector | int) -> Vector:
    return np.minimum(a, b)


@_compiled(_VECTOR, lambda code, a, b: code.pairwise("smax", a, b))
def maximum(a: Vector | int, b: Vector | int) -> Vector:
    return np.maximum(a, b)


@_compiled(types.int64, lambda code, lanes: code.call("vector.reduce.smin.v8i64", _WORD, lanes))
def least(lanes: Vector) -> int:
    return int(lanes.min())


@_compiled(types.int64, lambda code, a, b: code.compare("==", a, b))
def equal(a: Vector, b: Vector | int) -> int:
    return int(np.packbits(a == b, bitorder="little")[0])


@_compiled(types.int64, lambda code, a, b: code.compare("<=", a, b))
def at_most(a: Vector, b: Vector | int) -> int:
    return int(np.packbits(a <= b, bitorder="little")[0])


@_compiled(_VECTOR, _Code.select)
def select(mask: int, inside: Vector | int, outside: Vector | int) -> Vector:
    return np.where(mask >> np.arange(WIDTH) & 1, inside, outside)


@_compiled(types.int64, lambda code, mask: code.builder.cttz(mask, cgutils.false_bit))
def lowest_bit(mask: int) -> int:
    return (mask & -mask).bit_length() - 1


@_compiled(types.int64, lambda code, mask: code.builder.ctpop(mask))
def bit_count(mask: int) -> int:
    return mask.bit_count()
