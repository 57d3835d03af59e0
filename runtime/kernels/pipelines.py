"""Numba's compiler, less the work that kernels have no use for.

It overrides private parts of Numba, so it is imported only under a release that we have tested.
"""

from typing import Any

from llvmlite import binding as llvm
from numba import types
from numba.core.codegen import JITCodeLibrary, JITCPUCodegen
from numba.core.compiler import Compiler

# A kernel has no closures and no array expressions.
_NEEDLESS_PASSES = {"inline_closure_likes", "nopython_rewrites"}
_SIGNATURES: dict[object, Any] = {}


class _KernelCompiler(Compiler):  # type: ignore[misc]
    library: type[JITCodeLibrary]

    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.library = self.library(state.targetctx.codegen(), function.__qualname__)
        state.library.enable_object_caching()
        state.typingctx = _RememberingTyping(state.typingctx, bool(state.flags.fastmath))
        return super().compile_extra(function)

    def define_pipelines(self) -> Any:
        pipelines = super().define_pipelines()
        for pipeline in pipelines:
            pipeline.passes = [p for p in pipeline.passes if p[0].name() not in _NEEDLESS_PASSES]
            pipeline.finalize()
        return pipelines


class _RememberingTyping:
    """Numba would try every overload of `+` or `min` again wherever it meets one."""

    def __init__(self, context: Any, fastmath: bool) -> None:
        self._context, self._fastmath = context, fastmath

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords or not isinstance(function, types.Function):
            return self._context.resolve_function_type(function, arguments, keywords)
        key = function, tuple(arguments), self._fastmath
        if key not in _SIGNATURES:
            _SIGNATURES[key] = self._context.resolve_function_type(function, arguments, keywords)
        return _SIGNATURES[key]


class _OptimisedOnce(JITCodeLibrary):  # type: ignore[misc]
    """Numba optimises three times, to get rid of reference counts, of which kernels have none."""

    def _optimize_functions(self, module: Any) -> None:
        """Only enough to make the module quick to copy."""
        module.data_layout = self._codegen._data_layout
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, self._codegen._pass_builder())

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


# The releases that have another way to run LLVM's passes keep Numba's own.
_Library = _OptimisedOnce if hasattr(JITCPUCodegen, "_pass_builder") else JITCodeLibrary


class _InnerLibrary(_Library):  # type: ignore[misc, valid-type]
    """Numba would make machine code of each kernel, and of the same again in each caller."""

    @property
    def codegen(self) -> Any:
        return _WithoutEnvironments(super().codegen)

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    def _optimize_final_module(self) -> None:
        """That is left to the entry."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _WithoutEnvironments:
    """A function's Python environment is written into its machine code, and there is none."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, *_: Any) -> None:
        """No kernel uses a Python object."""


class EntryCompiler(_KernelCompiler):
    library = _Library


class InnerCompiler(_KernelCompiler):
    """For kernels that Python never calls."""

    library = _InnerLibrary
