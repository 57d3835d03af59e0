"""The files that a user's method consists of, so that an edit to any of them is noticed."""

import ast
import contextlib
import hashlib
import inspect
import os
import pickletools
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path
from typing import Any

_MOST_BYTES = 20 * 2**20


def is_library(path: Path) -> bool:
    return any(path.is_relative_to(folder) for folder in _library_folders())


def is_lrpbench(path: Path) -> bool:
    top = Path(__file__).parents[2]
    parts = ("instances", "runtime", "models", "heuristics", "benchmark")
    return any(path.is_relative_to(top / part) for part in parts)


def function_files(function: Any, pickled: bytes) -> list[Path]:
    """Its package or module, and then the user's other modules that it uses, however indirectly."""
    own = list(_own_files(getattr(function, "func", function)))
    # A closure or a notebook's function has no file; its pickle names the modules that it uses.
    words = {word for _, word, _ in pickletools.genops(pickled) if isinstance(word, str)}
    named = [file for word in words if word in sys.modules for file in _module_files(word, None)]
    return [*own, *sorted({*named, *helper_files([*own, *named])} - set(own))]


def helper_files(files: Iterable[Path], folder: Path | None = None) -> list[Path]:
    """What `files` import that is not installed. `folder` is where a script finds modules first."""
    waiting = list(files)
    given, found = set(waiting), set(waiting)
    while waiting:
        for name in _imports(waiting.pop()):
            new = set(_module_files(name, folder)) - found
            found |= new
            waiting += new
    return sorted(found - given)


def relative_names(files: Iterable[Path]) -> dict[Path, str]:
    """Below the folder from which they are all imported, so that no name tells of the machine."""
    paths = {file: Path(os.path.abspath(file)) for file in files}  # noqa: PTH100
    if not paths:
        return {}
    root = Path(os.path.commonpath([path.parent for path in paths.values()]))
    while (root / "__init__.py").exists() and root != root.parent:
        root = root.parent
    return {file: path.relative_to(root).as_posix() for file, path in paths.items()}


def contents(names: Mapping[Path, str]) -> dict[str, bytes]:
    """A file that is too large to keep leaves its hash."""
    kept = {}
    for path, name in names.items():
        with path.open("rb") as file:
            if path.stat().st_size <= _MOST_BYTES:
                kept[name] = file.read()
            else:
                kept[f"{name}.sha256"] = hashlib.file_digest(file, "sha256").hexdigest().encode()
    return kept


def _own_files(function: Any) -> Iterator[Path]:
    """Its package's files; for a lone module, its own and the loaded ones beside it."""
    top = sys.modules.get(str(getattr(function, "__module__", "")).partition(".")[0])
    for folder in getattr(top, "__path__", ()):
        yield from sorted(Path(folder).rglob("*.py"))
    own = Path(getattr(top, "__file__", None) or "")
    if own.is_file() and top:
        imported = (
            getattr(inspect.getmodule(value), "__file__", None) for value in vars(top).values()
        )
        yield from sorted({own, *(Path(f) for f in imported if f and Path(f).parent == own.parent)})


def _imports(file: Path) -> set[str]:
    """Those inside functions too, which have not happened yet."""
    names: set[str] = set()
    with contextlib.suppress(SyntaxError, ValueError, OSError, RecursionError):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                names.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                names.add(node.module)
    return names


def _module_files(name: str, folder: Path | None) -> list[Path]:
    spec = _spec(name.partition(".")[0], folder)
    if spec is None or spec.name in ("lrpbench", "__main__"):
        return []
    folders = [Path(place) for place in spec.submodule_search_locations or ()]
    if folders:
        return [file for place in folders if not is_library(place) for file in place.rglob("*.py")]
    file = Path(spec.origin or "")
    return [file] if file.is_file() and not is_library(file) else []


def _spec(name: str, folder: Path | None) -> ModuleSpec | None:
    with contextlib.suppress(ImportError, ValueError):
        return (folder and PathFinder.find_spec(name, [str(folder)])) or find_spec(name)
    return None


@cache
def _library_folders() -> set[str]:
    paths = sysconfig.get_paths()
    standard = (paths[kind] for kind in ("stdlib", "platstdlib", "purelib", "platlib"))
    installed = (p for p in sys.path if Path(p).name in ("site-packages", "dist-packages"))
    return {*standard, *installed, site.getusersitepackages()}
