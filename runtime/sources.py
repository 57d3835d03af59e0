"""A digest of the code that a module can run, by which stored runs and compiled code are kept."""

import hashlib
import re
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.util import find_spec, resolve_name
from pathlib import Path

# Parsing the files would take longer than importing them.
_IMPORT = re.compile(rb"^ *from (\.[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def digest_of(modules: Iterable[str]) -> str:
    digest = hashlib.sha256()
    for module in sorted(modules):
        digest.update(_source(module))
    return digest.hexdigest()


def with_imports(*modules: str) -> set[str]:
    """These and all of lrpbench that they import, also indirectly or inside a function."""
    found, waiting = set(modules), list(modules)
    while waiting:
        new = set(_imports(waiting.pop())) - found
        found |= new
        waiting += new
    return found


def _imports(module: str) -> Iterator[str]:
    package = module if _file(module).stem == "__init__" else module.rpartition(".")[0]
    for relative, names in _IMPORT.findall(_source(module)):
        origin = resolve_name(relative.decode(), package)
        for member in (f"{origin}.{name}" for name in re.findall(r"\w+", names.decode())):
            yield member if _file(origin).stem == "__init__" and _file(member).exists() else origin


@cache
def _source(module: str) -> bytes:
    return _file(module).read_bytes().replace(b"\r\n", b"\n")


@cache
def _file(module: str) -> Path:
    """It imports none of the packages on the way, since some are heavy."""
    parts = module.split(".")
    top = find_spec(".".join(parts[:2]))
    assert top and top.origin
    path = Path(top.origin).parent.joinpath(*parts[2:])
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
