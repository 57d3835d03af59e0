"""Removes a scratch folder and its processes. This file also runs as a script.

They are known by a variable in their environment, which they keep even if they leave their parent,
their group and their session.
"""

import contextlib
import os
import shutil
import signal
import sys
from pathlib import Path

_MOST_ROUNDS = 100  # each finds those that were started during the one before


def mark(folder: Path) -> str:
    """The variable's name, so that a process within several runs has the marks of all."""
    return folder.name.replace("-", "_")


def kill_marked(folder: Path) -> None:
    entry = f"{mark(folder)}=".encode()
    for _ in range(_MOST_ROUNDS):
        marked = [pid for pid in _processes() if entry in _environment(pid)]
        for pid in marked:
            with contextlib.suppress(OSError):
                os.kill(pid, signal.SIGKILL)
        if not marked:
            return


def sweep(folder: Path) -> None:
    kill_marked(folder)
    shutil.rmtree(folder, ignore_errors=True)


def _processes() -> list[int]:
    names = (entry.name for entry in Path("/proc").iterdir()) if sys.platform == "linux" else ()
    return [int(name) for name in names if name.isdigit() and int(name) != os.getpid()]


def _environment(pid: int) -> bytes:
    try:
        return Path(f"/proc/{pid}/environ").read_bytes()
    except OSError:  # it has ended, or is someone else's
        return b""


if __name__ == "__main__":
    sweep(Path(sys.argv[1]))
