"""What the functions of `simd` compile to.

LLVM does not vectorise the short, masked loops of the shortest paths by itself. So these are its
vector instructions, which it maps to AVX-512, AVX2 or NEON.
"""

import functools
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

from bnc.support import simd
from bnc.support.simd import WIDTH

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

    def load(self, array: Any, first: Any) -> Any:
        return self.builder.load(self.place(array, first), align=8)

    def store(self, array: Any, first: Any, lanes: Any) -> Any:
        return self.builder.store(lanes, self.place(array, first), align=8)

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

    def least(self, lanes: Any) -> Any:
        return self.call("vector.reduce.smin.v8i64", _WORD, lanes)

    def lowest_bit(self, mask: Any) -> Any:
        return self.builder.cttz(mask, cgutils.false_bit)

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


def _add_function(function: Callable[..., Any], result: Any, emit: Callable[..., Any]) -> None:
    @functools.wraps(function)
    def typer(*kinds: Any) -> Any:
        arrays = [kind for kind in kinds if isinstance(kind, types.Array)]
        is_valid = all(each.dtype == types.int64 and each.layout == "C" for each in arrays)
        return result if is_valid else None

    type_callable(function)(lambda _: typer)
    lower_builtin(function, types.VarArg(types.Any))(_lowering(emit))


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
_add_function(simd.spread, _VECTOR, _Code.lanes)
_add_function(simd.load, _VECTOR, _Code.load)
_add_function(simd.store, types.none, _Code.store)
_add_function(simd.gather, _VECTOR, _Code.gather)
_add_function(simd.minimum, _VECTOR, lambda code, a, b: code.pairwise("smin", a, b))
_add_function(simd.maximum, _VECTOR, lambda code, a, b: code.pairwise("smax", a, b))
_add_function(simd.least, types.int64, _Code.least)
_add_function(simd.equal, types.int64, lambda code, a, b: code.compare("==", a, b))
_add_function(simd.at_most, types.int64, lambda code, a, b: code.compare("<=", a, b))
_add_function(simd.select, _VECTOR, _Code.select)
_add_function(simd.lowest_bit, types.int64, _Code.lowest_bit)
_add_function(simd.bit_count, types.int64, lambda code, mask: code.builder.ctpop(mask))
