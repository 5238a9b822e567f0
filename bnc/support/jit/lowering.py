"""From Numba's typed code to LLVM's, in fewer instructions than Numba writes.

LLVM would remove the others, but writing, parsing and removing them took a third of a compilation.
This is only for code that counts no references.
"""

import operator
from collections import Counter
from functools import cache
from typing import Any

from numba.core import cgutils, ir, types
from numba.core.analysis import must_use_alloca
from numba.core.lowering import Lower
from numba.core.registry import cpu_target
from numba.np.arrayobj import fix_integer_index, load_item, store_item

from bnc.support.jit.arguments import Unpacked, Whole


def plain_result(function: Any, kinds: Any) -> Any:
    """The type of min, max or int of numbers, for which Numba would compile a function. Or None."""
    name = function.typing_key if isinstance(function, types.Function) else None
    if name not in (min, max, int):
        return None
    numbers = [types.unliteral(kind) for kind in kinds]
    if name is int:
        return types.int64 if numbers in ([types.int64], [types.float64], [types.bool_]) else None
    if len(numbers) < 2 or not all(isinstance(k, types.Integer | types.Float) for k in numbers):
        return None
    return cpu_target.typing_context.unify_types(*numbers)


@cache
def _typed_operator(function: Any, kinds: tuple[Any, ...]) -> tuple[Any, Any]:
    kind = cpu_target.typing_context.resolve_value_type(function)
    return kind, kind.get_call_type(cpu_target.typing_context, kinds, {})


class LeanLower(Lower):
    def init(self) -> None:
        super().init()
        # What only the first block assigns, such as an argument, needs no place on the stack.
        assignments = {k: block.find_insts(ir.Assign) for k, block in self.blocks.items()}
        names = {k: [each.target.name for each in found] for k, found in assignments.items()}
        counts = Counter(name for each in names.values() for name in each)
        constant = {name for name in names[self.firstblk] if counts[name] == 1}
        self._singly_assigned_vars |= constant - must_use_alloca(self.blocks)

    def create_cpython_wrapper(self, release_gil: bool = False) -> None:
        kinds = self.fndesc.argtypes
        self.fndesc.argtypes = tuple(
            Unpacked(kind) if isinstance(kind, types.BaseTuple) else kind for kind in kinds
        )
        super().create_cpython_wrapper(release_gil)
        self.fndesc.argtypes = kinds

    def _lower_call_normal(self, function: Any, expr: Any, signature: Any) -> Any:
        kinds, result, builder = signature.args, signature.return_type, self.builder
        if set(kinds) == {result} == {plain_result(function, kinds)}:
            best, *others = self.fold_call_args(function, signature, expr.args, expr.vararg, ())
            if isinstance(result, types.Float):
                compare = builder.fcmp_ordered
            else:
                compare = builder.icmp_signed if result.signed else builder.icmp_unsigned
            for other in others:
                is_better = compare("<" if function.typing_key is min else ">", other, best)
                best = builder.select(is_better, other, best)
            return best
        return super()._lower_call_normal(function, expr, signature)

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        if name in self._singly_assigned_vars:
            self._blk_local_varmap[name] = value
        else:
            self.builder.store(value, self.getvar(name))

    def lower_binop(self, resty: Any, expr: Any, op: Any) -> Any:
        """Numba would first look for code for a constant operand, which only a power has."""
        if op in (operator.pow, operator.ipow):
            return super().lower_binop(resty, expr, op)
        signature = self.fndesc.calltypes[expr]
        operands = tuple(map(self._cast_var, (expr.lhs, expr.rhs), signature.args))
        code = self.context.get_function(*_typed_operator(op, signature.args))
        return self.context.cast(
            self.builder, code(self.builder, operands), signature.return_type, resty
        )

    def lower_expr(self, resty: Any, expr: Any) -> Any:
        if expr.op in ("getitem", "static_getitem"):
            index = expr.index if expr.op == "getitem" else expr.index_var
            if (place := self._place(expr.value, index)) is not None:
                kind = self.typeof(expr.value.name)
                item = load_item(self.context, self.builder, kind, place)
                return self.context.cast(self.builder, item, kind.dtype, resty)
        return super().lower_expr(resty, expr)

    def lower_setitem(self, target: Any, index: Any, value: Any, signature: Any) -> Any:
        if (place := self._place(target, index)) is None:
            return super().lower_setitem(target, index, value, signature)
        kind, item = self.typeof(target.name), self._cast_var(value, signature.args[2])
        item = self.context.cast(self.builder, item, signature.args[2], kind.dtype)
        return store_item(self.context, self.builder, kind, item, place)

    def _place(self, array: Any, index: Any) -> Any:
        """The address of one item of a contiguous array, or None for any other indexing."""
        kind, builder = self.typeof(array.name), self.builder
        if index is None or type(kind) is not types.Array or kind.layout != "C":
            return None
        index_kind = self.typeof(index.name)
        is_tuple = isinstance(index_kind, types.BaseTuple)
        kinds = list(index_kind) if is_tuple else [index_kind]
        is_item = len(kinds) == kind.ndim > 0 and all(isinstance(k, types.Integer) for k in kinds)
        if not is_item or self.context.enable_boundscheck:
            return None
        fields, loaded = self.loadvar(array.name), self.loadvar(index.name)
        position = self.context.data_model_manager[kind].get_field_position
        indices = cgutils.unpack_tuple(builder, loaded, kind.ndim) if is_tuple else [loaded]
        offset = None
        for axis in range(kind.ndim):
            size = builder.extract_value(fields, [position("shape"), axis])
            step = fix_integer_index(self.context, builder, kinds[axis], indices[axis], size)
            offset = builder.add(builder.mul(offset, size), step) if axis else step
        return builder.gep(builder.extract_value(fields, position("data")), [offset])


class PartLower(LeanLower):
    def init(self) -> None:
        super().init()
        self.fndesc.argtypes = tuple(
            Whole(kind) if isinstance(kind, types.Array | types.BaseTuple) else kind
            for kind in self.fndesc.argtypes
        )
