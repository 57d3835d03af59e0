"""A temporary folder for child processes. It and they go when its owner ends, however that does."""

import contextlib
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from . import sweep

_PREFIX, _LOCK = "lrpbench-run-", ".owner"


class Scratch(NamedTuple):
    folder: Path

    @property
    def environment(self) -> dict[str, str]:
        """For the processes that belong to this folder."""
        return {**os.environ, sweep.mark(self.folder): "1"}

    def kill_processes(self) -> None:
        sweep.kill_marked(self.folder)


@contextlib.contextmanager
def new_scratch() -> Iterator[Scratch]:
    folder = Path(tempfile.mkdtemp(prefix=_PREFIX))
    with contextlib.ExitStack() as guards:
        try:
            if os.name == "posix":
                _sweep_stale(folder.parent)
                guards.enter_context(_owned(folder))
                guards.enter_context(_watchdog(folder))
            yield Scratch(folder)
        finally:
            sweep.sweep(folder)


@contextlib.contextmanager
def _watchdog(folder: Path) -> Iterator[None]:
    """If we are killed outright its input ends, and it sweeps. A shell waits at next to no cost."""
    script = [sys.executable, "-I", "-S", sweep.__file__, str(folder)]
    with subprocess.Popen(
        ["/bin/sh", "-c", 'read _; exec "$@"', "sh", *script],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    ) as watchdog:
        try:
            yield
        finally:
            watchdog.kill()


@contextlib.contextmanager
def _owned(folder: Path) -> Iterator[None]:
    """The system frees a lock when its owner dies. The file has its name only once it is locked."""
    import fcntl

    draft = folder / f"{_LOCK}.new"
    with draft.open("wb") as lock:
        with contextlib.suppress(OSError):  # some file systems have no locks
            fcntl.flock(lock, fcntl.LOCK_EX)
            draft.rename(folder / _LOCK)
        yield


@cache
def _sweep_stale(parent: Path) -> None:
    """Folders are left where the watchdog died too, as in a power cut."""
    import fcntl

    for folder in parent.glob(f"{_PREFIX}*"):
        with contextlib.suppress(OSError):
            if folder.lstat().st_uid == os.getuid():
                with (folder / _LOCK).open("rb+") as lock:
                    fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    sweep.sweep(folder)
