"""Keeps warnings and stray output on standard error."""

import contextlib
import ctypes
import errno
import logging
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TextIO, cast

import typer

from ...instances import InputError
from ...instances.errors import understood


class Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # `sys.stderr` is looked up now, since a live display takes its place.
        prefix = "read      " if record.name == understood.name else ""
        prefix = "warning: " if record.levelno >= logging.WARNING else prefix
        print(prefix + record.getMessage(), file=sys.stderr)


@contextlib.contextmanager
def output_kept_clean() -> Iterator[None]:
    """What a user's function or a solver's own library prints must not mix with the result."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    finally:
        if os.name == "posix":
            ctypes.CDLL(None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)


def messages_never_fail() -> contextlib.AbstractContextManager[object]:
    """A line of progress for a terminal that has been closed must not end the search."""
    return contextlib.redirect_stderr(cast(TextIO, _Forgiving(sys.stderr)))


class _Forgiving:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            return self._stream.write(text)
        except OSError:
            discard(self._stream)
            return len(text)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError:
            discard(self._stream)


def print_result(text: str) -> int:
    """0 once it is shown. If the reader or the terminal has gone, the error's number."""
    try:
        typer.echo(text, nl=False)
    except OSError as error:
        discard(sys.stdout)
        if error.errno in (errno.EPIPE, errno.EIO):
            return error.errno
        raise InputError(f"the standard output: cannot be written: {error.strerror}") from None
    return 0


def discard(stream: TextIO) -> None:
    """Send a broken stream nowhere, or Python would fail on it again as it exits."""
    with contextlib.suppress(OSError), Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
