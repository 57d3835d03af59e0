"""Users' own data, which lrpbench keeps and hands on, but never looks into."""

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError, brief
from .validation import label

_DEEPEST = 24  # so that a file with them stays within the nesting that JSON may have
_WHOLE = 2**53


def extra_data(value: object) -> dict[str, Any]:
    """A copy, in one form for equal data, since a fingerprint is taken of it."""
    if not isinstance(value, Mapping):
        raise InputError(f"extra must give a value for each name, not {brief(value)}")
    names = sorted(label(name, "a name in extra") for name in value)
    return {name: _json_value(value[name], f"{brief(name)} in extra") for name in names}


def _json_value(value: Any, what: str, depth: int = 0) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if depth > _DEEPEST:
        raise InputError(f"{what} is nested deeper than the limit of {_DEEPEST} levels")
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str):
        return _text(value, what)
    if isinstance(value, int | float):
        return _number(value, what)
    if isinstance(value, list | tuple):
        return [_json_value(entry, what, depth + 1) for entry in value]
    if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
        return {_text(k, what): _json_value(value[k], what, depth + 1) for k in sorted(value)}
    kinds = "numbers, text, true, false, null, lists, and objects whose keys are text"
    raise InputError(f"{what} holds {brief(value)}, but JSON has only {kinds}")


def _number(value: float, what: str) -> float:
    if not abs(value) <= sys.float_info.max:
        raise InputError(f"{what} must be finite, not {brief(value)}")
    return (
        int(value)
        if isinstance(value, int) or (value % 1 == 0 and abs(value) < _WHOLE)
        else float(value)
    )


def _text(value: str, what: str) -> str:
    if value.encode(errors="replace").decode() != value:
        raise InputError(f"{what} holds half of a character, in {brief(value)}")
    return str(value)
