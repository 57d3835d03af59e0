"""Parameter classes that check themselves and can be set by name."""

import math
from collections.abc import Mapping
from dataclasses import Field, dataclass, field, fields
from numbers import Integral, Real
from typing import Any, Self

from ..instances.errors import InputError, brief

_SWITCH_WORDS = {"true": True, "on": True, "yes": True, "1": True}
_SWITCH_WORDS |= {"false": False, "off": False, "no": False, "0": False}


def setting(
    default: Any, about: str, low: float = 0, high: float = math.inf, kind: Any = None
) -> Any:
    """Declare a parameter. Its type is that of `default`, or `kind` if the default is None."""
    metadata = {"about": about, "low": low, "high": high, "kind": kind or type(default)}
    return field(default=default, metadata=metadata)


@dataclass(frozen=True)
class Parameters:
    """Base of each method's parameters. Values may come as text, from the command line."""

    def __post_init__(self) -> None:
        for spec in fields(self):
            value = getattr(self, spec.name)
            if value is not None or spec.default is not None:
                object.__setattr__(self, spec.name, _converted(value, spec))

    @classmethod
    def from_settings(cls, settings: Mapping[str, object]) -> Self:
        names = [spec.name for spec in fields(cls)]
        given = {name.replace("-", "_"): value for name, value in settings.items()}
        for name in given:
            if name not in names:
                allowed = f"allowed: {', '.join(names)}" if names else "it has no parameters"
                raise InputError(f"unknown parameter {brief(name)}; {allowed}")
        return cls(**given)


def allowed_values(spec: Field[Any]) -> str:
    kind, low, high = (spec.metadata[key] for key in ("kind", "low", "high"))
    if kind is bool:
        return "true or false"
    noun = "a whole number" if kind is int else "a number"
    return f"{noun} from {low:g} " + ("up" if high == math.inf else f"to {high:g}")


def _converted(value: object, spec: Field[Any]) -> object:
    kind = spec.metadata["kind"]
    if kind is bool and str(value).lower() in _SWITCH_WORDS:
        return _SWITCH_WORDS[str(value).lower()]
    number = None if kind is bool else _number(value, kind)
    if number is not None and spec.metadata["low"] <= number <= min(spec.metadata["high"], 1e15):
        return kind(number)
    raise InputError(f"parameter {spec.name} must be {allowed_values(spec)}, not {brief(value)}")


def _number(value: object, kind: type) -> float | None:
    if isinstance(value, bool) or not isinstance(value, str | Real | Integral):
        return None
    try:
        number = float(value)
    except (ValueError, OverflowError):
        return None
    return number if kind is float or number.is_integer() else None
