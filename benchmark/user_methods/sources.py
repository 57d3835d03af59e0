"""The files that a user's method consists of, so that an edit to any of them is noticed."""

import ast
import contextlib
import hashlib
import inspect
import os
import pickletools
import sys
from collections.abc import Iterable, Iterator, Mapping
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, resolve_name
from pathlib import Path
from types import ModuleType
from typing import Any

from ...instances import InputError
from ...instances.user_code import is_library

_MOST_BYTES = 20 * 2**20


def function_files(function: Any, pickled: bytes) -> list[Path]:
    """Its package or module, and then the user's other modules that it uses, however indirectly."""
    own = list(_own_files(getattr(function, "func", function)))
    # A closure or a notebook's function has no file; its pickle names the modules that it uses.
    words = {word for _, word, _ in pickletools.genops(pickled) if isinstance(word, str)}
    named = [file for word in words if word in sys.modules for file in _module_files(word, None)]
    return [*own, *sorted({*named, *helper_files([*own, *named])} - set(own))]


def module_files(module: ModuleType) -> dict[Path, str]:
    """Its file, and those that it imports of the user's own, however indirectly.

    Each has the path by which it is imported. The rest of a package does not count, since that may
    well hold the user's methods.
    """
    top, found = module.__name__.partition(".")[0], dict[Path, str]()
    waiting = [module.__name__]
    while waiting:
        parts, places = waiting.pop().split("."), None
        for name in (".".join(parts[:end]) for end in range(1, len(parts) + 1)):
            spec = _spec(name, None) if places is None else PathFinder.find_spec(name, places)
            if spec is None or name in ("lrpbench", "__main__"):
                break
            file, places = Path(spec.origin or ""), list(spec.submodule_search_locations or ())
            if file not in found and file.is_file() and (parts[0] == top or not is_library(file)):
                found[file] = "/".join(file.parts[-len(name.split(".")) - bool(places) :])
                waiting += _imports(file, spec.parent)
    return dict(sorted(found.items(), key=lambda entry: entry[1]))


def pickled(function: Any, what: str) -> bytes:
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(function))
    except Exception as error:  # whatever the user's objects raise
        raise InputError(f"{what} cannot be sent to a worker: {error}") from None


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


def _imports(file: Path, package: str | None = None) -> set[str]:
    """Those inside functions too, which have not happened yet. Some may be no modules."""
    names: set[str] = set()
    with contextlib.suppress(SyntaxError, ValueError, OSError, RecursionError):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                names.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and (package or not node.level):
                with contextlib.suppress(ImportError):
                    source = resolve_name("." * node.level + (node.module or ""), package)
                    names.update(f"{source}.{alias.name}" for alias in node.names)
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
