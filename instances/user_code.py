"""A user's code: how it is found, and where in it something went wrong."""

import importlib
import re
import site
import sys
import sysconfig
import traceback
from functools import cache
from pathlib import Path
from types import ModuleType

_LONGEST_CAUSE = 600  # so that the place survives where messages are cut
_DUMPED_FRAME = re.compile(r'File "(.+)", line (\d+) in (.+)')
Frame = tuple[str, int | None, str]


def user_module(name: str) -> ModuleType:
    """As under `python -m`, a module in the current folder is found."""
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    return importlib.import_module(name)


def is_library(path: Path) -> bool:
    return any(path.is_relative_to(folder) for folder in _library_folders())


def is_lrpbench(path: Path) -> bool:
    top = Path(__file__).parents[1]
    parts = ("instances", "runtime", "models", "heuristics", "benchmark")
    return any(path.is_relative_to(top / part) for part in parts)


def described(error: BaseException) -> str:
    frames = [(f.filename, f.lineno, f.name) for f in traceback.extract_tb(error.__traceback__)]
    return f"{type(error).__name__}: {error}"[:_LONGEST_CAUSE] + _place(frames)


def place_in_dump(dump: str) -> str:
    """From what `faulthandler` writes of code that has crashed or hangs."""
    frames = [(file, int(line), name) for file, line, name in _DUMPED_FRAME.findall(dump)]
    inner = next((k for k, f in enumerate(frames) if Path(f[0]).name == "forked.py"), len(frames))
    return _place([*reversed(frames[:inner])])


def place_of(function: object) -> str:
    """Where it is defined."""
    code = getattr(getattr(function, "func", function), "__code__", None)
    return _place([(code.co_filename, code.co_firstlineno, code.co_name)]) if code else ""


def _place(frames: list[Frame]) -> str:
    """The innermost of the user's own frames, or of an installed method's package."""
    foreign = [f for f in frames if not is_lrpbench(Path(f[0])) and "importlib" not in f[0]]
    if not foreign:
        return ""
    package = Path(foreign[0][0]).parent
    own = [f for f in foreign if not is_library(Path(f[0])) and not f[0].startswith("<frozen")]
    file, line, name = (own or [f for f in foreign if Path(f[0]).is_relative_to(package)])[-1]
    shown = Path(file).relative_to(Path.cwd()) if Path(file).is_relative_to(Path.cwd()) else file
    return f" ({shown}, line {line}, in {name})"


@cache
def _library_folders() -> set[str]:
    paths = sysconfig.get_paths()
    standard = (paths[kind] for kind in ("stdlib", "platstdlib", "purelib", "platlib"))
    installed = (p for p in sys.path if Path(p).name in ("site-packages", "dist-packages"))
    return {*standard, *installed, site.getusersitepackages()}
