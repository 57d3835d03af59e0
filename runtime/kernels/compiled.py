"""Numba compilation, with a cache that is never stale and never needs a writable install.

Numba checks only the file of the function that it caches, not those of its callees. So the
cache lives in a folder named by a digest of all that the kernel's module imports.
"""

import os
import tempfile
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from filelock import FileLock
from numba.core import event

from ...instances.errors import log
from ..sources import digest_of, with_imports
from .releases import is_tested

Function = TypeVar("Function", bound=Callable[..., Any])

_ALL: dict[str, Any] = {"no_cfunc_wrapper": True, "error_model": "numpy"}
# Only `entry` functions get a Python wrapper, which is most of a small kernel's compile time.
_ENTRY, _INNER = {**_ALL, "nogil": True}, {**_ALL, "no_cpython_wrapper": True}
if is_tested():
    from .pipelines import EntryCompiler, InnerCompiler

    _ENTRY["pipeline_class"], _INNER["pipeline_class"] = EntryCompiler, InnerCompiler

# Numba compiles a callee anew for each literal and each width of integer that it is called with.
as_int: Callable[[Any], int] = np.int64  # type: ignore[assignment]
as_bool: Callable[[Any], bool] = np.bool_  # type: ignore[assignment]


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call.

    Without Numba's runtime it cannot allocate, and it pays for no reference counting.
    """
    # Left unsaid, `forceinline` would be inherited from an `inline` caller.
    return cast(Function, numba.njit(_nrt=False, forceinline=False, **_INNER)(function))


def inline(function: Function) -> Function:
    """A kernel so small that a call would cost more than its body."""
    return cast(Function, numba.njit(_nrt=False, forceinline=True, **_INNER)(function))


def summing(function: Function) -> Function:
    """A kernel that may add its terms in any order, and so several at a time."""
    options = {"forceinline": False, "fastmath": {"reassoc"}, **_INNER}
    return cast(Function, numba.njit(_nrt=False, **options)(function))


def entry(function: Function) -> Function:
    """Compile and cache a kernel that Python calls. It cannot allocate, and frees the GIL."""
    folder = _cache_folder(function.__module__)
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
    try:
        return cast(Function, numba.njit(_nrt=False, cache=bool(folder), **_ENTRY)(function))
    finally:
        numba.config.CACHE_DIR = previous


def compile_for(function: Callable[..., object], *arguments: object) -> None:
    """Compile an entry for such arguments, without calling it."""
    cast(Any, function).compile(tuple(map(numba.typeof, arguments)))


def compiling_alone(name: str) -> AbstractContextManager[object]:
    """Of several processes that start cold, one compiles a part and the others load that."""
    root = _writable_root()
    return FileLock(root / f"{name}.lock") if root else nullcontext()


def compiled_mark(module: str, name: str) -> Path | None:
    """The file that shows a part of a module to be in the cache, if there is a cache."""
    folder = _cache_folder(module)
    return Path(folder, f"{name}.done") if folder else None


@cache
def _cache_folder(module: str) -> str:
    root = _writable_root()
    name = f"{numba.__version__}-{digest_of(with_imports(module))[:16]}"
    return str(root / name) if root else ""


@cache
def _writable_root() -> Path | None:
    user = os.getuid() if hasattr(os, "getuid") else 0
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for parent in (numba.config.CACHE_DIR, home, tempfile.gettempdir()):
        folder = Path(parent, f"lrpbench-{user}")
        try:
            if folder.is_absolute() or parent == numba.config.CACHE_DIR != "":
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                # The cache holds code, so a folder that someone else made is not to be trusted.
                if folder.stat().st_uid == user:
                    tempfile.TemporaryFile(dir=folder).close()
                    return folder
        except OSError:
            continue
    return None


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Tells the user, once, why nothing seems to happen."""

    told = False

    def on_start(self, happening: Any) -> None:
        if not self.told and happening.data["dispatcher"].__module__.startswith("lrpbench."):
            self.told = True
            log.info(
                "Compiling the inner loops. This takes under a minute, once per install, "
                "and is not counted in any time."
            )

    def on_end(self, happening: Any) -> None:
        """Numba requires this method."""


event.register("numba:compile", _CompileNotice())
