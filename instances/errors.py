"""The errors that a user can cause and mend, and the log that warns of doubts."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

log = logging.getLogger("lrpbench")
understood = log.getChild("read")  # what a reader has left out, converted or assumed


class InputError(ValueError):
    """Bad data or usage. The message names the file, the place and the cause."""


class TooLargeError(InputError):
    """The instance is too large for the chosen method, or has a feature that this lacks."""


class NoInstanceError(InputError):
    """The file is not a broken instance, but something else, or one of another problem."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` before any `InputError` raised inside, so each layer adds what it knows."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


@contextmanager
def listening(logger: logging.Logger, level: int = logging.INFO) -> Iterator[list[str]]:
    """Gather its messages, which still reach whoever else gets them."""
    lines: list[str] = []

    def gather(record: logging.LogRecord) -> bool:
        lines.extend([record.getMessage()] if record.levelno >= level else [])
        return True

    logger.addFilter(gather)
    try:
        yield lines
    finally:
        logger.removeFilter(gather)


def brief(value: object) -> str:
    """Quote a user's value in a message without letting it flood the terminal."""
    try:
        text = repr(value)
    except ValueError:  # an integer of thousands of digits
        return "a huge number"
    return text if len(text) <= 60 else text[:57] + "..."
