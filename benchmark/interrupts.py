"""Ctrl-C, and the signals that stand for it, where they must not cost a finished search."""

import contextlib
import os
import signal
import threading
from collections.abc import Callable, Iterator

_NOTICE = b"The search is over, and is being saved. Another Ctrl-C gives up the file at hand.\n"


@contextlib.contextmanager
def first_ctrl_c_calls(function: Callable[[], object]) -> Iterator[None]:
    """A second one acts as usual."""
    usual = signal.getsignal(signal.SIGINT)

    def handle(*_: object) -> None:
        signal.signal(signal.SIGINT, usual)
        function()

    with _handled_by(handle):
        yield


@contextlib.contextmanager
def ctrl_c_put_off() -> Iterator[None]:
    pressed = threading.Event()
    with first_ctrl_c_calls(pressed.set):
        yield
    if pressed.is_set():
        signal.raise_signal(signal.SIGINT)


@contextlib.contextmanager
def shield() -> Iterator[Callable[[], None]]:
    """Once the function that it gives has been called, one Ctrl-C is forgiven.

    It is set up before a search, so that no moment is left open between the search and its saving.
    """
    raised, forgiven = threading.Event(), threading.Event()

    def handle(*_: object) -> None:
        if forgiven.is_set() or not raised.is_set():
            raise KeyboardInterrupt
        forgiven.set()
        with contextlib.suppress(OSError):
            os.write(2, _NOTICE)  # `print` may be what was interrupted

    with _handled_by(handle):
        yield raised.set


def end_as_on_ctrl_c() -> None:
    """For a command, on a scheduler's SIGTERM and on the SIGHUP of a terminal that is closed.

    Only the first counts: shells and schedulers send them both to a process and to its group.
    """
    seen = threading.Event()

    def handle(*_: object) -> None:
        if not seen.is_set():
            seen.set()
            signal.raise_signal(signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, handle)
    if os.name == "posix" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as by nohup
        signal.signal(signal.SIGHUP, handle)


@contextlib.contextmanager
def _handled_by(handler: Callable[..., None]) -> Iterator[None]:
    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(usual):
        yield
        return
    signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
