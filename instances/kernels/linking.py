"""A pipeline for kernels that Python never calls, which leaves LLVM's work to their entries.

Numba would optimise each kernel with all its callees and make machine code of them, only to do it
all again in each caller. These overrides only leave work out: if Numba renames what they override,
compiling gets slower and stays right.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class LinkedOnly(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Library(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class _Library(JITCodeLibrary):  # type: ignore[misc]
    @property
    def codegen(self) -> Any:
        return _WithoutEnvironments(super().codegen)

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    def _optimize_final_module(self) -> None:
        """The entry optimises all that it links."""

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
