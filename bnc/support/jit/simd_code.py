"""What the functions of `simd` compile to.

LLVM does not vectorise the short, masked loops of the shortest paths by itself. So these are its
vector instructions, which it maps to AVX-512, AVX2 or NEON. They enter Numba through
`numba.extending`, its documented way to add a type and its functions.
"""

import functools
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from bnc.support.jit import simd
from bnc.support.jit.simd import SHORT_WIDTH, WIDTH

_WORD, _INDEX = ir.IntType(64), ir.IntType(32)


class _VectorType(types.Type):
    def __init__(self, dtype: Any, lanes: int) -> None:
        super().__init__(name=f"Vector({dtype}, {lanes})")
        self.bits = dtype.bitwidth
        self.ir = ir.VectorType(ir.IntType(self.bits), lanes)


_VECTOR_OF = {
    types.int64: _VectorType(types.int64, WIDTH),
    types.int32: _VectorType(types.int32, SHORT_WIDTH),
}
register_model(_VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.ir))


def _vector_among(kinds: Any) -> _VectorType:
    """The first vector decides the lanes, or else the first array."""
    vectors = [kind for kind in kinds if isinstance(kind, _VectorType)]
    vectors += [_VECTOR_OF[kind.dtype] for kind in kinds if isinstance(kind, types.Array)]
    return vectors[0] if vectors else _VECTOR_OF[types.int64]


def _make_volatile(store: Any) -> None:
    """llvmlite has no option for it, so this edits the text, if it is written as expected."""
    write: Any = getattr(store, "descr", None)

    def edited(text: list[str]) -> None:
        write(text)
        text[-1] = text[-1].replace("store", "store volatile", 1)

    if write is not None:
        store.descr = edited


class _Code:
    """Writes LLVM code. An array argument arrives as a pointer, and an integer in 64 bits."""

    def __init__(self, builder: Any, vector: _VectorType) -> None:
        self.builder, self.vector, self.bits = builder, vector.ir, vector.bits
        self.width, self.suffix = vector.ir.count, f"v{vector.ir.count}i{vector.bits}"

    def lanes(self, value: Any) -> Any:
        if value.type == self.vector:
            return value
        return self.joined([self.builder.trunc(value, self.vector.element)] * self.width)

    def joined(self, values: list[Any]) -> Any:
        vector = ir.Constant(self.vector, ir.Undefined)
        for lane, value in enumerate(values):
            vector = self.builder.insert_element(vector, value, _INDEX(lane))
        return vector

    def place(self, array: Any, index: Any) -> Any:
        return self.builder.bitcast(self.builder.gep(array, [index]), self.vector.as_pointer())

    def load(self, array: Any, first: Any) -> Any:
        return self.builder.load(self.place(array, first), align=self.bits // 8)

    def store(self, array: Any, first: Any, lanes: Any) -> None:
        # LLVM would turn a stored minimum into a masked store, which is ten times as slow on AMD.
        _make_volatile(self.builder.store(lanes, self.place(array, first), align=self.bits // 8))

    def gather(self, array: Any, indices: Any) -> Any:
        picked = (self.builder.extract_element(indices, _INDEX(lane)) for lane in range(self.width))
        return self.joined([self.builder.load(self.builder.gep(array, [k])) for k in picked])

    def compare(self, relation: str, a: Any, b: Any) -> Any:
        flags = self.builder.icmp_signed(relation, self.lanes(a), self.lanes(b))
        return self.builder.zext(self.builder.bitcast(flags, ir.IntType(self.width)), _WORD)

    def select(self, mask: Any, a: Any, b: Any) -> Any:
        bits = self.builder.trunc(mask, ir.IntType(self.width))
        flags = self.builder.bitcast(bits, ir.VectorType(ir.IntType(1), self.width))
        return self.builder.select(flags, self.lanes(a), self.lanes(b))

    def call(self, name: str, result: Any, *arguments: Any) -> Any:
        kind = ir.FunctionType(result, [argument.type for argument in arguments])
        module = self.builder.module
        function = module.globals.get(name) or ir.Function(module, kind, name)
        return self.builder.call(function, arguments)

    def least(self, lanes: Any) -> Any:
        least = self.call(f"llvm.vector.reduce.smin.{self.suffix}", self.vector.element, lanes)
        return self.builder.sext(least, _WORD)

    def least_onwards(self, lanes: Any) -> Any:
        for doubling in range(self.width.bit_length() - 1):
            later = [min(lane + 2**doubling, self.width - 1) for lane in range(self.width)]
            places = ir.Constant(ir.VectorType(_INDEX, self.width), later)
            lanes = self.pairwise("smin", lanes, self.builder.shuffle_vector(lanes, lanes, places))
        return lanes

    def lowest_bit(self, mask: Any) -> Any:
        return self.builder.cttz(mask, ir.IntType(1)(0))

    def pairwise(self, name: str, a: Any, b: Any) -> Any:
        return self.call(f"llvm.{name}.{self.suffix}", self.vector, self.lanes(a), self.lanes(b))


def _argument(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.Array):
        return cgutils.create_struct_proxy(kind)(context, builder, value=value).data
    if isinstance(kind, _VectorType):
        return value
    return (builder.sext if getattr(kind, "signed", False) else builder.zext)(value, _WORD)


def _is_argument(kind: Any) -> bool:
    if isinstance(kind, types.Array):
        return kind.dtype in _VECTOR_OF and kind.layout == "C"
    return isinstance(kind, _VectorType | types.Integer | types.Boolean)


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        code = _Code(builder, _vector_among((*signature.args, signature.return_type)))
        given = zip(signature.args, values, strict=True)
        return emit(code, *(_argument(context, builder, kind, value) for kind, value in given))

    return lower


def add_function(function: Callable[..., Any], result: Any, emit: Callable[..., Any]) -> None:
    """A `result` of None stands for a vector like the arguments."""

    @functools.wraps(function)
    def typer(*kinds: Any) -> Any:
        return (result or _vector_among(kinds)) if all(map(_is_argument, kinds)) else None

    type_callable(function)(lambda _: typer)
    lower_builtin(function, types.VarArg(types.Any))(_lowering(emit))


def _add_operator(function: Callable[[Any, Any], Any], instruction: str) -> None:
    def emit(code: _Code, a: Any, b: Any) -> Any:
        return getattr(code.builder, instruction)(a, code.lanes(b))

    type_callable(function)(lambda _: lambda a, b: a if isinstance(a, _VectorType) else None)
    for other in (_VectorType, types.Integer):
        lower_builtin(function, _VectorType, other)(_lowering(emit))


_add_operator(operator.add, "add")
_add_operator(operator.sub, "sub")
_add_operator(operator.mul, "mul")
_add_operator(operator.and_, "and_")
add_function(simd.spread, None, _Code.lanes)
add_function(simd.spread_short, _VECTOR_OF[types.int32], _Code.lanes)
add_function(simd.load, None, _Code.load)
add_function(simd.load_narrow, _VectorType(types.int32, WIDTH), _Code.load)
add_function(simd.store, types.none, _Code.store)
add_function(simd.gather, None, _Code.gather)
add_function(simd.minimum, None, lambda code, a, b: code.pairwise("smin", a, b))
add_function(simd.maximum, None, lambda code, a, b: code.pairwise("smax", a, b))
add_function(simd.least, types.int64, _Code.least)
add_function(simd.least_onwards, None, _Code.least_onwards)
add_function(simd.equal, types.int64, lambda code, a, b: code.compare("==", a, b))
add_function(simd.at_most, types.int64, lambda code, a, b: code.compare("<=", a, b))
add_function(simd.select, None, _Code.select)
add_function(simd.lowest_bit, types.int64, _Code.lowest_bit)
add_function(simd.bit_count, types.int64, lambda code, mask: code.builder.ctpop(mask))
