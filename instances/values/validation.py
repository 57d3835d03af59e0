"""Checks on single values, shared by the self-validating classes."""

import math
from collections.abc import Iterable, Mapping
from numbers import Integral, Real

from ..errors import InputError, brief

# Sums of thousands of such values still hold whole numbers nearly exactly and never overflow.
LARGEST_NUMBER = 1e15


def finite(
    value: object, what: str, *, signed: bool = False, limit: float = LARGEST_NUMBER
) -> float:
    """Return `value` as a float, or say why it cannot be `what`."""
    if type(value) is not float and (isinstance(value, bool) or not isinstance(value, Real)):
        raise InputError(f"{what} must be a number, not {brief(value)}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise InputError(f"{what} must be finite, not {brief(value)}")
    if abs(number) > limit:
        raise InputError(f"{what} is {number:g}, beyond the limit of {limit:g}")
    if number < 0 and not signed:
        raise InputError(f"{what} must not be negative, but is {number:g}")
    return number + 0.0  # -0.0 would give equal data another fingerprint


def whole(value: object, what: str, low: int, high: int = 2**62) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        span = f"from {low} " + ("up" if high == 2**62 else f"to {high}")
        raise InputError(f"{what} must be a whole number {span}, not {brief(value)}")
    return int(value)


def label(value: object, what: str) -> str:
    """Return `value` if it is text that every output format can carry."""
    if not isinstance(value, str):
        raise InputError(f"{what} must be text, not {brief(value)}")
    if not value.strip():
        raise InputError(f"{what} is empty")
    if not value.isprintable() and any(map(_is_control, value)):
        raise InputError(f"{what} {brief(value)} holds a control character")
    return value


def labels(value: object, what: str) -> tuple[str, ...]:
    """The ids of all that is allowed. None at all is more likely a slip than meant."""
    if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"{what} must be a list of ids, not {brief(value)}")
    names = [label(name, f"an id in {what}") for name in value]
    if not names:
        raise InputError(f"{what} is empty; leave it out to allow all")
    return tuple(sorted(set(names)))


def named_amounts(value: object, what: str) -> dict[str, float]:
    if not isinstance(value, Mapping):
        raise InputError(f"{what} must give a number for each name, not {brief(value)}")
    names = sorted(label(name, f"a name in {what}") for name in value)
    return {name: finite(value[name], f"{brief(name)} in {what}") for name in names}


def printable(text: str) -> str:
    """Text from outside, such as a file's name, made fit to be a label."""
    return "".join(" " if _is_control(character) else character for character in text).strip()


def _is_control(character: str) -> bool:
    code = ord(character)
    return code < 32 or 127 <= code < 160 or 0xD800 <= code <= 0xDFFF or code in (0xFFFE, 0xFFFF)


def plain(number: float) -> int | float:
    """Whole numbers are written without a decimal point."""
    return int(number) if float(number).is_integer() else float(number)
