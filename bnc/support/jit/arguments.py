"""Leaner ways to pass tuples of arrays, as Numba types that stand in for the true ones."""

import functools
from typing import Any

from numba.core import cgutils, types
from numba.extending import NativeValue, models, register_model, unbox


class _StandIn(types.Type):
    def __init__(self, kind: Any) -> None:
        self.kind = kind
        super().__init__(name=f"{type(self).__name__}{kind._code}")


class Whole(_StandIn):
    """It goes to a part as one value. Numba passes each field of each array by itself."""


class Unpacked(_StandIn):
    """A tuple that comes from Python with one test for errors. Numba has several for each array."""


register_model(Whole)(
    lambda manager, whole: models.PrimitiveModel(
        manager, whole, manager.lookup(whole.kind).get_value_type()
    )
)
register_model(Unpacked)(lambda manager, unpacked: manager.lookup(unpacked.kind))


@unbox(Unpacked)  # type: ignore[untyped-decorator]
def _unpack(unpacked: Unpacked, given: Any, python: Any) -> Any:
    """The dispatcher has chosen this code by the types, so lengths and items are as expected."""
    builder, api = python.builder, python.pyapi
    whole = cgutils.alloca_once(builder, python.context.get_value_type(unpacked.kind))
    failures, cleanups = [], []

    def write(kind: Any, value: Any, place: Any) -> None:
        if isinstance(kind, types.BaseTuple):
            members: Any = kind
            for k, member in enumerate(members):
                write(
                    member, api.tuple_getitem(value, k), cgutils.gep_inbounds(builder, place, 0, k)
                )
        elif type(kind) is types.Array:
            code = api.numba_array_adaptor(value, builder.bitcast(place, api.voidptr))
            failures.append(cgutils.is_not_null(builder, code))
        else:
            native = python.unbox(kind, value)
            builder.store(native.value, place)
            failures.append(native.is_error)
            cleanups.extend([native.cleanup] if native.cleanup else [])

    def clean_up() -> None:
        for cleanup in reversed(cleanups):
            cleanup()

    write(unpacked.kind, given, whole)
    has_failed = functools.reduce(builder.or_, failures, cgutils.false_bit)
    with cgutils.if_unlikely(builder, has_failed):
        api.err_set_string("PyExc_TypeError", "a kernel cannot take a member of this tuple")
    return NativeValue(builder.load(whole), is_error=has_failed, cleanup=clean_up)
