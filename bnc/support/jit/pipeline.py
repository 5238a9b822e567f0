"""Numba's compiler, less the work that code without reference counts does not need."""

import copy
import inspect
from functools import cache
from typing import Any

from numba.core import compiler, types
from numba.core.compiler_machinery import register_pass
from numba.core.registry import cpu_target
from numba.core.typed_passes import IRLegalization, NativeLowering, NopythonRewrites
from numba.core.untyped_passes import InlineClosureLikes

from bnc.support.jit.linking import KernelLibrary, PartLibrary
from bnc.support.jit.lowering import LeanLower, PartLower, plain_result

# They serve inner functions, expressions of whole arrays, and releasing references.
SELDOM_NEEDED = (InlineClosureLikes, NopythonRewrites, IRLegalization)


class LeanCompiler(compiler.CompilerBase):
    def compile_extra(self, function: Any) -> Any:
        result = super().compile_extra(function)
        if not self.state.flags.no_compile:
            # A part has had no machine code to take this. It needs it to reach Python, as in print.
            for environment in result._find_referenced_environments():
                result.codegen.set_env(environment.env_name, environment)
        return result

    def define_pipelines(self) -> list[Any]:
        """Numba tries them in turn."""
        state = self.state
        if state.flags.nrt or inspect.isgeneratorfunction(state.func_id.func):
            return [compiler.DefaultPassBuilder.define_nopython_pipeline(state)]
        state.typingctx = _remembering_context()
        return [self._pipeline(without=SELDOM_NEEDED), self._pipeline(without=())]

    def _pipeline(self, without: tuple[type, ...]) -> Any:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        lowering = _PartLowering if self.state.flags.no_compile else _KernelLowering
        pipeline.passes = [
            (lowering if step is NativeLowering else step, purpose)
            for step, purpose in pipeline.passes
            if step not in without
        ]
        pipeline.finalize()
        return pipeline


@register_pass(mutates_CFG=True, analysis_only=False)
class _KernelLowering(NativeLowering):
    _name = "bnc_kernel_lowering"
    lowering_class: Any = LeanLower
    library_class: Any = KernelLibrary

    def run_pass(self, state: Any) -> bool:
        state.library = self.library_class(state.targetctx.codegen(), state.func_id.func_qualname)
        return bool(super().run_pass(state))


@register_pass(mutates_CFG=True, analysis_only=False)
class _PartLowering(_KernelLowering):
    _name = "bnc_part_lowering"
    lowering_class, library_class = PartLower, PartLibrary


@cache
def _remembering_context() -> Any:
    """Numba tries dozens of rules to type each `+` and each index, again and again."""
    shared = cpu_target.typing_context
    known: dict[object, Any] = {}

    def resolve(function: Any, arguments: Any, named: Any) -> Any:
        if named or not isinstance(function, types.Function):
            return shared.resolve_function_type(function, arguments, named)
        if (result := plain_result(function, arguments)) is not None:
            # The arguments are cast to it, which is all that int does.
            return result(*[result] * len(arguments))
        if known.get(key := (function, *arguments)) is None:
            known[key] = shared.resolve_function_type(function, arguments, named)
        return known[key]

    context = copy.copy(shared)
    context.resolve_function_type = resolve
    return context
