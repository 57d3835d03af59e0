"""Where in a user's code something went wrong."""

import re
import traceback
from pathlib import Path

from .sources import is_library, is_lrpbench

_LONGEST_CAUSE = 600  # so that the place survives where messages are cut
_DUMPED_FRAME = re.compile(r'File "(.+)", line (\d+) in (.+)')
Frame = tuple[str, int | None, str]


def described(error: BaseException) -> str:
    frames = [(f.filename, f.lineno, f.name) for f in traceback.extract_tb(error.__traceback__)]
    return f"{type(error).__name__}: {error}"[:_LONGEST_CAUSE] + _place(frames)


def place_in_dump(dump: str) -> str:
    """From what `faulthandler` writes when compiled code crashes."""
    frames = [(file, int(line), name) for file, line, name in _DUMPED_FRAME.findall(dump)]
    inner = next((k for k, f in enumerate(frames) if Path(f[0]).name == "apart.py"), len(frames))
    return _place([*reversed(frames[:inner])])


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
